package media

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestGivenSubtitlesAreNamedByTheirFiles(t *testing.T) {
	for file, want := range map[string][3]string{
		"clip.srt":           {"clip.vtt", "", ""},
		"CLIP.pt_br.SRT":     {"clip.pt-BR.vtt", "pt-BR", ""},
		"clip.mp4.de.srt":    {"clip.de.vtt", "de", ""},
		"tr.srt":             {"clip.tr.vtt", "tr", ""},
		"French.txt":         {"clip.French.vtt", "fr", ""},
		"en.forced.srt":      {"clip.en.forced.vtt", "en", ""},
		"Other.Film.spa.srt": {"clip.es.vtt", "es", ""},
		"It Follows.srt":     {"clip.It Follows.vtt", "", "It Follows"},
	} {
		given, warnings, err := Given("clip.mp4", []string{filepath.Join(folderOf(t, map[string]string{file: srt}), file)}, "")
		if err != nil || len(given) != 1 || warnings != nil {
			t.Fatalf("%s: %v, %q, %v", file, given, warnings, err)
		}
		if s := given[0]; [3]string{s.Name, s.Language, s.Label} != want || !strings.HasPrefix(string(s.Data), "WEBVTT") {
			t.Errorf("%s is %q in %q, labelled %q; want %q", file, s.Name, s.Language, s.Label, want)
		}
	}
}
