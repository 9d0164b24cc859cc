package schedule

import (
	"math/bits"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// unheld is the blocks that the origin has seeded but no partner holds. The
// origin is asked who has the first of them; if that leads nowhere, it is asked
// for the blocks themselves.
type unheld struct {
	seeded unit.BlockSet
	// first is the first of them, and since is when the wait for a holder began.
	first     unit.Block
	since     unit.Instant
	waiting   bool
	located   bool // the origin has been asked for a holder
	unreached bool // and that has led nowhere
}

// reconsider stops burdening the origin when a peer has shown a sign of life.
func (o *unheld) reconsider(s *Scheduler, p *supplier) {
	if o.unreached && !p.origin && !p.pending && !s.onProbation(p) && s.now.Sub(o.since) > 2*dialTime {
		o.unreached, o.waiting = false, false
	}
}

func (o *unheld) plan(s *Scheduler) {
	origin := s.usableOrigin()
	if origin == nil || o.unreached || s.store.paused(s.now, false) {
		return
	}
	// The wait ends when a peer turns up with a block, not when the origin rescues it,
	// nor when it names a holder that may never answer.
	held, named := false, false
	for _, p := range s.suppliers {
		if o.waiting && !p.origin && !p.failing() && p.has.Has(o.first) {
			held, named = held || !p.pending, true
		}
	}
	o.waiting = o.waiting && !held
	b, n, ok := o.find(s)
	switch {
	case !ok:
		o.waiting = o.waiting && (named || s.requested.Has(o.first))
		return
	case !o.waiting:
		o.since, o.waiting, o.located = s.now, true, false
	}
	o.first = b
	switch waited := s.now.Sub(o.since); {
	case waited < locateAfter:
		s.wakeAt(o.since.Add(locateAfter))
	case !o.located:
		o.located = true
		s.fetch(origin, exchange.Original(b), n, exchange.NoFallback)
	case waited < locateAfter+dialTime+dialTrips*origin.rtt:
		s.wakeAt(o.since.Add(locateAfter + dialTime + dialTrips*origin.rtt))
	default:
		o.unreached = true
		s.wakeAt(s.now)
	}
}

// find returns the first unheld block that matters: one that is played soon, or any
// when there is nothing else to fetch.
func (o *unheld) find(s *Scheduler) (unit.Block, need, bool) {
	locating := o.waiting && s.requested.Has(o.first)
	if locating {
		return 0, need{}, false
	}
	idle := true
	for _, p := range s.suppliers {
		idle = idle && (len(p.queue) == 0 || p.strikes > 0)
	}
	for _, c := range s.cursors {
		run := c.zone(2 * s.hurry)
		if idle {
			run.End = c.horizon()
		}
		if b, ok := o.firstIn(s, run); ok {
			return b, s.unhurried(c, b), true
		}
	}
	for _, run := range s.wanted {
		if b, ok := o.firstIn(s, run); ok && idle {
			return b, s.unhurried(nil, b), true
		}
	}
	return 0, need{}, false
}

func (o *unheld) firstIn(s *Scheduler, run unit.Run) (unit.Block, bool) {
	for i, word := range s.missingWords(run) {
		word &= o.seeded.Word(i) &^ s.requested.Word(i)
		if word == 0 {
			continue
		}
		for word &^= s.suppliers.held(i); word != 0; word &= word - 1 {
			b := unit.Block(i*64 + bits.TrailingZeros64(word))
			if !s.codings.filled(b.Stripe()) && (!s.hasRows || !s.codings.rowsSuffice(s.suppliers, b.Stripe())) {
				return b, true
			}
		}
	}
	return 0, false
}
