package schedule

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// workingSlack is CODAS's c: how long past its expected arrival an unhurried
	// request is waited for.
	workingSlack = 2 * time.Second
	// hurrySlack allows for jitter and one lost packet, with two round trips.
	hurrySlack = 100 * time.Millisecond
	// Fetching pauses while the store keeps nothing. A block that a player is about
	// to need is tried sooner.
	minStorePause   = 250 * time.Millisecond
	hurryStorePause = 2 * time.Second
	maxStorePause   = time.Minute
)

// need is how badly a block is needed.
type need struct {
	owner *cursor // nil for what is only wanted
	due   unit.Instant
	hurry bool
	// starting says that a player is waiting for the block now.
	starting bool
	// relaxed requests have no timer of their own.
	relaxed bool
	// rows says that the block's whole stripe is needed, so coded pieces help.
	rows bool
}

// lastCall returns when a peer must have delivered, or else the origin is asked.
func (n need) lastCall(s *Scheduler) unit.Instant {
	if n.starting {
		return n.due
	}
	return n.due.Add(-s.lead)
}

type request struct {
	need
	piece              exchange.Piece
	from               *supplier
	fallback           exchange.Fallback
	sent, eta, expires unit.Instant
	delivered          int // from's count when it was sent
	recalled           bool
	// tapered says that the origin may hold it back, so it counts as sent only then.
	tapered bool
	next    *request // in outstanding
}

func (s *Scheduler) fetch(p *supplier, piece exchange.Piece, n need, fallback exchange.Fallback) {
	s.track(p, piece, n, fallback)
	due := min(max(n.due.Sub(s.now), 0), 2*s.cfg.Working)
	s.actions = append(s.actions, Fetch{p.peer, exchange.Request{Piece: piece, Due: due, Hurry: n.hurry, Fallback: fallback}})
}

func (s *Scheduler) track(p *supplier, piece exchange.Piece, n need, fallback exchange.Fallback) {
	r := &request{need: n, piece: piece, from: p, fallback: fallback, sent: s.now, eta: s.eta(p, n.hurry, 1), delivered: p.delivered}
	if r.tapered = fallback == exchange.Rescue && n.due.Sub(s.now) > exchange.Imminent; r.tapered {
		r.sent = n.due.Add(-exchange.Imminent)
	}
	s.setTimer(r)
	s.requests.add(r)
	p.queue = append(p.queue, r)
	if n.hurry {
		p.hurried++
	}
	if piece.Row.Coded() {
		c := s.startCoding(piece.Stripe)
		c.asked = append(c.asked, piece.Row)
	} else {
		s.requested.Add(piece.Block())
	}
}

// setTimer gives r as long as it can spare: CODAS's slack, but not past the
// time at which the origin could still rescue it.
func (s *Scheduler) setTimer(r *request) {
	eta := max(r.eta, s.now, r.sent.Add(r.from.rtt))
	soonest := eta.Add(hurrySlack + 2*r.from.rtt + max(r.eta.Sub(s.now), 0)/4 + 2*s.lateness)
	r.expires = max(soonest, min(eta.Add(workingSlack), r.due.Add(-s.lead)))
	r.from.expires = 0
	s.wakeAt(r.expires)
}

func (s *Scheduler) untrack(r *request) {
	p := r.from
	s.requests.remove(r)
	p.expires = 0
	i := slices.Index(p.queue, r)
	p.queue = slices.Delete(p.queue, i, i+1)
	if r.hurry {
		p.hurried--
	}
	if !r.piece.Row.Coded() {
		s.requested.Remove(r.piece.Block())
	} else if c := s.coding(r.piece.Stripe); c != nil {
		c.asked = slices.DeleteFunc(c.asked, func(row unit.Row) bool { return row == r.piece.Row })
	}
}

func (s *Scheduler) cancel(r *request) {
	s.untrack(r)
	s.actions = append(s.actions, Cancel{r.from.peer, r.piece})
}

func (s *Scheduler) cancelWhere(stale func(*request) bool) {
	for _, p := range s.suppliers {
		for i := 0; i < len(p.queue); {
			if r := p.queue[i]; stale(r) {
				s.cancel(r)
			} else {
				i++
			}
		}
	}
}

// expire takes late requests away from their supplier, so that plan gives them
// to another. Most are only stuck in a queue, so a request is first recalled,
// which never costs a second copy, and cancelled only if that gets no answer.
func (s *Scheduler) expire() {
	for _, p := range s.suppliers {
		if s.now >= p.expires {
			first := never
			for i := 0; i < len(p.queue); {
				if r := p.queue[i]; s.now >= r.expires && s.timeOut(r) {
					s.cancel(r)
				} else {
					first, i = min(first, r.expires), i+1
				}
			}
			p.expires = first
		}
		s.wakeAt(p.expires)
	}
}

