package evict

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

func cached(size unit.Bytes, heat Heat) Video {
	return Video{Size: size, Full: size, Row: size / 16, Heat: heat, HasBlocks: true, Complete: true}
}

func row(size unit.Bytes, heat Heat) Video {
	return Video{Size: size, Full: 17 * size, Row: size, Heat: heat, HasRow: true}
}

func watching(size, full unit.Bytes) Video {
	return Video{Size: size, Full: full, Row: full / 16, HasBlocks: size > 0, Active: true}
}

func with(v Video, change func(*Video)) Video {
	change(&v)
	return v
}

func pinned(v *Video)  { v.Pinned = true }
func pushed(v *Video)  { v.Pushed = true }
func partial(v *Video) { v.Complete = false }
func prefix(v *Video)  { v.Prefix, v.Complete = true, false }

// run carries out the policy's steps, and lists them.
func run(c Cache, need unit.Bytes) string {
	var steps []string
	for {
		a, ok := c.Next(need)
		if !ok {
			return strings.Join(steps, ", ")
		}
		steps = append(steps, fmt.Sprint(a.Kind, " ", a.Video))
		switch v := &c.Videos[a.Video]; a.Kind {
		case Shrink, Strip:
			v.Size, v.HasBlocks, v.Complete, v.HasRow = v.Row, false, false, true
		case Drop:
			*v = Video{Pinned: true}
		case Trim:
			v.Size -= a.Bytes
		}
	}
}

