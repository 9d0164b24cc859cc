package supply

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// A receiver's hurry budget, in playing time: hurryBurst covers a start and a
	// few seeks in a row, and it refills at hurryRefill times the playing speed.
	hurryBurst  = 30 * time.Second
	hurryRefill = 2
	// headBudget adds to the burst for an index that must be read before playing.
	headBudget = 16 * unit.MiB
	// calm is the earliest deadline that counts for an unhurried request, so that
	// a false one gains nothing over the hurry zone of others.
	calm = 5 * time.Second
	// horizon is the latest: beyond it requests are served in the order that they came.
	horizon = 90 * time.Second
	// worthWarning is a wait that a receiver's timers would take for a fault.
	worthWarning = 100 * time.Millisecond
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
	piece exchange.Piece
	class class
	due   unit.Instant
	plea  exchange.Plea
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

	budget   unit.Bytes
	refilled unit.Instant

	flight []sent
	acked  uint64
	delay  time.Duration // the least time from a send to its acknowledgement

	// Only an origin keeps these.
	swarm  *swarm
	shares bool
	holds  unit.BlockSet
	taper  taper
	// restUntil is when it may next be named to a newcomer.
	restUntil unit.Instant
}

func (e Joined) apply(s *Supplier) {
	Left{e.Peer}.apply(s)
	r := &receiver{peer: e.Peer, layout: e.Layout, refilled: s.now, delay: e.RTT, shares: e.Shares}
	r.budget = r.burst()
	s.receivers[e.Peer] = r
	if e.Origin {
		s.enrol(r, e.Video)
	}
}

func (e Left) apply(s *Supplier) {
	if r := s.receivers[e.Peer]; r != nil {
		delete(s.receivers, e.Peer)
		r.queue, r.flight = nil, nil
		s.expel(r)
	}
}

func (e Requested) apply(s *Supplier) {
	r := s.receivers[e.Peer]
	if r == nil {
		return
	}
	if !r.active {
		r.active, s.active = true, append(s.active, r)
	}
	var busy, recalled []exchange.Piece
	var slots census
	first := never // the earliest deadline among the hurried
	for _, req := range e.Requests {
		if r.remove(req.Piece) && req.Recall {
			recalled = append(recalled, req.Piece)
		}
		if req.Recall || slices.ContainsFunc(r.flight, func(f sent) bool { return f.piece == req.Piece }) {
			continue
		}
		q := queued{piece: req.Piece, due: s.now.Add(min(req.Due, horizon)), plea: req.Plea}
		if !req.Hurry || !r.spendBudget(s.now) {
			q.class, q.due = unhurried, max(q.due, s.now.Add(calm))
		}
		if s.cfg.Generous && s.seeded(r, q) {
			q.class = surplus
		}
		if len(r.queue) >= exchange.MaxQueued || q.class != urgent && !req.Hurry && !s.admit(r, q, &slots) {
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
		hurried := other.hurried()
		if hurried == 0 || other == r || s.stuck(other) {
			continue
		}
		for _, q := range other.queue[:hurried] {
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

// remove takes a piece out of the queue, and gives back the budget that it took.
func (r *receiver) remove(piece exchange.Piece) (found bool) {
	i := slices.IndexFunc(r.queue, func(q queued) bool { return q.piece == piece })
	if i >= 0 {
		r.refund(r.queue[i])
		r.queue = slices.Delete(r.queue, i, i+1)
	}
	return i >= 0
}

func (r *receiver) refund(q queued) {
	if q.class == urgent {
		r.budget += r.layout.BlockSize
	}
}

func (r *receiver) burst() unit.Bytes {
	var head unit.Bytes
	for _, h := range r.layout.Head {
		head += h.End - h.Start
	}
	return r.layout.Bitrate().In(hurryBurst) + min(head, headBudget) + r.layout.BlockSize
}

func (r *receiver) spendBudget(now unit.Instant) bool {
	r.budget = min(r.budget+r.layout.Bitrate().In(hurryRefill*now.Sub(r.refilled)), r.burst())
	r.refilled = now
	if r.budget < r.layout.BlockSize {
		return false
	}
	r.budget -= r.layout.BlockSize
	return true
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
		q.due = s.now.Add(imminent - s.now.Sub(q.due)/4)
	case q.class != urgent && r.swarm != nil && q.due < s.now.Add(horizon):
		// An origin seeds by turns. By deadline, the viewer that is furthest ahead
		// would get every block, and could not pass them on fast enough.
		q.due = s.now.Add(2 * calm)
	}
	return q
}
