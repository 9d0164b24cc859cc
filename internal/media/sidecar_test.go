package media

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

const (
	video = "\x00\x00\x00\x10ftypisom\x00\x00\x00\x00"
	srt   = "1\n00:00:01,000 --> 00:00:02,000\nHello\n"
	png   = "\x89PNG\r\n\x1a\n"
	jpeg  = "\xff\xd8\xff\xe0"
)

func folderOf(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, data := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestSubtitleNames(t *testing.T) {
	for _, c := range []struct{ video, file, name, language string }{
		{"clip.mp4", "clip.srt", "clip.vtt", ""},
		{"clip.mp4", "CLIP.TR.SRT", "clip.tr.vtt", "tr"},
		{"clip.mp4", "clip.pt_br.Vtt", "clip.pt-BR.vtt", "pt-BR"},
		{"clip.mp4", "clip.en.forced.ass", "clip.en.forced.vtt", "en"},
		{"clip.mp4", "clip.commentary.ssa", "clip.commentary.vtt", ""},
		{"clip.mp4", "clip.mp4.de.srt", "clip.de.vtt", "de"},
		{"clip.mp4", "clip_fr.srt", "clip.fr.vtt", "fr"},
		{"clip.mp4", "clip - French.srt", "clip.french.vtt", "fr"},
		{"clip", "clip.srt", "clip.vtt", ""},
		{"clip.en", "clip.en.srt", "clip.vtt", ""},
		{"a[1]*.b.mkv", "a[1]*.b.es.srt", "a[1]*.b.es.vtt", "es"},
		{"Caf\u00e9.mp4", "cafe\u0301.srt", "Caf\u00e9.vtt", ""},
		{"IŞIK.mp4", "ışık.srt", "IŞIK.vtt", ""},
		{"clip.mp4", "clip2.srt", "", ""},
		{"clip.mp4", "clip 2.srt", "", ""},
		{"clip.mp4", "clip-old.srt", "", ""},
		{"clip.mp4", "myclip.srt", "", ""},
		{"clip.mp4", "clip.txt", "", ""},
		{"clip.mp4", "clip.two.en.srt", "", ""}, // there is a clip.two.mp4
	} {
		dir := folderOf(t, map[string]string{c.video: video, c.file: srt, "clip.two.mp4": video, "clip.commentary.txt": "not a video"})
		found, warnings := Sidecars(filepath.Join(dir, c.video))
		var got Sidecar
		if len(found) > 0 {
			got = found[0]
		}
		if got.Name != c.name || got.Language != c.language || len(found) > 1 || warnings != nil {
			t.Errorf("%s beside %s: %q in %q, warnings %q; want %q in %q", c.file, c.video, got.Name, got.Language, warnings, c.name, c.language)
		}
	}
}

func TestSidecars(t *testing.T) {
	dir := folderOf(t, map[string]string{
		"clip.mp4":          video,
		"clip.srt":          srt,
		"clip.vtt":          "WEBVTT\n\n00:01.000 --> 00:02.000\nHi\n",
		"clip.tr.SRT":       "1\r\n00:00:01,000 --> 00:00:02,000\r\nI\xfe\xfdk\r\n",
		"clip.de.srt":       "\x00\x01\x02",
		"clip.es.srt":       srt + strings.Repeat("\n", int(maxSubtitleSize)),
		"clip.fr.srt/inner": "",
		"clip-poster.png":   `<svg xmlns="http://www.w3.org/2000/svg"/>`,
		"clip.svg":          `<svg xmlns="http://www.w3.org/2000/svg"/>`,
		"clip.JPG":          png,
		"poster.jpg":        jpeg,
	})
	found, warnings := Sidecars(filepath.Join(dir, "clip.mp4"))
	var got []string
	for _, s := range found {
		got = append(got, fmt.Sprintf("%s %s %v %s", s.Name, s.ContentType, s.Poster, strings.TrimPrefix(string(s.Data), "WEBVTT\n\n00:00:01.000 --> 00:00:02.000\n")))
	}
	want := []string{"clip.vtt text/vtt false Hello\n", "clip.2.vtt text/vtt false Hi\n", "clip.tr.vtt text/vtt false Işık\n", "clip.png image/png true " + png}
	if !slices.Equal(got, want) {
		t.Errorf("found %q, want %q", got, want)
	}
	want = []string{
		`subtitle "clip.de.srt" is left out: no SRT, WebVTT or ASS cues found in it`,
		`subtitle "clip.es.srt" is left out: larger than 4 MiB`,
		`subtitle "clip.fr.srt" is left out: a folder`,
		`poster "clip-poster.png" is left out: not a JPEG, PNG, WebP or GIF image`,
	}
	if !slices.Equal(warnings, want) {
		t.Errorf("warnings %q, want %q", warnings, want)
	}
}

func TestSidecarLimits(t *testing.T) {
	files := map[string]string{"clip.mp4": video, "clip.png": png + strings.Repeat(" ", int(maxPosterSize)), "Cover.jpeg": jpeg}
	for i := range maxSubtitles + 1 {
		files[fmt.Sprintf("clip.%d.srt", i)] = srt
	}
	found, warnings := Sidecars(filepath.Join(folderOf(t, files), "clip.mp4"))
	if len(found) != maxSubtitles+1 || found[maxSubtitles].Name != "clip.jpg" {
		t.Errorf("found %d, the last %q", len(found), found[len(found)-1].Name)
	}
	if len(warnings) != 2 || !strings.Contains(warnings[0], "clip.64.srt") || !strings.Contains(warnings[1], "larger than 8 MiB") {
		t.Errorf("warnings %q", warnings)
	}
}

func TestCleanName(t *testing.T) {
	got := clean("a\x1b[2J\\\u202e\xff"+strings.Repeat("日", 100), 20)
	if !strings.HasPrefix(got, "a_[2J__") || len(got) > 20 || !utf8.ValidString(got) {
		t.Errorf("got %q", got)
	}
}

func TestFolder(t *testing.T) {
	dir := folderOf(t, map[string]string{
		"ep10.mp4": video, "Ep2.MP4": video, "ep1": video, "ep1 extra.mp4": video, "ep003.mkv": video,
		"ep99999999999999999999999.mp4": video,
		"ep10.en.srt":                   srt, "poster.jpg": jpeg,
		"ep4.mp4": "text", "ep5.mp4": "", "ep6.srt": srt, ".ep7.mp4": video, "more/ep8.mp4": video,
	})
	videos, skipped, err := Folder(dir)
	if err != nil {
		t.Fatal(err)
	}
	var want []string
	for _, name := range []string{"ep1", "ep1 extra.mp4", "Ep2.MP4", "ep003.mkv", "ep10.mp4", "ep99999999999999999999999.mp4"} {
		want = append(want, filepath.Join(dir, name))
	}
	if !slices.Equal(videos, want) {
		t.Errorf("videos %q, want %q", videos, want)
	}
	wantSkipped := []Skipped{{".ep7.mp4", "hidden"}, {"ep4.mp4", "not a video"}, {"ep5.mp4", "empty"}, {"ep6.srt", "not a video"}, {"more", "a folder"}}
	if !slices.Equal(skipped, wantSkipped) {
		t.Errorf("skipped %q, want %q", skipped, wantSkipped)
	}
	if _, _, err := Folder(filepath.Join(dir, "absent")); err == nil || !strings.Contains(err.Error(), "absent") {
		t.Errorf("a missing folder gives %v", err)
	}
}
