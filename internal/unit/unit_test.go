package unit

import (
	"math/rand/v2"
	"testing"
)

func TestBlockSetMatchesAModel(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var set BlockSet
	var model [400]bool
	for range 2000 {
		start := Block(rng.IntN(250))
		run, add := Run{start, start + Block(rng.IntN(140))}, rng.IntN(2) == 0
		if add {
			set.AddRun(run)
		} else {
			set.RemoveRun(run)
		}
		for b := run.Start; b < run.End; b++ {
			model[b] = add
		}
		var got [400]bool
		for r := range set.Runs() {
			if !set.HasRun(r) || set.Has(r.End) {
				t.Fatalf("%v is not a maximal run", r)
			}
			for b := r.Start; b < r.End; b++ {
				got[b] = true
			}
		}
		if got != model {
			t.Fatalf("after %v (add: %v) the set differs from the model", run, add)
		}
	}
}

func TestLayoutFollowsTheIndex(t *testing.T) {
	l := Layout{Size: 10000, BlockSize: 64, Duration: 20 * Second, Index: []Mark{{0, 1000}, {10 * Second, 2000}}}
	for off, at := range map[Bytes]MediaTime{1500: 5 * Second, 2000: 10 * Second, 6000: 15 * Second, 10000: 20 * Second} {
		if l.TimeOf(off) != at || l.OffsetAt(at) != off {
			t.Errorf("TimeOf(%d) = %v and OffsetAt(%v) = %d", off, l.TimeOf(off), at, l.OffsetAt(at))
		}
	}
	if l.TimeOf(500) != 0 || l.OffsetAt(0) != 0 {
		t.Error("the header does not belong to the start")
	}
	if l.Blocks() != 157 || l.Len(156) != 16 || l.Len(157) != 0 || l.StripeRun(9) != (Run{144, 157}) {
		t.Errorf("ragged end: %d blocks, last stripe %v", l.Blocks(), l.StripeRun(9))
	}
}
