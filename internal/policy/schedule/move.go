package schedule

import (
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// press is assign for the hurry zone, where a request that is already out may
// have to move. A cancel is quick, but may cost a second copy; a recall never does.
func (s *Scheduler) press(b unit.Block, n need) {
	r := s.requests.find(exchange.Original(b))
	switch {
	case r == nil:
		s.assign(b, n)
	case r.from.probation, !r.from.origin && s.finalCall(b, n), !r.recalled && s.outdated(r, n):
		s.cancel(r)
		s.assign(b, n)
	case !r.recalled && r.hurry && r.fallback != exchange.Rescue && r.eta > n.lastCall(s) && s.hasSoonerSource(r, r.eta.Add(-recallTrips*r.from.rtt)):
		s.recall(r)
	case r.owner == nil:
		r.owner = n.owner
	}
}

// finalCall reports whether it is too late to wait for a peer, even at the price
// of getting b twice. An origin that is itself behind is no help.
func (s *Scheduler) finalCall(b unit.Block, n need) bool {
	o := s.originFor(b)
	if o == nil {
		return false
	}
	at := n.due.Add(-time.Duration(finalLead * float64(s.lead)))
	if n.starting {
		at = n.owner.target.Add(2 * o.rtt)
	}
	return s.now >= at && o.eta(true, 1) < n.due.Add(s.lead/2)
}

// outdated reports whether r waits too far back in its supplier's queue for n: it was
// made before a seek, or it would hold up a start for longer than the origin.
func (s *Scheduler) outdated(r *request, n need) bool {
	if !r.hurry {
		return r.due.Sub(n.due) > promoteBy
	}
	p, o := r.from, s.originFor(r.piece.Block())
	if !n.starting || p.origin || o == nil {
		return false
	}
	place := p.place(r)
	arrives := s.now.Add(time.Duration(place) * p.perBlock)
	if p.pending && s.now > p.readyAt.Add(p.rtt) {
		arrives = arrives.Add(p.rtt) // a late answer means a busy uplink
	}
	// The first may be half sent.
	return place > 1 && arrives > max(n.owner.target.Add(o.rtt), o.eta(true, 1))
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
	limit := p.eta(r.hurry, 0)
	if p.strikes > 1 {
		limit = never
	}
	switch {
	// A relaxed or recalled request ends only when its supplier has gone silent.
	case (r.relaxed || r.recalled) && !silent || !s.hasSoonerSource(r, limit):
		r.eta, r.sent, r.delivered = p.eta(r.hurry, 0), s.now, p.delivered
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
		if p != r.from && (p.has.Has(r.piece.Block()) || r.rows && s.codings.spareRow(p, r.piece.Stripe) != 0) && p.eta(r.hurry, 1) < limit {
			return true
		}
	}
	return false
}