// timeOut gives a late request more time or recalls it, or else reports that it is lost.
func (s *Scheduler) timeOut(r *request) (lost bool) {
	p := r.from
	silent := p.delivered == r.delivered
	p.timedOut(s.now, r)
	// After a second silence in a row, any other source is better.
	limit := s.eta(p, r.hurry, 0)
	if p.strikes > 1 {
		limit = never
	}
	switch {
	// A relaxed or recalled request ends only when its supplier has gone silent.
	case (r.relaxed || r.recalled) && !silent || !s.hasSoonerSource(r, limit):
		r.eta, r.sent, r.delivered = s.eta(p, r.hurry, 0), s.now, p.delivered
		s.setTimer(r)
	// There is nothing to recall from a peer that has never answered.
	case r.recalled, silent && (p.pending || p.strikes > 1):
		return true
	default:
		s.recall(r)
	}
	return false
}

func (s *Scheduler) recall(r *request) {
	r.recalled, r.sent, r.delivered = true, s.now, r.from.delivered
	r.eta = s.now.Add(r.from.rtt)
	s.setTimer(r)
	s.actions = append(s.actions, Fetch{r.from.peer, exchange.Request{Piece: r.piece, Recall: true}})
}

// hasSoonerSource reports whether another supplier could deliver r before limit.
func (s *Scheduler) hasSoonerSource(r *request, limit unit.Instant) bool {
	for _, p := range s.suppliers {
		if p != r.from && (p.has.Has(r.piece.Block()) || r.rows && s.spareRow(p, r.piece.Stripe) != 0) && s.eta(p, r.hurry, 1) < limit {
			return true
		}
	}
	return false
}

func (e Arrived) apply(s *Scheduler) {
	s.delivered(e)
	if e.Piece.Row.Coded() {
		s.keepRow(e.Peer, e.Piece)
	} else {
		s.have.Add(e.Piece.Block())
		s.storePause = 0
	}
}

func (e Unstored) apply(s *Scheduler) {
	// The requests that were out at the last failure do not lengthen its pause.
	if r := s.requests.find(e.Piece); s.storePause == 0 || r != nil && r.sent > s.storeFailed {
		s.storeFailed, s.storePause = s.now, min(max(2*s.storePause, minStorePause), maxStorePause)
	}
	s.delivered(Arrived(e))
}

// delivered ends the request for a piece, and credits its sender.
func (s *Scheduler) delivered(e Arrived) {
	p, r := s.supplier(e.Peer), s.requests.find(e.Piece)
	switch {
	case r == nil:
	case r.from == p:
		p.served(s.now, r)
		if r.hurry && !r.tapered {
			s.lateness += (min(max(s.now.Sub(r.eta), 0), workingSlack) - s.lateness) / 8
		}
		s.untrack(r)
		if p.origin && r.fallback == exchange.NoFallback {
			s.orphans.served(p, e.Piece.Block())
		}
	default:
		s.cancel(r)
	}
	if p != nil {
		p.delivered++
		p.strikes, p.pardons = 0, 0
		s.orphans.reconsider(s, p)
	}
}

func (e Refused) apply(s *Scheduler) {
	p := s.supplier(e.Peer)
	if p == nil {
		return
	}
	for _, piece := range e.Pieces {
		r := s.requests.find(piece)
		if r == nil || r.from != p || e.Reason == exchange.Recalled && !r.recalled {
			continue
		}
		s.untrack(r)
		switch {
		case e.Reason == exchange.Recalled:
			p.pardon()
		case e.Reason == exchange.Elsewhere && p.origin && r.fallback != exchange.Unreachable:
			s.orphans.seeded.Add(piece.Block())
			if r.fallback == exchange.Rescue {
				s.noRescueUntil = s.now.Add(busyPause)
			}
		case e.Reason == exchange.Missing && piece.Row.Coded():
			p.rows = slices.DeleteFunc(p.rows, func(row unit.Row) bool { return row == piece.Row })
			p.reneged(s.now, r)
		case e.Reason == exchange.Missing:
			p.has.Remove(piece.Block())
			p.reneged(s.now, r)
		default:
			p.busyUntil = s.now.Add(busyPause)
			if r.hurry {
				// An honest supplier takes every hurried request, so this one counts as slow.
				p.perBlock = max(p.perBlock, busyPause)
				p.reneged(s.now, r)
			}
		}
	}
	if p.origin {
		for _, run := range e.Seeded {
			s.orphans.seeded.AddRun(run)
		}
	}
}
