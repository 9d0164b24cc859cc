package media

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/tdht-project/tdht/internal/unit"
)

// This file serves the formats that have timestamps but no index.

const (
	// sampleBits gives 1024 places to look, each a seek on a cold disk.
	sampleBits = 10
	// sampleBudget is how much sampling may read. With it goes a hundredth of
	// the file, which publishing is about to read whole.
	sampleBudget = 32 * unit.MiB
	// maxSearch is how far apart two timestamps may lie.
	maxSearch = 64 * unit.MiB
	// maxStreams bounds the tracks or streams that are followed in one file.
	maxStreams = 256
)

// sample calls find for evenly spaced parts of span and returns the first
// timestamp of each, by offset. It goes from coarse to fine, so that the marks
// are still spread evenly if the budget runs out.
func sample(s *source, span unit.Range, find func(from, to unit.Bytes) (unit.Mark, bool)) (marks []unit.Mark) {
	step := max((span.End-span.Start)>>sampleBits+1, unit.KiB)
	budget := s.read + sampleBudget + min((span.End-span.Start)/100, unit.GiB)
	for i := uint16(0); i < 1<<sampleBits && s.read < budget; i++ {
		from := span.Start + step*unit.Bytes(bits.Reverse16(i)>>(16-sampleBits))
		if from >= span.End {
			continue
		}
		if m, ok := find(from, min(from+min(step, maxSearch), span.End)); ok {
			marks = append(marks, m)
		}
	}
	slices.SortFunc(marks, func(a, b unit.Mark) int { return cmp.Compare(a.Offset, b.Offset) })
	return marks
}

// tail calls scan with ever earlier places near the end of span until it is
// content, and returns that place.
func tail(span unit.Range, first unit.Bytes, scan func(from unit.Bytes) bool) (unit.Bytes, bool) {
	for n := first; ; n *= 4 {
		from := max(span.Start, span.End-n)
		if scan(from) {
			return from, true
		}
		if from == span.Start || n >= maxSearch {
			return from, false
		}
	}
}

// frames follows one stream's timestamps, which may be out of order.
type frames struct {
	count              int
	first, last, prior unit.MediaTime
	// gap is the shortest step seen: the length of a frame.
	gap unit.MediaTime
}

func (f *frames) add(t unit.MediaTime) {
	if f.count++; f.count == 1 {
		f.first, f.last = t, t
	} else if d := max(t-f.prior, f.prior-t); d > 0 && (f.gap == 0 || d < f.gap) {
		f.gap = d
	}
	f.first, f.last, f.prior = min(f.first, t), max(f.last, t), t
}

// end returns when the last frame is over.
func (f *frames) end() unit.MediaTime { return f.last + f.gap }
