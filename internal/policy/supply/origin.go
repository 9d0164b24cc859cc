package supply

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// named is how many holders a refusal names.
	named = 2
	// A newcomer is sent to holders of its next startup, each of which is then left
	// alone for rest: about the time that its share of a start takes.
	startup = 2 * unit.Second
	rest    = 400 * time.Millisecond
	// imminent is a deadline so near that neither the taper nor the pace holds it back.
	imminent = exchange.Imminent
	// rescueVolume is CODAS's S in playing time: the working zone.
	rescueVolume = time.Minute
	// swamped is a hurried backlog that peers would clear sooner, handshakes and all.
	swamped = 2 * time.Second
	// With a backlog of drowned it rescues nobody for a while, and only seeds: it
	// cannot give everyone a copy, so copies must come from peers.
	drowned = 6 * time.Second
	// shedEvery is how often a swamped origin names holders.
	shedEvery = 500 * time.Millisecond
	// episodeGap without a rescue, and the next starts at full speed again.
	episodeGap = 5 * time.Second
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

// Present returns up to n receivers of a published video for a newcomer to start
// from at b. In a flash crowd that is few or none: dialling peers that are as
// short as itself would only delay it.
func (s *Supplier) Present(now unit.Instant, video Video, b unit.Block, n int) []unit.Peer {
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

// seeded reports whether q asks the origin, with no plea that counts, for a block that
// another receiver has.
func (s *Supplier) seeded(r *receiver, q queued) bool {
	pleads := q.plea == exchange.Unreached || q.plea == exchange.Rescue && s.now >= s.seedOnlyUntil
	if r.swarm == nil || pleads || q.piece.Row.Coded() {
		return false
	}
	b := q.piece.Block()
	return r.swarm.copies[b] > 1 || r.swarm.copies[b] == 1 && !r.holds.Has(b)
}

// refer refuses r's seeded requests if the first is one. This is decided as late
// as possible: of receivers that ask for the same blocks, each gets different ones.
func (s *Supplier) refer(r *receiver) bool {
	if s.cfg.Generous || !s.seeded(r, r.queue[0]) {
		return false
	}
	first := r.queue[0].piece.Block()
	refusal := Refuse{
		Peer: r.peer, Reason: exchange.Elsewhere,
		Holders: r.swarm.pick(named, func(m *receiver) bool { return m != r && m.holds.Has(first) }),
		Seeded:  unit.Run{Start: first, End: r.swarm.seeded.NextAbsent(first)},
	}
	r.queue = slices.DeleteFunc(r.queue, func(q queued) bool {
		if !s.seeded(r, q) {
			return false
		}
		refusal.Pieces = append(refusal.Pieces, q.piece)
		return true
	})
	s.actions = append(s.actions, refusal)
	return true
}

// shed tells the receivers that wait at a swamped origin who else has their blocks.
func (s *Supplier) shed() {
	if len(s.swarms) == 0 || s.now < s.shedAt {
		return
	}
	s.shedAt = s.now.Add(shedEvery)
	var backlog unit.Bytes
	for _, r := range s.active {
		// No peer can swamp it by taking more than its share.
		if r.budget.paidAt <= s.now {
			backlog += unit.Bytes(s.credible(r)) * r.layout.BlockSize
		}
	}
	wait := s.uplink.rate().Time(backlog)
	if wait >= drowned && len(s.active) > s.cfg.Slots/2 {
		s.seedOnlyUntil = s.now.Add(drowned)
	}
	if wait < swamped {
		return
	}
	for _, r := range s.active {
		if r.swarm == nil || r.hurried() == 0 {
			continue
		}
		at := r.queue[0].piece.Block()
		holders := r.swarm.pick(1, func(m *receiver) bool { return m != r && m.holds.Has(at) })
		s.actions = append(s.actions, Warn{r.peer, s.backlog(r, r.queue[0].due), holders, at})
	}
}

// taper slows the rescue of one receiver from the origin's rate r_S down to the
// bitrate r_B, by CODAS's δ each second, so that peers get a chance to take over.
type taper struct {
	began, last, next unit.Instant
	start             unit.Rate
}

func (t *taper) spend(now unit.Instant, uplink unit.Rate, l *unit.Layout) {
	if t.start == 0 || now.Sub(t.last) > episodeGap {
		*t = taper{began: now, start: uplink}
	}
	rS, rB := float64(t.start), float64(l.Bitrate())
	volume := float64(l.Bitrate().In(rescueVolume))
	delta := (rS*rS - rB*rB) / max(2*volume-rS-rB, rB)
	rate := unit.Rate(max(rS-delta*now.Sub(t.began).Seconds(), rB))
	t.last, t.next = now, now.Add(rate.Time(l.BlockSize))
}

// taperedUntil returns when r's first request may be sent.
func (s *Supplier) taperedUntil(r *receiver) unit.Instant {
	q := r.queue[0]
	if r.swarm == nil || s.cfg.Generous || q.plea != exchange.Rescue || !r.swarm.seeded.Has(q.piece.Block()) {
		return s.now
	}
	return min(r.taper.next, q.due.Add(-imminent))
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
