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

func TestPlayerCommandEndsInAPlaylistOfTheRest(t *testing.T) {
	first := api.Playing{Title: "One", URL: "1", Subtitles: []string{"a", "b"}}
	for _, second := range []api.Playing{{Playlist: "rest"}, {Playlist: "rest", Title: strings.Repeat("x", maxCommandLine), Subtitles: []string{}}} {
		show := api.Playing{Playlist: "all", Videos: []api.Playing{first, second, first}}
		for player, want := range map[string]string{"vlc": "1 :meta-title=One :input-slave=a#b rest", "other": "all"} {
			if got := strings.Join(playerCommand([]string{player}, show)[1:], " "); got != want {
				t.Errorf("%s gets %.100q, want %q", player, got, want)
			}
		}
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