func TestOrderOfEviction(t *testing.T) {
	for name, c := range map[string]struct {
		videos    []Video
		volunteer unit.Bytes
		need      unit.Bytes
		want      string
	}{
		"nothing goes while there is room": {videos: []Video{cached(800, 1)}, need: 200},
		"the least used shrinks, and no more than is needed": {
			videos: []Video{cached(320, 3), cached(320, 1), cached(320, 2)}, need: 400, want: "shrink 1, shrink 2"},
		"rows go only after every video has shrunk": {
			videos: []Video{row(100, 1), cached(480, 3), row(100, 2)}, need: 850, want: "shrink 1, drop 0"},
		"a video that has a row makes no second": {
			videos: []Video{with(cached(960, 1), func(v *Video) { v.HasRow = true })}, need: 100, want: "strip 0"},
		"part of a video makes no row": {
			videos: []Video{with(cached(480, 1), partial), cached(480, 2)}, need: 100, want: "drop 0"},
		"prefixes go first, however warm": {
			videos: []Video{cached(900, 1), with(cached(50, 9), prefix)}, need: 100, want: "drop 1"},
		"prefixes keep to their share in an empty cache": {
			videos: []Video{with(cached(60, 2), prefix), with(cached(60, 1), prefix)}, want: "drop 1"},
		"within their share prefixes spare each other": {
			videos: []Video{cached(940, 5), with(cached(40, 1), prefix), with(watching(20, 900), prefix)}, need: 10, want: "shrink 0"},
		"pins and videos in use stay": {
			videos: []Video{with(cached(500, 1), pinned), watching(400, 400)}, need: 500},
		"a video that fits takes the space of rows": {
			videos: []Video{row(100, 2), row(100, 1), watching(800, 880)}, need: 10, want: "drop 1"},
		"one that cannot fit moves its window instead": {
			videos: []Video{row(100, 2), row(100, 1), watching(800, 5000)}, need: 10, want: "trim 2"},
		"but rows give way to half a cache of window": {
			videos: []Video{row(300, 2), row(300, 1), watching(400, 5000)}, need: 10, want: "drop 1"},
		"pushed rows outlast the node's own": {
			videos: []Video{with(row(300, 1), pushed), row(300, 2), watching(400, 600)}, volunteer: 300, need: 10, want: "drop 1"},
		"unless it volunteers no more": {
			videos: []Video{with(row(300, 1), pushed), row(300, 2), watching(400, 600)}, need: 10, want: "drop 0"},
		"volunteered space is not taken for a video that would fit": {
			videos: []Video{with(row(500, 1), pushed), watching(500, 900)}, volunteer: 500, need: 10, want: "trim 1"},
		"a large window does not squeeze a small video": {
			videos: []Video{watching(100, 200), watching(900, 5000)}, need: 10, want: "trim 1"},
	} {
		if got := run(Cache{1000, c.volunteer, c.videos}, c.need); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestSharesNeverPromiseMoreThanThereIs(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		c := Cache{Limit: 1000, Volunteer: unit.Bytes(rng.IntN(1000)), Videos: []Video{with(cached(unit.Bytes(rng.IntN(900)), 1), pinned)}}
		for range rng.IntN(8) {
			size := 1 + unit.Bytes(rng.IntN(1500))
			c.Videos = append(c.Videos, []Video{watching(0, size), watching(0, size), cached(size, 1), with(row(size/9, 1), pushed)}[rng.IntN(4)])
		}
		var promised unit.Bytes
		for i, v := range c.Videos {
			if v.Active || v.Pinned {
				promised += c.Share(i)
			}
		}
		if promised > c.Limit {
			t.Fatalf("%d promised of %+v", promised, c)
		}
	}
}

func TestHeatCountsUsesAndForgetsSlowly(t *testing.T) {
	const now = 3000 * halfLife
	uses := func(n int, at time.Duration) (h Heat) {
		for range n {
			h = h.Use(at)
		}
		return h
	}
	rising := []Heat{0, uses(3, now-2*halfLife), uses(1, now-time.Millisecond), uses(1, now), uses(2, now-24*time.Hour), uses(5, now-halfLife)}
	if !slices.IsSorted(rising) || len(slices.Compact(rising)) != 6 {
		t.Fatalf("not rising: %v", rising)
	}
}

func TestVictimsGoFromFarBehindThenFarAhead(t *testing.T) {
	held := unit.SetOf(unit.Run{Start: 0, End: 400})
	got := Victims(&held, nil, []unit.Block{160}, 80, 1000)
	if want := []unit.Run{{Start: 0, End: 150}, {Start: 240, End: 400}, {Start: 150, End: 160}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	got = Victims(&held, nil, []unit.Block{0}, 80, 10)
	if want := []unit.Run{{Start: 390, End: 400}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheStaticBufferGetsWhatTheDynamicLeavesAndGoesLast(t *testing.T) {
	segments := []unit.Run{{Start: 300, End: 310}, {Start: 20, End: 30}, {Start: 50, End: 60}}
	for room, want := range map[unit.Bytes]int{59: 0, 75: 2, 1000: 3} {
		if kept, left := Static(room, 1, segments); len(kept) != want || left != room-10*unit.Bytes(want) {
			t.Errorf("in %d bytes: kept %v, and left %d", room, kept, left)
		}
	}
	held := unit.SetOf(unit.Run{Start: 0, End: 400})
	got := Victims(&held, segments[:2], []unit.Block{160}, 80, 295)
	want := []unit.Run{{Start: 0, End: 20}, {Start: 30, End: 150}, {Start: 310, End: 400}, {Start: 240, End: 300}, {Start: 20, End: 25}}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestVictimsSpareEveryWindow(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		var held, spared unit.BlockSet
		for range 6 {
			start := unit.Block(rng.IntN(1000))
			held.AddRun(unit.Run{Start: start, End: start + unit.Block(rng.IntN(200))})
		}
		window, n := 1+rng.IntN(200), rng.IntN(600)
		var readers []unit.Block
		left := held.Clone()
		for range rng.IntN(4) {
			at := unit.Block(rng.IntN(1000))
			readers = append(readers, at)
			spared.AddRun(unit.Run{Start: at.Stripe().First(), End: at + unit.Block(window)})
		}
		for r := range spared.Runs() {
			left.RemoveRun(r)
		}
		want, got := min(n, left.Len()), 0
		for _, r := range Victims(&held, nil, readers, window, n) {
			if !left.HasRun(r) {
				t.Fatalf("%v is not held, is taken twice, or is within %d of %v", r, window, readers)
			}
			left.RemoveRun(r)
			got += int(r.End - r.Start)
		}
		if got != want {
			t.Fatalf("%d victims, want %d", got, want)
		}
	}
}

func TestRandomRowsSpanTheCodedRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	low, high := unit.MaxRow, unit.Row(0)
	for range 1 << 20 {
		r := RandomRow(rng)
		low, high = min(low, r), max(high, r)
	}
	if low != unit.StripeBlocks || high != unit.MaxRow {
		t.Fatalf("rows from %d to %d", low, high)
	}
}
