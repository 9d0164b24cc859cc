package plain

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestPath(t *testing.T) {
	for path, want := range map[string]string{
		"Season 1/a.mp4":     "Season 1/a.mp4",
		"../../.ssh/keys":    "ssh/keys",
		"/etc//./passwd":     "etc/passwd",
		`C:\Windows\a.exe`:   "C__Windows_a.exe",
		`a\..\../b`:          `a_.._/b`,
		"CON/nul.mp4":        "_CON/_nul.mp4",
		"What? /Who: me.mp4": "What_/Who_ me.mp4",
		"a/b/c/d.mp4":        "a/b/d.mp4",
		"a/..":               "a/video",
		"":                   "video",
	} {
		if got := strings.Join(Path(path, "windows", 2), "/"); got != want {
			t.Errorf("%q gives %q, want %q", path, got, want)
		}
	}
}

func FuzzPath(f *testing.F) {
	f.Add("../a/\x00/.. /b.mp4", true)
	f.Fuzz(func(t *testing.T, path string, windows bool) {
		names := Path(path, map[bool]string{true: "windows"}[windows], 3)
		for _, name := range names {
			if len(names) > 4 || !filepath.IsLocal(name) || name[0] == '.' || len(name) > maxName || strings.ContainsAny(name, "/\\\x00") || windows && strings.Contains(name, ":") {
				t.Fatalf("%q gives %q", path, names)
			}
		}
	})
}
