package supply

import (
	"cmp"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// class orders requests before their deadlines do.
type class uint8

const (
	urgent class = iota
	unhurried
	// surplus is what a generous origin sends although peers have it.
	surplus
)

type queued struct {
	piece    exchange.Piece
	class    class
	due      unit.Instant
	fallback exchange.Fallback
}

func (q queued) before(other queued) bool {
	return q.class < other.class || q.class == other.class && q.due < other.due
}

type receiver struct {
	peer   unit.Peer
	layout *unit.Layout
	active bool
	queue  []queued // most urgent first
	turn   uint64   // when it was last served
	budget *Budget

	flight []sent
	burst  unit.Bytes // the size of the last
	acked  uint64
	delay  time.Duration // the least time from a send to its acknowledgement
	// slowDelay is the least since slowSince, if all since then have been far above delay.
	slowDelay time.Duration
	slowSince unit.Instant

	// Only an origin keeps these.
	swarm  *swarm
	shares bool
	reach  unit.Reach
	holds  unit.BlockSet
	taper  taper
	// restUntil is when it may next be named to a newcomer.
	restUntil unit.Instant
	// servedAt is when it joined, or was last sent a piece.
	servedAt unit.Instant
	// One that has been released, and has left, is remembered until awayUntil.
	released  bool
	awayUntil unit.Instant
}

func (e Joined) apply(s *Supplier) {
	if old := s.receivers[e.Peer]; old != nil {
		old.queue, old.flight = nil, nil
		s.remove(old)
	}
	r := &receiver{peer: e.Peer, layout: e.Layout, budget: cmp.Or(e.Budget, &Budget{}), delay: e.RTT, shares: e.Shares, reach: e.Reach, servedAt: s.now}
	if s.receivers[e.Peer] = r; s.uplink.loaded == 0 && len(s.receivers) == 1 {
		s.uplink.capacity = min(peerGuess, guessedCopies*e.Layout.Bitrate())
	}
	if e.Origin {
		s.enrol(r, e.Video)
		s.thin(r.swarm)
	}
}

func (e Requested) apply(s *Supplier) {
	r := s.receivers[e.Peer]
	if r == nil {
		return
	}
	if !r.active {
		s.active = append(s.active, r)
		s.setActive(r, true)
	}
	var busy, recalled, seeded []exchange.Piece
	var slots census
	first := never // the earliest deadline among the hurried
	for _, req := range e.Requests {
		if r.remove(req.Piece) && req.Recall {
			recalled = append(recalled, req.Piece)
		}
		if req.Recall || slices.ContainsFunc(r.flight, func(f sent) bool { return f.piece == req.Piece }) {
			continue
		}
		q := queued{piece: req.Piece, due: s.now.Add(min(req.Due, horizon)), fallback: req.Fallback}
		if !req.Hurry {
			q.class, q.due = unhurried, max(q.due, s.now.Add(calm))
		}
		if s.seeded(r, q) {
			if !s.cfg.Generous {
				seeded = append(seeded, req.Piece) // a referral takes no uplink, and so waits for none
				continue
			}
			q.class = surplus
		}
		if len(r.queue) >= exchange.MaxQueued || !req.Hurry && (s.premature(r, req) || !s.admit(r, q, &slots)) {
			busy = append(busy, req.Piece)
			continue
		}
		if q.class == urgent {
			first = min(first, q.due)
		}
		at := len(r.queue)
		for at > 0 && q.before(r.queue[at-1]) {
			at--
		}
		r.queue = slices.Insert(r.queue, at, q)
	}
	if wait := s.backlog(r, first); wait >= worthWarning {
		s.actions = append(s.actions, Warn{Peer: r.peer, Wait: wait})
	}
	if len(seeded) > 0 {
		s.referTo(r, seeded)
	}
	if len(recalled) > 0 {
		s.actions = append(s.actions, Refuse{Peer: r.peer, Pieces: recalled, Reason: exchange.Recalled})
	}
	if len(busy) > 0 {
		s.actions = append(s.actions, Refuse{Peer: r.peer, Pieces: busy, Reason: exchange.Busy})
	}
}

// backlog returns how long the hurried requests of others that are due by then will take.
func (s *Supplier) backlog(r *receiver, due unit.Instant) time.Duration {
	if due == never {
		return 0
	}
	var ahead unit.Bytes
	own := s.rank(r, queued{due: due})
	for _, other := range s.active {
		if other == r {
			continue
		}
		for _, q := range other.queue[:s.credible(other)] {
			if !own.before(s.rank(other, q)) {
				ahead += other.layout.BlockSize
			}
		}
	}
	return s.uplink.rate().Time(ahead)
}

func (e Cancelled) apply(s *Supplier) {
	if r := s.receivers[e.Peer]; r != nil {
		for _, piece := range e.Pieces {
			r.remove(piece)
		}
	}
}

func (r *receiver) remove(piece exchange.Piece) (found bool) {
	i := slices.IndexFunc(r.queue, func(q queued) bool { return q.piece == piece })
	if i >= 0 {
		r.queue = slices.Delete(r.queue, i, i+1)
	}
	return i >= 0
}

// hurried returns how many of r's requests are urgent. The rest need a slot.
func (r *receiver) hurried() int {
	n := 0
	for n < len(r.queue) && r.queue[n].class == urgent {
		n++
	}
	return n
}

// rank returns a request of r's as it compares with those of others.
func (s *Supplier) rank(r *receiver, q queued) queued {
	switch {
	case q.class == urgent && q.due < s.now:
		// Its player is waiting already. One that can still be kept playing goes
		// first, unless the wait grows long.
		q.due = s.now.Add(exchange.Imminent - s.now.Sub(q.due)/lateAging)
	case q.class != urgent && r.swarm != nil && q.due < s.now.Add(horizon):
		// An origin seeds by turns. By deadline, the viewer that is furthest ahead
		// would get every block, and could not pass them on fast enough.
		q.due = s.now.Add(2 * calm)
	}
	if q.class == urgent && r.budget.paidAt > s.now {
		if q.due = max(q.due, r.budget.paidAt); s.overdrawn(r) {
			q.class = unhurried
		}
	}
	return q
}
