package audience

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// staticSegments is the size of the paper's static buffer.
const staticSegments = 4

// lookAhead is how many segments a player may have read past its playhead. A full cache
// evicts close behind the reader, so a segment is often gone before it has been played.
const lookAhead = 6

// static is the segments that a small cache keeps for others wherever its viewer plays.
// They are a sample of those that it has played, so they cost no transfer. Each has a
// chance in proportion to its popularity, so that copies across the swarm follow demand.
type static []ticket

// ticket is a segment, and its luck in the draw: less is better.
type ticket struct {
	segment temporal.Segment
	luck    float64
}

// enter lets c compete for a place, and returns the buffer, best first.
func (s static) enter(c temporal.Segment, shares []float64, rng *rand.Rand) static {
	if !slices.ContainsFunc(s, func(t ticket) bool { return t.segment == c }) {
		s = append(s, ticket{c, rng.ExpFloat64()})
	}
	slices.SortStableFunc(s, func(a, b ticket) int {
		return cmp.Compare(a.luck/shares[a.segment], b.luck/shares[b.segment])
	})
	return s[:min(len(s), staticSegments)]
}

// keep offers the static buffer a segment that has just been played, or the next that is
// whole. It returns the buffer's blocks, or nil if there is no change, no need or no word
// of popularity.
func (m *Member) keep(played temporal.Segment) (runs []unit.Run) {
	if m.cfg.Viewing.Window() >= int(m.cfg.Layout.Blocks()) {
		return nil
	}
	lacks := func(c temporal.Segment) bool {
		run := BlocksOf(m.cfg.Layout, c)
		for run.Start < run.End && m.cfg.Viewing.Has(run.Start) {
			run.Start++
		}
		return run.Start < run.End
	}
	shares := m.shares()
	last := min(int(played)+lookAhead, len(shares)-1)
	for int(played) <= last && lacks(played) {
		played++
	}
	if int(played) > last {
		return nil
	}
	m.static = slices.DeleteFunc(m.static, func(t ticket) bool { return lacks(t.segment) }).enter(played, shares, m.rng)
	for _, t := range m.static {
		runs = append(runs, BlocksOf(m.cfg.Layout, t.segment))
	}
	return runs
}
