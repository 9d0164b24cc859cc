//go:build slow

package main

import (
	"flag"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/testenv"
)

var madeMedia = flag.String("media", "", "a folder that ../shared/cases/make-media.sh has filled already")

// household is what people really have, and what the page should make of each file as it is.
var household = []struct {
	path      string
	videos    int
	subtitles []string // for each video, the languages in order
	fault     string   // what the page says without --convert
}{
	{"film-aac.mkv", 1, []string{"English,French"}, ""},
	{"film-ac3.mkv", 1, []string{"English,French"}, "sound (AC-3)"},
	{"film-eac3.mkv", 1, []string{"English,French"}, "sound (E-AC-3)"},
	{"embedded-text.mp4", 1, []string{"On"}, ""},
	{"phone-hevc.mov", 1, nil, "(HEVC)"},
	{"recording.ts", 1, nil, ""},
	{"old.avi", 1, nil, "(AVI)"},
	{"Film (2020)", 1, []string{"English,French"}, ""},
	{"Show", 4, []string{"English", "English"}, ""},
	{"album", 3, nil, ""},
	{"hls", 1, nil, "HLS"},
}

func TestPeoplesOwnFilesPlayOrAreExplained(t *testing.T) {
	t.Parallel()
	dir, b := *madeMedia, newBrowser(t)
	if dir == "" {
		dir = t.TempDir()
		testenv.Tool(t, "ffmpeg")
		if out, err := exec.Command("bash", testenv.Shared(t, "cases/make-media.sh"), dir).CombinedOutput(); err != nil {
			t.Fatalf("make-media.sh: %v: %s", err, out)
		}
	}
	origin, viewer := newMachine(t).start(), newMachine(t).start()
	for _, convert := range []bool{false, true} {
		for _, c := range household {
			t.Logf("%s, converted: %v", c.path, convert)
			args := []string{"publish", filepath.Join(dir, c.path)}
			if convert {
				args = append(args, "--convert")
			} else if c.path == "hls" {
				args[1] = filepath.Join(args[1], "index.m3u8")
			}
			answer := ask[struct {
				Link, ID string
				Warnings []string
				Videos   []api.Video
			}](origin, args...)
			videos := answer.Videos
			if answer.ID != "" {
				videos = []api.Video{{ID: answer.ID, Link: answer.Link, Warnings: answer.Warnings}}
			}
			if len(videos) != c.videos {
				t.Fatalf("%s has %d videos", c.path, len(videos))
			}
			for i, v := range videos {
				eventually(t, "the conversion ends", func() bool {
					return !convert || !slices.ContainsFunc(ask[api.Videos](origin, "ls").Videos, func(w api.Video) bool { return w.ID == v.ID && w.Convertible })
				})
				b.open(strings.Replace(ask[api.Playing](viewer, "play", v.Link).Page, "#", "?t=2#", 1))
				if c.fault != "" && !convert {
					b.until(fmt.Sprintf(`page.includes(%q) && page.includes("--convert")`, c.fault))
					b.looksRight("files-" + c.path)
					if !strings.Contains(strings.Join(v.Warnings, " "), "--convert") {
						t.Errorf("publishing %s warns of %q", c.path, v.Warnings)
					}
					continue
				}
				b.playsWhole(c.path != "album", append(c.subtitles, "", "", "", "")[i])
			}
			if c.path == "album" && !convert {
				b.looksRight("files-album")
			}
		}
	}
}

// playsWhole requires sound, the picture if there is one, and the first of those subtitles.
func (b *browser) playsWhole(picture bool, subtitles string) {
	b.t.Helper()
	b.until(`video.currentTime > 2.1 && $("#fault").hidden && $("#notice").hidden`)
	b.hears(440)
	if picture {
		b.until(playing + ` && video.videoWidth === 480`)
	}
	b.until(fmt.Sprintf(`[...video.querySelectorAll("track")].map(({ label }) => label).sort().join() === %q`, subtitles))
	if subtitles != "" {
		b.until(shows("English line"))
	}
}
