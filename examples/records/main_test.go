package main

import (
	"regexp"
	"strings"
	"testing"
)

func TestFindsTheViewerWhereItPlays(t *testing.T) {
	var out strings.Builder
	if err := run(t.Context(), &out); err != nil {
		t.Fatal(err)
	}
	if !regexp.MustCompile(`^30m0s: 12D3\w+ is playing\n10m0s: nobody\n$`).MatchString(out.String()) {
		t.Fatalf("printed:\n%s", &out)
	}
}
