package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/testenv"
)

func TestEveryTestVideoArrivesExact(t *testing.T) {
	t.Parallel()
	dir := testenv.Media(t)
	index, err := os.ReadFile(filepath.Join(dir, "index.tsv"))
	must(t, err)
	origin, viewer := newMachine(t).start(), newMachine(t).start()
	videos := 0
	for _, row := range strings.Split(strings.TrimSpace(string(index)), "\n")[1:] {
		column := strings.Split(row, "\t")
		if strings.HasPrefix(column[1], "subtitle") {
			continue
		}
		path := filepath.Join(dir, column[0])
		v := ask[api.Video](origin, "publish", path)
		if v.ContentType != column[5] {
			t.Errorf("%s is %s; want %s", column[0], v.ContentType, column[5])
		}
		checkFile(t, path, fetch(t, ask[api.Playing](viewer, "play", v.Link).URL))
		videos++
	}
	if videos < 20 {
		t.Errorf("the index lists only %d videos", videos)
	}
}

func ffmpeg(t *testing.T, args ...string) []byte {
	t.Helper()
	var errs bytes.Buffer
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "ffmpeg"), append([]string{"-nostdin", "-v", "error"}, args...)...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "no_proxy=*"), &errs
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("ffmpeg %q: %v: %s", args, err, &errs)
	}
	return out
}

func TestFFmpegSeeksAndDecodesFromTheGateway(t *testing.T) {
	t.Parallel()
	dir := testenv.Media(t)
	origin, viewer := newMachine(t).start(), newMachine(t).start()
	for name, middle := range map[string]string{"moov-last-h264.mp4": "6", "long-30s-vp8.webm": "21", "multi-subs.mkv": "0.4"} {
		path := filepath.Join(dir, name)
		url := ask[api.Playing](viewer, "play", ask[api.Video](origin, "publish", path).Link).URL
		for _, at := range []string{middle, "0"} {
			frames := func(input string) []byte {
				return ffmpeg(t, "-ss", at, "-i", input, "-map", "0:v:0", "-frames:v", "12", "-f", "framecrc", "-")
			}
			if got, want := frames(url), frames(path); !bytes.Equal(got, want) || bytes.Count(got, []byte("\n0,")) != 12 {
				t.Errorf("%s from %s s decodes as\n%s\nwant\n%s", name, at, got, want)
			}
		}
	}
}
