package supply

import (
	"slices"

	"github.com/tdht-project/tdht/internal/unit"
)

// swarm is what an origin knows of the receivers of one video.
type swarm struct {
	video   Video
	blocks  unit.Block
	members []*receiver
	next    int // where the search for holders starts, so that they take turns
	// rivals is a fading count of newcomers, as of rivalsAt.
	rivals   float64
	rivalsAt unit.Instant
	// What is seeded depends on who asks: only holders that it can connect to count.
	// Each is made when it is first needed.
	tallies []*tally
}

// tally counts the copies that receivers of one reach can get.
type tally struct {
	reach  unit.Reach
	copies []uint32 // per block: members that hold it, or are receiving it
	seeded unit.BlockSet
}

// reachedBy reports whether a receiver of that reach can connect to r. A browser
// signals through the origin, so it cannot reach one that has left.
func (r *receiver) reachedBy(reach unit.Reach) bool {
	return reach.Meets(r.reach) && (reach != unit.ReachBrowser || r.awayUntil == 0)
}

func (w *swarm) tally(reach unit.Reach) *tally {
	if reach == unit.ReachUnknown {
		reach = unit.ReachOpen
	}
	for _, t := range w.tallies {
		if t.reach == reach {
			return t
		}
	}
	t := &tally{reach: reach, copies: make([]uint32, w.blocks)}
	for _, m := range w.members {
		for b, ok := m.holds.Next(0); ok && m.reachedBy(reach); b, ok = m.holds.Next(b + 1) {
			t.copies[b]++
			t.seeded.Add(b)
		}
	}
	w.tallies = append(w.tallies, t)
	return t
}

// recount applies a change in who can reach r.
func (w *swarm) recount(r *receiver, change func()) {
	held := slices.Collect(r.holds.Runs())
	w.drop(r, unit.Run{End: w.blocks})
	change()
	for _, run := range held {
		w.add(r, run)
	}
}

// count notes that r has gained b, or lost it.
func (w *swarm) count(r *receiver, b unit.Block, gained bool) {
	for _, t := range w.tallies {
		switch {
		case !r.reachedBy(t.reach):
		case gained:
			t.copies[b]++
			t.seeded.Add(b)
		default:
			if t.copies[b]--; t.copies[b] == 0 {
				t.seeded.Remove(b)
			}
		}
	}
}

// elsewhere reports whether r can get b from another member.
func (w *swarm) elsewhere(r *receiver, b unit.Block) bool {
	copies := w.tally(r.reach).copies[b]
	return copies > 1 || copies == 1 && (!r.holds.Has(b) || !r.reach.Meets(r.reach))
}

// shortfall counts the kinds of node that cannot get a block from r.
func (w *swarm) shortfall(r *receiver) (kinds int) {
	for _, reach := range [...]unit.Reach{unit.ReachOpen, unit.ReachNAT, unit.ReachHardNAT} {
		if !reach.Meets(r.reach) {
			kinds++
		}
	}
	return kinds
}

func (s *Supplier) enrol(r *receiver, video Video) {
	w := s.swarms[video]
	if w == nil {
		w = &swarm{video: video, blocks: r.layout.Blocks()}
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
		w.count(r, b, true)
	}
}

func (w *swarm) drop(r *receiver, run unit.Run) {
	for b, ok := r.holds.Next(run.Start); ok && b < run.End; b, ok = r.holds.Next(b + 1) {
		r.holds.Remove(b)
		w.count(r, b, false)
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

func (e Reached) apply(s *Supplier) {
	r := s.receivers[e.Peer]
	if r == nil || r.swarm == nil || r.reach == e.Reach {
		return
	}
	r.swarm.recount(r, func() { r.reach = e.Reach })
}

// Seeded returns the blocks of a published video that a newcomer of that reach
// can get from other receivers.
func (s *Supplier) Seeded(video Video, reach unit.Reach) unit.BlockSet {
	if w := s.swarms[video]; w != nil {
		return w.tally(reach).seeded.Clone()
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
