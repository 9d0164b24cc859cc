package plain

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestLine(t *testing.T) {
	if got, want := Line("a\x1b[2J\r\nb\u009b\u202e\u2028日本 👨‍👧"), "a [2J  b   日本 👨‍👧"; got != want {
		t.Fatalf("got %q; want %q", got, want)
	}
}

func TestFileName(t *testing.T) {
	for _, c := range []struct{ name, goos, want string }{
		{"Janitor’s 日本語 #1 50%?.MP4", "linux", "Janitor’s 日本語 #1 50%?.MP4"},
		{"Janitor’s 日本語 #1 50%?.MP4", "windows", "Janitor’s 日本語 #1 50%_.MP4"},
		{"../../x", "linux", "_.._x"},
		{".bashrc", "linux", "bashrc"},
		{"..", "linux", "video"},
		{"com1.mp4", "windows", "_com1.mp4"},
		{strings.Repeat("語", 100) + ".mkv", "linux", strings.Repeat("語", 83) + ".mkv"},
	} {
		if got := FileName(c.name, c.goos); got != c.want {
			t.Errorf("%q on %s gives %q; want %q", c.name, c.goos, got, c.want)
		}
	}
}

func FuzzFileName(f *testing.F) {
	f.Add("../a\\b\x00\xff.mp4")
	f.Fuzz(func(t *testing.T, name string) {
		got := FileName(name, "linux")
		if got == "" || got[0] == '.' || len(got) > maxName || strings.ContainsAny(got, "/\\\x00\n") || !utf8.ValidString(got) {
			t.Fatalf("%q gives %q", name, got)
		}
	})
}
