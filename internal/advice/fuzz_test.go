package advice

import (
	"strconv"
	"strings"
	"testing"
)

func FuzzReword(f *testing.F) {
	f.Add(`a \" Config.CacheSize, open its link first`)
	f.Fuzz(func(t *testing.T, name string) {
		if got, want := Reword(strconv.Quote(name)+": Config.CacheSize"), strconv.Quote(name)+": --cache-size"; got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
		if got := Reword(name); strings.Count(got, "\n") != strings.Count(name, "\n") {
			t.Fatalf("%q became %q", name, got)
		}
	})
}
