#!/bin/sh
# Regenerates the sample files. Each plays for 6 s, with a key frame every second
# and most of its bytes in the noise from 2 s to 3 s.
set -eu
cd "$(dirname "$0")"

make() {
	name=$1
	shift
	ffmpeg -y -v error -nostdin \
		-f lavfi -i "color=gray:s=48x48:r=10:d=6,noise=alls=100:allf=t:enable='gte(t,2)*lt(t,3)'" \
		-f lavfi -i anullsrc=r=8000:cl=mono:d=6 \
		-g 10 -fflags +bitexact "$@" "$name"
}
h264="-c:v libx264 -qp 20 -sc_threshold 0 -c:a aac"
vp8="-c:v libvpx -crf 10 -qmax 20 -c:a libvorbis -cluster_time_limit 900"

# shellcheck disable=SC2086
{
	make moov-last.mp4 $h264
	make moov-first.mov $h264 -movflags faststart
	make fragmented.mp4 $h264 -movflags frag_keyframe+empty_moov
	make cues.mkv $h264 -cluster_time_limit 900
	make live.webm $vp8 -live 1
	make wrap.ts $h264 -output_ts_offset 95439
	make theora.ogv -c:v libtheora -q:v 7 -c:a libvorbis
	make mpeg4.avi -c:v mpeg4 -q:v 4 -sc_threshold 1000000000 -c:a libmp3lame
	make no-metadata.flv $h264 -flvflags no_metadata
}
