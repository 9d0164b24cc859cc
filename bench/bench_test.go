package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/bench/internal/tool"
)

func TestTableHasMediansRangesAndRatios(t *testing.T) {
	var out strings.Builder
	err := printTable(&out, []column{
		{"tdht", []tool.Figures{{"copies": 9, "failed": 0}, {"copies": 1, "failed": 0}, {"copies": 2, "failed": 0, "own": 0.9996}}},
		{"bare", []tool.Figures{{"copies": 6, "failed": 0}, {"copies": 10, "failed": 0}}},
	})
	const want = `| figure | tdht       | bare        | ratio |
| ---    | ---        | ---         | ---   |
| runs   | 3          | 2           |       |
| copies | 2 (1 to 9) | 8 (6 to 10) | 0.25  |
| failed | 0          | 0           |       |
| own    | 0.9996     |             |       |
`
	if err != nil || out.String() != want {
		t.Fatalf("got %v and\n%s\nwant\n%s", err, &out, want)
	}
}

func TestFlagsMayFollowScenarios(t *testing.T) {
	o, err := parse(strings.Fields("-seeds 4,5 steady -baseline released,/x/y flash -- -viewers 3"))
	if err != nil || len(o.scenarios) != 2 {
		t.Fatal(o, err)
	}
	got := slices.Concat(o.seeds, o.programs(o.scenarios[1]), o.toolFlags)
	if want := strings.Fields("4 5 tdht released /x/y -viewers 3"); !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
	for _, bad := range []string{"", "nonesuch", "-seeds 1-3 steady"} {
		if _, err := parse(strings.Fields(bad)); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}
