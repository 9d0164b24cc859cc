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
	// minStep is about the size of the smallest packets.
	minStep unit.Bytes = 128
	// sampleBudget is how much sampling may read. With it goes a hundredth of
	// the file, which publishing is about to read whole.
	sampleBudget = 32 * unit.MiB
	// maxSearch is how far apart two timestamps may lie.
	maxSearch = 64 * unit.MiB
	// maxStreams bounds the tracks or streams that are followed in one file.
	maxStreams = 256

	// A clock has jumped if it goes back by more than frames are ever reordered,
	// or on by over minJump with next to no data, or on by over maxStep.
	maxReorder           = unit.Second / 2
	minJump              = 30 * unit.Second
	minRate    unit.Rate = 500
	maxStep              = 3600 * unit.Second
)

// sample calls find for evenly spaced parts of span and returns the first
// timestamp of each, by offset. It goes from coarse to fine, so that the marks
// are still spread evenly if the budget runs out.
func sample(s *source, span unit.Range, find func(from, to unit.Bytes) (unit.Mark, bool)) (marks []unit.Mark) {
	step := max((span.End-span.Start)>>sampleBits+1, minStep)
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
	count       int
	last, prior unit.MediaTime
	// gap is the shortest step seen: the length of a frame.
	gap unit.MediaTime
	// packed is set if each timestamp covers several frames. The last batch is
	// then half full on average.
	packed bool
}

func (f *frames) add(t unit.MediaTime) {
	if f.count++; f.count == 1 {
		f.last = t
	} else if d := max(t-f.prior, f.prior-t); d > 0 && (f.gap == 0 || d < f.gap) {
		f.gap = d
	}
	f.last, f.prior = max(f.last, t), t
}

// end returns when the last frame is over.
func (f *frames) end() unit.MediaTime {
	if f.packed {
		return f.last + f.gap/2
	}
	return f.last + f.gap
}

// addClock indexes readings of a clock that starts anywhere and may jump, as it
// does where recordings were joined, and returns the time from first to last.
// Across a jump, time is taken to pass at the mean bitrate of the rest.
func (x *index) addClock(first unit.Mark, between []unit.Mark, last unit.Mark, since func(a, b unit.MediaTime) unit.MediaTime) unit.MediaTime {
	marks := slices.Concat([]unit.Mark{first}, between, []unit.Mark{last})
	step := func(i int) (d unit.MediaTime, n unit.Bytes, steady bool) {
		d, n = since(marks[i-1].Time, marks[i].Time), marks[i].Offset-marks[i-1].Offset
		return d, n, d > -maxReorder && (d < minJump || d < maxStep && unit.RateOf(n, d.Duration()) > minRate)
	}
	var steadyTime, steadyBytes float64
	for i := 1; i < len(marks); i++ {
		if d, n, steady := step(i); steady {
			steadyTime, steadyBytes = steadyTime+d.Duration().Seconds(), steadyBytes+float64(n)
		}
	}
	var now unit.MediaTime
	x.add(unit.Mark{Offset: first.Offset})
	for i := 1; i < len(marks); i++ {
		d, n, steady := step(i)
		if !steady {
			d = seconds(float64(n)*steadyTime, steadyBytes)
		}
		now = min(now+d, maxDuration)
		x.add(unit.Mark{Time: now, Offset: marks[i].Offset})
	}
	return now
}
