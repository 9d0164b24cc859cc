package convert

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/media"
	"github.com/tdht-project/tdht/internal/unit"
)

// soundFilter keeps to layouts that AAC has a number for. Browsers refuse the others.
const soundFilter = "aformat=sample_rates=44100|48000:channel_layouts=mono|stereo"

// Encoder is an ffmpeg whose abilities are known.
type Encoder struct {
	ffmpeg FFmpeg
	// h264 names the encoder, or is "" if there is none.
	h264 string
	// fpsMode is the option that lets a frame rate vary, which version 5.1 renamed.
	fpsMode string
}

// Encoder asks ffmpeg what it can do.
func (f FFmpeg) Encoder(ctx context.Context) (Encoder, error) {
	help, err := f.output(ctx, []string{"-h", "full"})
	e := Encoder{ffmpeg: f, fpsMode: "-vsync"}
	if bytes.Contains(help, []byte("\n-fps_mode")) {
		e.fpsMode = "-fps_mode"
	}
	if bytes.Contains(help, []byte("libx264 AVOptions")) {
		e.h264 = "libx264"
	} else if bytes.Contains(help, []byte("libopenh264")) {
		e.h264 = "libopenh264"
	}
	return e, err
}

// Make writes the rendition t of the file at from to the path to, and describes it. It
// tells progress what share is done. If a stream cannot be copied after all, it is encoded.
func (e Encoder) Make(ctx context.Context, s Source, t Target, from, to string, progress func(float64)) (manifest.Part, error) {
	complained, err := e.ffmpeg.write(ctx, slices.Concat([]string{"-fflags", "+genpts"}, input(from), e.pictureArgs(t), soundArgs(t)), to, func(at unit.MediaTime) {
		if s.Duration > 0 {
			progress(min(float64(at)/float64(s.Duration), 1))
		}
	})
	var part manifest.Part
	if err == nil {
		part, err = describe(s, t, to, complained)
	}
	switch {
	case err == nil || ctx.Err() != nil || errors.Is(err, errKilled) || errors.Is(err, errSilent) || errors.Is(err, errDiskFull):
	case t.copySound != nil:
		t.copySound = nil
		return e.Make(ctx, s, t, from, to, progress)
	case t.copyPicture:
		t.copyPicture = false
		return e.Make(ctx, s, t, from, to, progress)
	case e.h264 == "" && strings.Contains(err.Error(), "ncoder"):
		err = fmt.Errorf("%w; install an ffmpeg that has libx264", err)
	}
	return part, err
}

func (e Encoder) pictureArgs(t Target) []string {
	args := []string{"-map", "0:V:0?"} // a capital V leaves covers out
	if t.copyPicture {
		return append(args, "-c:v", "copy")
	}
	filter := "yadif=deint=interlaced," + scale(t.side) + ",format=yuv420p"
	// Players switch between renditions at key frames.
	args = append(args, "-vf", filter, e.fpsMode, "vfr", "-force_key_frames", "expr:if(isnan(prev_forced_t),1,gte(t,2*(floor(prev_forced_t/2)+1)))")
	if e.h264 == "libopenh264" { // It has no constant quality.
		return append(args, "-c:v", e.h264, "-b:v", bits(cmp.Or(t.picture, 6000*kbit)))
	}
	args = append(args, "-c:v", "libx264", "-preset", "veryfast", "-crf", "22")
	if t.picture > 0 {
		args = append(args, "-maxrate", bits(t.picture), "-bufsize", bits(2*t.picture))
	}
	return args
}

// scale returns filters that make pixels square and both sides even, as H.264 needs. The
// shorter side becomes at most side, unless that is 0.
func scale(side int) string {
	factor := "1"
	if side > 0 {
		factor = fmt.Sprintf("min(1,%d/min(iw*sar,ih))", side)
	}
	return fmt.Sprintf("scale=w='max(2,2*floor(iw*sar*%[1]s/2+0.25))':h='max(2,2*floor(ih*%[1]s/2+0.25))',setsar=1", factor)
}

func soundArgs(t Target) (args []string) {
	encode := func(stream string) []string {
		if t.sound > 0 {
			return []string{"-c:" + stream, "aac", "-filter:" + stream, soundFilter, "-b:" + stream, bits(t.sound)}
		}
		return []string{"-c:" + stream, "aac", "-filter:" + stream, soundFilter + "|5.1"}
	}
	if t.copySound == nil {
		// The u passes over streams that a broadcast announces and never sends.
		return append([]string{"-map", "0:a:u?"}, encode("a")...)
	}
	for i, copied := range t.copySound {
		stream := "a:" + strconv.Itoa(i)
		if args = append(args, "-map", "0:"+stream); copied {
			args = append(args, "-c:"+stream, "copy")
		} else {
			args = append(args, encode(stream)...)
		}
	}
	return args
}

func bits(r unit.Rate) string { return strconv.Itoa(int(8 * r)) }

// describe checks the rendition at path, since ffmpeg also succeeds with half a file.
// Shortness alone proves nothing: a subtitle may outlast the picture.
func describe(s Source, t Target, path string, complained bool) (manifest.Part, error) {
	f, err := os.Open(path)
	if err != nil {
		return manifest.Part{}, err
	}
	defer f.Close()
	stat, err := f.Stat()
	if err != nil {
		return manifest.Part{}, err
	}
	size := unit.Bytes(stat.Size())
	info, tracks := media.Probe(f, size), media.Inspect(f, size).Tracks
	lacks := func(kind manifest.TrackKind) bool {
		return len(ofKind(tracks, kind)) < min(1, len(ofKind(s.Tracks, kind)))
	}
	switch {
	case info.Warning != "" || info.Duration <= 0 || !media.Universal(info.ContentType, tracks):
		return manifest.Part{}, errors.New("what ffmpeg wrote would not play")
	case lacks(media.Video) || lacks(media.Audio):
		return manifest.Part{}, errors.New("ffmpeg could not read its picture or its sound")
	case complained && info.Duration < s.Duration*4/5-unit.Second: // the source's may be an estimate
		return manifest.Part{}, fmt.Errorf("ffmpeg could read only %v of its %v, so it may be damaged",
			info.Duration.Duration().Round(time.Second), s.Duration.Duration().Round(time.Second))
	}
	// MP4 has no room for a region, and ffmpeg drops names.
	if was := ofKind(s.Tracks, media.Audio); len(was) == len(ofKind(tracks, media.Audio)) {
		for i := range tracks {
			if tracks[i].Kind == media.Audio {
				tracks[i].Language, tracks[i].Name, was = was[0].Language, was[0].Name, was[1:]
			}
		}
	}
	return manifest.Part{
		Role: manifest.Rendition, Name: t.Name, ContentType: info.ContentType, Tracks: tracks,
		Bitrate: unit.RateOf(size, info.Duration.Duration()),
	}, nil
}
