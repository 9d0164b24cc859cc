package cli

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/api"
)

func TestPublishTakesSubtitlesAndAPoster(t *testing.T) {
	t.Chdir(t.TempDir())
	const cue = "1\n00:00:01,000 --> 00:00:02,000\nHi\n"
	still := "still"
	if runtime.GOOS == "linux" {
		still = "caf\xe9" // not UTF-8
	}
	for name, data := range map[string]string{"film.bin": "a film", "old, film.tr.txt": cue, "Commentary.srt": cue, still: "GIF89a"} {
		if err := os.WriteFile(name, []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
		_ = os.Chtimes(name, time.Time{}, time.Unix(1e9, 0))
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var errs strings.Builder
	run := func(out io.Writer, args ...string) int {
		args = append(args, "--json", "--dir", t.TempDir(), "--listen", "/ip4/127.0.0.1/tcp/0", "--http", "127.0.0.1:0")
		return Main(ctx, append([]string{"publish"}, args...), Env{Stdout: out, Stderr: &errs, Getenv: func(string) string { return "" }})
	}
	if status := run(io.Discard, "film.bin", still, "--poster", still); status == 0 || !strings.Contains(errs.String(), "one PATH") {
		t.Errorf("two paths and a poster end with %d, and %q", status, &errs)
	}

	printed, out := io.Pipe()
	go func() {
		defer out.Close()
		run(out, "film.bin", "--subtitle", "old, film.tr.txt", "--subtitle", "Commentary.srt", "--poster", still)
	}()
	var v api.Video
	err := json.NewDecoder(printed).Decode(&v)
	stop()
	_, _ = io.Copy(io.Discard, printed)
	if err != nil || v.Poster == "" || len(v.Warnings) > 0 || !slices.Equal(v.Subtitles, []string{"film.tr.vtt", "film.Commentary.vtt"}) {
		t.Errorf("%+v, %v, %q", v, err, &errs)
	}
}
