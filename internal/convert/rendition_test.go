package convert

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/media"
	"github.com/tdht-project/tdht/internal/testenv"
	"github.com/tdht-project/tdht/internal/unit"
)

func TestMakeDoubtsItsSource(t *testing.T) {
	e, err := FFmpeg(testenv.Tool(t, "ffmpeg")).Encoder(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	film, err := os.ReadFile("../media/testdata/tracks/film.mkv")
	if err != nil {
		t.Fatal(err)
	}
	// Each source claims a minute, and has two seconds at most.
	for name, c := range map[string]struct {
		data        []byte
		sound, want string
	}{
		"AC-3 that is taken for AAC is encoded after all": {film, "mp4a.40.2", ""},
		"a file that is cut short":                        {film[:len(film)/2], "ac-3", "may be damaged"},
	} {
		t.Run(name, func(t *testing.T) {
			from := filepath.Join(t.TempDir(), "film.mkv")
			if err := os.WriteFile(from, c.data, 0o600); err != nil {
				t.Fatal(err)
			}
			s := Source{"video/x-matroska", tracksOf("avc1.64000A", 64, 48, c.sound), unit.Bytes(len(c.data)), 60 * unit.Second}
			part, err := e.Make(t.Context(), s, Plan(s, nil)[0], from, from+".mp4", func(float64) {})
			if c.want == "" && (err != nil || !media.Universal(part.ContentType, part.Tracks)) || c.want != "" && (err == nil || !strings.Contains(err.Error(), c.want)) {
				t.Errorf("made %+v, %v", part, err)
			}
		})
	}
}
