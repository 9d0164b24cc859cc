package prefetch

import (
	"slices"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

func TestPrefix(t *testing.T) {
	// A block a second, with the movie's index in the last two.
	film := unit.Layout{Size: 100_000, BlockSize: 1000, Duration: 100 * unit.Second, Head: []unit.Range{{Start: 0, End: 40}, {Start: 98_500, End: 100_000}}}
	clip := unit.Layout{Size: 1500, BlockSize: 1000, Duration: 2 * unit.Second}
	greedy := unit.Layout{Size: 1024 * unit.GiB, BlockSize: 64 * unit.KiB, Duration: unit.Second}
	for _, c := range []struct {
		name        string
		layout      unit.Layout
		limit, size unit.Bytes
		want        []unit.Run
	}{
		{"head and three seconds", film, unit.GiB, 5000, []unit.Run{{Start: 0, End: 3}, {Start: 98, End: 100}}},
		{"the head comes first", film, 3500, 3000, []unit.Run{{Start: 0, End: 1}, {Start: 98, End: 100}}},
		{"a short video", clip, unit.GiB, 1500, []unit.Run{{Start: 0, End: 2}}},
		{"a terabyte in a second", greedy, 1024 * unit.GiB, MaxSize, []unit.Run{{Start: 0, End: 1024}}},
		{"no room", film, 999, 0, nil},
	} {
		if got, size := Prefix(&c.layout, c.limit); !slices.Equal(got, c.want) || size != c.size {
			t.Errorf("%s: %v of %d bytes, want %v of %d", c.name, got, size, c.want, c.size)
		}
	}
}

// run plays a round out, and returns the videos that it tried.
func run(r *Round[rune], now unit.Instant, held, dead string) (tried string) {
	in := func(s string) func(rune) bool { return func(v rune) bool { return slices.Contains([]rune(s), v) } }
	for {
		v, ok := r.Next(now, 1000, in(held))
		if !ok {
			return tried
		}
		if tried += string(v); in(dead)(v) {
			r.Failed(now, v)
		} else {
			r.Fetched(v, 100)
		}
	}
}

func TestRound(t *testing.T) {
	const list = "abcdefghij"
	for _, c := range []struct {
		quota            int
		held, dead, want string
	}{
		{3, "", "", "abc"},
		{0, "", "", ""},
		{8, "", "", "abcd"}, // more than a third of what is watched
		{3, "ac", "", "bde"},
		{2, "", "a", "abc"},
		{2, "", list, "abcd"},
	} {
		r := NewRound[rune](c.quota)
		r.SetRelated([]rune(list))
		if got := run(r, 0, c.held, c.dead); got != c.want {
			t.Errorf("%+v: tried %q", c, got)
		}
	}
}

func TestRoundRetriesAndFollowsTheList(t *testing.T) {
	r := NewRound[rune](2)
	later := unit.Instant(time.Minute)
	for i, step := range []struct {
		now                    unit.Instant
		list, held, dead, want string
	}{
		{0, "", "", "", ""},
		{0, "ab", "", "a", "ab"},
		{0, "ab", "b", "", ""},
		{later, "ab", "b", "", "a"},
		{later, "ab", "", "", ""},
		{later, "cab", "ab", "", "c"},
	} {
		r.SetRelated([]rune(step.list))
		if got := run(r, step.now, step.held, step.dead); got != step.want {
			t.Errorf("step %d tried %q, want %q", i, got, step.want)
		}
	}
}

func TestSpare(t *testing.T) {
	spare := false
	for i, step := range []struct {
		safe     bool
		buffered unit.MediaTime
		want     bool
	}{{false, 50, false}, {true, 60, true}, {false, 55, true}, {false, 20, false}, {false, 50, false}, {true, 5, true}} {
		if spare = Spare(spare, step.safe, step.buffered*unit.Second); spare != step.want {
			t.Errorf("step %d: %v", i, spare)
		}
	}
}

func TestLedger(t *testing.T) {
	var l Ledger[string]
	check := func(want Totals) {
		t.Helper()
		if got := l.Totals(); got != want {
			t.Fatalf("%+v, want %+v", got, want)
		}
	}
	l.Started("first", true)
	l.Fetched("a", 100, true)
	l.Fetched("b", 20, true)
	l.Fetched("c", 3, false)
	check(Totals{Misses: 1, Fetched: 123})
	l.Started("a", false)
	check(Totals{Hits: 1, Misses: 1, Fetched: 123, Used: 100, Wasted: 23})
	l.Started("first", false)
	l.Started("c", false)
	l.Started("b", false)
	check(Totals{Hits: 2, Misses: 2, Fetched: 123, Used: 123})
	l.Fetched("d", 7, true)
	l.Dropped("d")
	check(Totals{Hits: 2, Misses: 2, Fetched: 130, Used: 123, Wasted: 7})
	if l.Started("d", true) || l.Unplayed() != 0 {
		t.Errorf("a dropped prefix is still counted: %+v", l)
	}
}
