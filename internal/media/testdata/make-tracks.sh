#!/bin/sh
# Regenerates the sample files in tracks/. Each plays for 2 s.
set -eu
mkdir -p "$(dirname "$0")/tracks"
cd "$(dirname "$0")/tracks"
trap 'rm -f en.srt fr.ass chapters.txt cover.png' EXIT

printf '1\n00:00:00,500 --> 00:00:01,000\n<i>One</i> & two\n\n2\n00:00:01,200 --> 00:00:01,800\nThree\n' >en.srt
printf '%s\n' '[Script Info]' 'ScriptType: v4.00+' '[V4+ Styles]' 'Format: Name, Alignment' 'Style: Sign,8' '[Events]' \
	'Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text' \
	'Dialogue: 0,0:00:00.50,0:00:01.00,Sign,,0,0,0,,Été, déjà' >fr.ass
printf '%s\n' ';FFMETADATA1' '[CHAPTER]' TIMEBASE=1/1 START=0 END=1 title=Début '[CHAPTER]' TIMEBASE=1/1 START=1 END=2 title=End >chapters.txt
ff() { ffmpeg -y -v error -nostdin "$@"; }
ff -f lavfi -i color=red:s=8x8 -frames:v 1 cover.png

make() {
	name=$1
	shift
	ff -f lavfi -i color=gray:s=64x48:r=5:d=2 -f lavfi -i anullsrc=r=32000:cl=mono:d=2 -i en.srt -i fr.ass -i cover.png -i chapters.txt \
		-map_chapters 5 -fflags +bitexact "$@" "$name"
}
languages="-metadata:s:a:0 language=eng -metadata:s:a:1 language=ger -metadata:s:s:0 language=eng -metadata:s:s:1 language=fre"
cover="-map 4 -c:v copy -disposition:v attached_pic"

# shellcheck disable=SC2086
{
	make film.mkv -map 0 -map 1 -map 1 -map 2 -map 3 -c:v libx264 -c:a:0 ac3 -b:a:0 32k -c:a:1 pcm_u8 -ar:a:1 1000 -c:s copy -avoid_negative_ts disabled $languages \
		-metadata:s:a:1 title=Commentary -attach cover.png -metadata:s:t mimetype=image/png
	make phone.mp4 -map 0 -map 1 -map 2 -c:v libx265 -x265-params log-level=none:info=0 -tag:v hvc1 -c:a aac -c:s mov_text $languages
	make fragments.mp4 -map 0 -map 2 -map_chapters -1 -c:v libx264 -pix_fmt yuv420p10le -bf 0 -c:s mov_text -movflags frag_keyframe+empty_moov $languages
	make captions.webm -map 0 -map 2 -map_chapters -1 -c:v libvpx-vp9 -c:s webvtt $languages
	make broadcast.ts -map 0 -map 1 -map 1 -c:v mpeg2video -c:a:0 mp2 -c:a:1 eac3 -b:a 32k $languages
	make song.mp3 -map 1 -b:a 32k $cover
	make song.flac -map 1 -metadata_header_padding 0 $cover
	make song.wav -map 1 -c:a pcm_u8 -ar 1000
	make song.aac -map 1
	make song.opus -map 1 -c:a libopus
}
