//go:build slow

package media

import (
	"cmp"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/testenv"
	"github.com/tdht-project/tdht/internal/unit"
)

// TestAgainstFFmpeg has ffmpeg write one video of varying bitrate in many ways,
// and holds the duration and every mark against the packets that ffprobe finds.
func TestAgainstFFmpeg(t *testing.T) {
	ffmpeg, ffprobe := testenv.Tool(t, "ffmpeg"), testenv.Tool(t, "ffprobe")
	dir := t.TempDir()
	run := func(t *testing.T, tool, args string) []byte {
		t.Helper()
		cmd := exec.Command(tool, strings.Fields("-v error "+args)...)
		cmd.Dir, cmd.Stderr = dir, t.Output()
		out, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		return out
	}
	run(t, ffmpeg, "-f lavfi -i testsrc2=s=160x96:r=25:d=20,noise=alls=60:allf=t:enable='between(t,5,10)' "+
		"-f lavfi -i sine=d=20:r=48000 -c:v libx264 -preset veryfast -g 50 -c:a aac source.mp4")
	const vp8 = "-c:v libvpx -deadline realtime -cpu-used 8 -g 50 -c:a libopus "

	// A name that begins with "piped" is written with no seeking back.
	for _, c := range []struct{ name, contentType, args string }{
		{"faststart.mp4", "video/mp4", "-c copy -movflags faststart"},
		{"fragments.mp4", "video/mp4", "-c copy -movflags frag_keyframe+empty_moov"},
		{"moov-then-fragments.mp4", "video/mp4", "-c copy -movflags frag_keyframe"},
		{"sidx.mp4", "video/mp4", "-c copy -movflags frag_keyframe+empty_moov+default_base_moof+global_sidx"},
		{"every-frame.mp4", "video/mp4", "-c copy -movflags frag_every_frame+empty_moov+separate_moof+skip_trailer"},
		{"smooth.ismv", "video/mp4", "-c copy"},
		{"pcm.mov", "video/quicktime", "-c:v mjpeg -c:a pcm_s16le -timecode 01:00:00:00"},
		{"alac.m4a", "audio/mp4", "-vn -c:a alac"},
		{"cues.mkv", "video/x-matroska", "-c copy"},
		{"cues-first.mkv", "video/x-matroska", "-c copy -reserve_index_space 4000"},
		{"piped.mkv", "video/x-matroska", "-c copy -f matroska"},
		{"flac.mka", "audio/x-matroska", "-vn -c:a flac"},
		{"piped.webm", "video/webm", vp8 + "-live 1 -output_ts_offset 100 -f webm"},
		{"opus.webm", "audio/webm", "-vn -c:a libopus"},
		{"wrap.ts", "video/mp2t", "-c copy -output_ts_offset 95435"},
		{"ac3.m2ts", "video/mp2t", "-c:v copy -c:a ac3"},
		{"padded.ts", "video/mp2t", "-c:v mpeg2video -bf 2 -c:a mp2 -muxrate 3M"},
		{"short-video.ts", "video/mp2t", "-vf trim=0:8 -c:v mpeg2video -c:a copy"},
		{"aac.ts", "video/mp2t", "-vn -c copy"},
		{"theora.ogv", "video/ogg", "-c:v libtheora -c:a libvorbis"},
		{"vp8.ogv", "video/ogg", vp8},
		{"opus.opus", "audio/ogg", "-vn -c:a libopus"},
		{"broadcast.ogg", "audio/ogg", "-vn -c:a libvorbis -output_ts_offset 100"},
		{"flac.oga", "audio/ogg", "-vn -c:a flac"},
		{"speex.spx", "audio/ogg", "-vn -c:a libspeex -ar 16000"},
		{"mpeg4.avi", "video/x-msvideo", "-c:v mpeg4 -c:a libmp3lame"},
		{"pcm.avi", "video/x-msvideo", "-vn -c:a pcm_s16le"},
		{"piped.avi", "video/x-msvideo", "-c:v mpeg4 -c:a mp2 -f avi"},
		{"h264.flv", "video/x-flv", "-c copy"},
		{"broadcast.flv", "video/x-flv", "-c copy -flvflags no_metadata -output_ts_offset 20000"},
		{"piped.flv", "video/x-flv", "-c:v flv -c:a libmp3lame -ar 44100 -f flv"},
	} {
		t.Run(c.name, func(t *testing.T) {
			path := filepath.Join(dir, c.name)
			if !strings.HasPrefix(c.name, "piped") {
				run(t, ffmpeg, "-i source.mp4 "+c.args+" "+c.name)
			} else if err := os.WriteFile(path, run(t, ffmpeg, "-i source.mp4 "+c.args+" -"), 0o600); err != nil {
				t.Fatal(err)
			}
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			info := probe(t, data)
			wantWhole(t, info, c.contentType, 20)
			checkMarks(t, info, run(t, ffprobe, "-of json -show_entries packet=pts_time,pos "+c.name))
		})
	}
}

// checkMarks checks that the first packet at each mark plays near the mark's time.
func checkMarks(t *testing.T, info Info, ffprobeJSON []byte) {
	type packet struct {
		Time float64    `json:"pts_time,string"`
		Pos  unit.Bytes `json:"pos,string"`
	}
	var report struct{ Packets []packet }
	if err := json.Unmarshal(ffprobeJSON, &report); err != nil {
		t.Fatal(err)
	}
	origin := math.Inf(1)
	for _, p := range report.Packets {
		origin = min(origin, p.Time)
	}
	packets := slices.DeleteFunc(report.Packets, func(p packet) bool { return p.Pos == 0 })
	slices.SortStableFunc(packets, func(a, b packet) int { return cmp.Compare(a.Pos, b.Pos) })
	if len(info.Index) < 4 {
		t.Errorf("only the marks %v", info.Index)
	}
	tolerance := 0.4
	if info.ContentType == "video/ogg" {
		tolerance = 1.1 // a page of audio holds a second
	}
	for _, m := range info.Index {
		i := slices.IndexFunc(packets, func(p packet) bool { return p.Pos >= m.Offset })
		if i >= 0 && math.Abs(packets[i].Time-origin-m.Time.Duration().Seconds()) > tolerance {
			t.Errorf("mark %v, but the packet at %d plays at %.3f s", m, packets[i].Pos, packets[i].Time-origin)
		}
	}
}
