package supply

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// A newcomer is sent to holders of its next startup, each of which is then left
// alone for rest: about the time that its share of a start takes.
const (
	startup = 2 * unit.Second
	rest    = 400 * time.Millisecond
)

// swarm is what an origin knows of the receivers of one video.
type swarm struct {
	video   Video
	members []*receiver
	next    int      // where the search for holders starts, so that they take turns
	copies  []uint32 // per block: members that hold it, or are receiving it
	seeded  unit.BlockSet
}

func (s *Supplier) enrol(r *receiver, video Video) {
	w := s.swarms[video]
	if w == nil {
		w = &swarm{video: video, copies: make([]uint32, r.layout.Blocks())}
		s.swarms[video] = w
	}
	if s.uplink.loaded == 0 {
		s.uplink.capacity = max(s.uplink.capacity, originGuess)
	}
	r.swarm, w.members = w, append(w.members, r)
}

func (s *Supplier) expel(r *receiver) {
	w := r.swarm
	if w == nil {
		return
	}
	w.drop(r, unit.Run{End: r.layout.Blocks()})
	if w.members = slices.DeleteFunc(w.members, func(m *receiver) bool { return m == r }); len(w.members) == 0 {
		delete(s.swarms, w.video)
	}
}

func (w *swarm) add(r *receiver, run unit.Run) {
	if !r.shares {
		return
	}
	for b := r.holds.NextAbsent(run.Start); b < min(run.End, r.layout.Blocks()); b = r.holds.NextAbsent(b + 1) {
		r.holds.Add(b)
		w.seeded.Add(b)
		w.copies[b]++
	}
}

func (w *swarm) drop(r *receiver, run unit.Run) {
	for b, ok := r.holds.Next(run.Start); ok && b < run.End; b, ok = r.holds.Next(b + 1) {
		r.holds.Remove(b)
		if w.copies[b]--; w.copies[b] == 0 {
			w.seeded.Remove(b)
		}
	}
}

func (e Announced) apply(s *Supplier) {
	r := s.receivers[e.Peer]
	if r == nil || r.swarm == nil {
		return
	}
	for _, run := range e.Dropped {
		r.swarm.drop(r, run)
	}
	for _, run := range e.Added {
		r.swarm.add(r, run)
	}
}

// Seeded returns the blocks of a published video that receivers hold or are receiving.
func (s *Supplier) Seeded(video Video) unit.BlockSet {
	if w := s.swarms[video]; w != nil {
		return w.seeded.Clone()
	}
	return unit.BlockSet{}
}

// Received returns the unbroken run from b on that has reached a receiver of a
// published video.
func (s *Supplier) Received(peer unit.Peer, b unit.Block) unit.Run {
	r := s.receivers[peer]
	if r == nil {
		return unit.Run{}
	}
	run := unit.Run{Start: b, End: r.holds.NextAbsent(b)}
	for _, f := range r.flight {
		if !f.piece.Row.Coded() && run.Contains(f.piece.Block()) {
			run.End = f.piece.Block()
		}
	}
	return run
}

// Introduce returns up to n receivers of a published video for a newcomer to start
// from at b. In a flash crowd that is few or none: dialling peers that are as
// short as itself would only delay it.
func (s *Supplier) Introduce(now unit.Instant, video Video, b unit.Block, n int) []unit.Peer {
	w := s.swarms[video]
	if w == nil || !w.seeded.Has(b) {
		return nil
	}
	return w.pick(n, func(m *receiver) bool {
		at := m.layout.BlockTime(b)
		if now < m.restUntil || !m.holds.Has(b) || s.Received(m.peer, b).End < m.layout.Span(at, at+startup).End {
			return false
		}
		m.restUntil = now.Add(rest)
		return true
	})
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
