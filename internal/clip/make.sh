#!/bin/sh
# Regenerates clip.mp4. Needs ffmpeg with libx264 and the DejaVu fonts.
set -eu
cd "$(dirname "$0")"

ffmpeg -y -v error -filter_complex "
	color=black:s=64x36:r=24:d=20,format=gbrp,
	geq=r='80+55*sin(X/22+T*0.45)+20*sin(Y/9-T*0.7)':
	    g='85+45*sin(Y/16+X/40-T*0.35+2)':
	    b='165+55*sin((X-Y)/26+T*0.3+1)',
	scale=640:360:flags=bicubic,format=yuv420p,
	drawtext=font='DejaVu Sans':text='tdht':fontsize=30:fontcolor=white@0.85:x=(w-tw)/2:y=72,
	drawtext=font='DejaVu Sans Mono':fontsize=88:fontcolor=white:x=110:y=135:
	    text='00\:%{eif\:t\:d\:2}.%{eif\:mod(t*100,100)\:d\:2}',
	drawbox=x=110:y=250:w=420:h=4:color=white@0.35:t=fill[sky];
	color=white:s=6x20:r=24:d=20[cursor];
	[sky][cursor]overlay=x='107+21*t':y=242[v];
	aevalsrc=d=20:s=44100:
	    exprs='0.12*sin(2*PI*262*pow(2,floor(mod(floor(t)*2,5)*2.4)/12)*t)*exp(-5*mod(t,1))*min(1,200*mod(t,1))'[a]" \
	-map '[v]' -map '[a]' \
	-c:v libx264 -profile:v main -crf 22 -g 24 -sc_threshold 0 -threads 1 \
	-c:a aac -b:a 48k \
	-map_metadata -1 -fflags +bitexact -movflags +faststart clip.mp4
