package supply

import (
	"math"
	"slices"

	"github.com/tdht-project/tdht/internal/unit"
)

// Introduce returns up to n receivers of a published video for a newcomer of that
// reach to start from at b. In a flash crowd that is few or none: dialling peers that are as
// short as itself would only delay it.
//
// They are LIPS's latest joiners, so that each viewer serves about as many as serve it.
// By turns the first viewers would be named most, and they have the newest blocks to pass on.
func (s *Supplier) Introduce(now unit.Instant, video Video, reach unit.Reach, b unit.Block, n int) []unit.Peer {
	w := s.swarms[video]
	if w == nil || !w.tally(reach).seeded.Has(b) {
		return nil
	}
	return w.latest(n, func(m *receiver) bool {
		if !m.reachedBy(reach) || !m.holds.Has(b) {
			return false
		}
		at := m.layout.BlockTime(b)
		return s.Received(m.peer, b).End >= m.layout.Span(at, at+startup).End && m.nominate(now)
	})
}

// Rivals counts a newcomer that has been sent to holders, and returns how many such are
// starting, itself included. It should be told that part of the uplink: a crowd that all
// measured their peers against the whole would all start from the origin.
func (s *Supplier) Rivals(now unit.Instant, video Video) float64 {
	w := s.swarms[video]
	if w == nil {
		return 1
	}
	w.rivals, w.rivalsAt = 1+w.rivals*math.Exp(-float64(now.Sub(w.rivalsAt))/float64(rivalry)), now
	return w.rivals
}

// holders returns up to n members that r can get b from. The latest joiners among
// them are nearest to r, and so are needed by the fewest others.
func (w *swarm) holders(now unit.Instant, r *receiver, b unit.Block, n int) []unit.Peer {
	holds := func(m *receiver) bool { return m != r && m.holds.Has(b) && m.reachedBy(r.reach) }
	if rested := w.latest(n, func(m *receiver) bool { return holds(m) && m.nominate(now) }); len(rested) > 0 {
		return rested
	}
	return w.pick(n, holds)
}

// nominate reports whether r has rested since it was last named, and if so begins its next rest.
func (r *receiver) nominate(now unit.Instant) bool {
	if now < r.restUntil {
		return false
	}
	r.restUntil = now.Add(rest)
	return true
}

// latest returns the last n members to have joined, of those that fit.
func (w *swarm) latest(n int, fits func(*receiver) bool) (picked []unit.Peer) {
	for _, m := range slices.Backward(w.members) {
		if len(picked) == n {
			break
		}
		if fits(m) {
			picked = append(picked, m.peer)
		}
	}
	return picked
}

// pick returns up to n members that fit. Successive calls start where the last
// ended, which spreads the load.
func (w *swarm) pick(n int, fits func(*receiver) bool) (picked []unit.Peer) {
	for i := 0; i < len(w.members) && len(picked) < n; i++ {
		w.next = (w.next + 1) % len(w.members)
		if m := w.members[w.next]; fits(m) {
			picked = append(picked, m.peer)
		}
	}
	return picked
}
