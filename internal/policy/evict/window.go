package evict

import (
	"slices"

	"github.com/tdht-project/tdht/internal/unit"
)

// MinWindow lets a reader decode one stripe while the next arrives.
const MinWindow = 2 * unit.StripeBlocks

// Window returns how many blocks each of the readers may have ahead of it, in a
// video that gets room bytes for its blocks. A quarter is left for what lies
// behind: short rewinds, and partners that lag.
func Window(room, blockSize unit.Bytes, readers int) int {
	return max(MinWindow, int(room*3/4/blockSize)/max(readers, 1))
}

// dynamicSegments are Temporal-DHT's dynamic buffer, which has first call on the cache.
const dynamicSegments = 5

// Static returns as many segments of a static buffer as a video with room bytes has
// space for, and the room that they leave for its windows.
func Static(room, blockSize unit.Bytes, segments []unit.Run) (kept []unit.Run, left unit.Bytes) {
	for i, r := range segments {
		size := unit.Bytes(r.End-r.Start) * blockSize
		if room-size < dynamicSegments*size {
			return segments[:i], room
		}
		room -= size
	}
	return segments, room
}

// Victims picks up to n of the held blocks to drop. It never picks one within
// window blocks ahead of a reader, nor in the reader's own stripe. First go those
// far behind every reader, then those furthest ahead, and last those just behind
// and those that are kept.
func Victims(held *unit.BlockSet, kept []unit.Run, readers []unit.Block, window, n int) []unit.Run {
	far := held.Clone()
	var first unit.Block
	if len(readers) > 0 {
		first = slices.Min(readers)
	}
	for _, at := range readers {
		far.RemoveRun(unit.Run{Start: at.Stripe().First(), End: at + unit.Block(window)})
	}
	near := far.Clone()
	for _, at := range readers {
		far.RemoveRun(unit.Run{Start: at - min(at, unit.Block(window/8)), End: at})
	}
	for _, r := range kept {
		far.RemoveRun(r)
	}

	var victims []unit.Run
	left := unit.Block(n)
	take := func(r unit.Run, fromEnd bool) {
		count := min(left, r.End-r.Start)
		if fromEnd {
			r.Start = r.End - count
		}
		if r.End = r.Start + count; count > 0 {
			victims, left = append(victims, r), left-count
			near.RemoveRun(r)
		}
	}
	runs := slices.Collect(far.Runs())
	for len(runs) > 0 && runs[0].Start < first {
		take(runs[0], false)
		runs = runs[1:]
	}
	for _, r := range slices.Backward(runs) {
		take(r, true)
	}
	for _, r := range slices.Collect(near.Runs()) {
		take(r, false)
	}
	return victims
}
