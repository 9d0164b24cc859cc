package schedule

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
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
	due := min(max(n.due.Sub(s.now), 0), exchange.NoDeadline-time.Second)
	if !n.hurry && (n.owner == nil || n.owner.state == downloading) {
		due = exchange.NoDeadline
	}
	s.actions = append(s.actions, Fetch{p.peer, exchange.Request{Piece: piece, Due: due, Hurry: n.hurry, Fallback: fallback}})
}

func (s *Scheduler) track(p *supplier, piece exchange.Piece, n need, fallback exchange.Fallback) {
	r := &request{need: n, piece: piece, from: p, fallback: fallback, sent: s.now, eta: p.eta(n.hurry, 1), delivered: p.delivered}
	if r.tapered = fallback == exchange.Rescue && n.due.Sub(s.now) > exchange.Imminent; r.tapered {
		r.sent = n.due.Add(-exchange.Imminent)
	}
	s.setTimer(r)
	s.requests.add(r)
	p.queue, p.asked = append(p.queue, r), p.asked+1
	if n.hurry {
		p.hurried++
	}
	if piece.Row.Coded() {
		c := s.codings.start(piece.Stripe)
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
	} else if c := s.codings.find(r.piece.Stripe); c != nil {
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

func (e Arrived) apply(s *Scheduler) {
	s.delivered(e)
	if e.Piece.Row.Coded() {
		s.keepRow(e.Peer, e.Piece)
	} else {
		s.have.Add(e.Piece.Block())
		s.store.length = 0
	}
}

// storePause holds fetching back, for length after the store has failed.
type storePause struct {
	failed unit.Instant
	length time.Duration
}

func (p storePause) paused(now unit.Instant, hurry bool) bool {
	if hurry {
		p.length = min(p.length, hurryStorePause)
	}
	return now < p.failed.Add(p.length)
}

func (e Unstored) apply(s *Scheduler) {
	// The requests that were out at the last failure do not lengthen its pause.
	if r := s.requests.find(e.Piece); s.store.length == 0 || r != nil && r.sent > s.store.failed {
		s.store = storePause{s.now, min(max(2*s.store.length, minStorePause), maxStorePause)}
	}
	s.delivered(Arrived(e))
}

// delivered ends the request for a piece, and credits its sender.
func (s *Scheduler) delivered(e Arrived) {
	p, r := s.suppliers.find(e.Peer), s.requests.find(e.Piece)
	switch {
	case r == nil:
	case r.from == p:
		p.served(s.now, r)
		if r.hurry && !r.tapered {
			s.lateness += (min(max(s.now.Sub(r.eta), 0), workingSlack) - s.lateness) / latenessWeight
		}
		s.untrack(r)
	default:
		s.cancel(r)
	}
	if p != nil {
		p.delivered++
		p.strikes = 0
		s.unheld.reconsider(s, p)
	}
}

func (e Refused) apply(s *Scheduler) {
	p := s.suppliers.find(e.Peer)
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
		case e.Reason == exchange.Elsewhere && p.origin && r.fallback != exchange.Unreachable:
			s.unheld.seeded.Add(piece.Block())
			if r.fallback == exchange.Rescue {
				s.noRescueUntil = s.now.Add(busyPause)
			}
		case e.Reason == exchange.Missing && piece.Row.Coded():
			p.rows = slices.DeleteFunc(p.rows, func(row unit.Row) bool { return row == piece.Row })
			p.refusedOffer(s.now, r)
		case e.Reason == exchange.Missing:
			p.has.Remove(piece.Block())
			p.refusedOffer(s.now, r)
		default:
			p.busyUntil = s.now.Add(busyPause)
			if r.hurry {
				// An honest supplier takes every hurried request, so this one counts as slow.
				p.perBlock = max(p.perBlock, busyPause)
				p.refusedOffer(s.now, r)
			}
		}
	}
	if p.origin {
		for _, run := range e.Seeded {
			s.unheld.seeded.AddRun(run)
		}
	}
}
