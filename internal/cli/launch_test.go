package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
)

func TestPlayerCommandKeepsATitleInOneArgument(t *testing.T) {
	argv, err := splitWords(` "/My Apps/mpv"  --fs --x='a b' C:\dir`)
	if err != nil {
		t.Fatal(err)
	}
	got := playerCommand(argv, api.Playing{Title: "--script=x $(id)\n'", URL: "http://h/v/1", Subtitles: []string{"http://h/v/1/a.vtt"}})
	want := []string{"/My Apps/mpv", "--fs", "--x=a b", `C:\dir`, "--force-window=immediate",
		"--force-media-title=--script=x $(id) '", "--sub-file=http://h/v/1/a.vtt", "http://h/v/1"}
	if !slices.Equal(got, want) {
		t.Fatalf("got %q", got)
	}
}

func FuzzSplitWords(f *testing.F) {
	for _, seed := range []string{`mpv --x="a b"`, `'open`, " ", `""`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		words, err := splitWords(text)
		if (err == nil) != (len(words) > 0) {
			t.Fatalf("%q gives %q, %v", text, words, err)
		}
		if plain := strings.Fields(string([]rune(text))); !strings.ContainsAny(text, `"'`) && !slices.Equal(words, plain) {
			t.Fatalf("%q gives %q; want %q", text, words, plain)
		}
	})
}
