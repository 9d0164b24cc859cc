package schedule

import (
	"math/bits"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// locateAfter lets a block that is on its way to a partner get there.
	locateAfter = 300 * time.Millisecond
	// patience is enough to dial the peer that the origin names.
	patience = 1500 * time.Millisecond
)

// orphans are the blocks that the origin has seeded but no partner holds. The
// origin is asked who has the first of them; if that leads nowhere, it is asked
// for the blocks themselves.
type orphans struct {
	seeded unit.BlockSet
	// first is the first orphan; there has been one since since.
	first            unit.Block
	since            unit.Instant
	waiting, located bool
	unreached        bool
}

// served notes that the origin sent b without a fallback. If b was thought to be
// seeded, its holder has left, with all else that it had.
func (o *orphans) served(origin *supplier, b unit.Block) {
	if !origin.generous && o.waiting && o.located && o.first == b {
		*o = orphans{}
	}
}

// reconsider stops burdening the origin when a peer has shown a sign of life.
func (o *orphans) reconsider(s *Scheduler, p *supplier) {
	if o.unreached && !p.origin && !p.pending && s.now.Sub(o.since) > 2*patience {
		o.unreached, o.waiting = false, false
	}
}

func (o *orphans) plan(s *Scheduler) {
	origin := s.usableOrigin()
	if origin == nil || o.unreached || s.paused(false) {
		return
	}
	// The wait ends when a peer turns up with a block, not when the origin rescues it,
	// nor when it names a holder that may never answer.
	held, rumoured := false, false
	for _, p := range s.suppliers {
		if o.waiting && !p.origin && !p.failing() && p.has.Has(o.first) {
			held, rumoured = held || !p.pending, true
		}
	}
	o.waiting = o.waiting && !held
	b, n, ok := o.find(s)
	switch {
	case !ok:
		o.waiting = o.waiting && (rumoured || s.requested.Has(o.first))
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
	case waited < locateAfter+patience+4*origin.rtt:
		s.wakeAt(o.since.Add(locateAfter + patience + 4*origin.rtt))
	default:
		o.unreached = true
		s.wakeAt(s.now)
	}
}

// find returns the first orphan that matters: one that is played soon, or any
// when there is nothing else to fetch.
func (o *orphans) find(s *Scheduler) (unit.Block, need, bool) {
	locating := o.waiting && s.requested.Has(o.first)
	if locating {
		return 0, need{}, false
	}
	idle := true
	for _, p := range s.suppliers {
		idle = idle && (len(p.queue) == 0 || p.strikes > 0)
	}
	for _, c := range s.cursors {
		run := s.zone(c, 2*s.hurry)
		if idle {
			run.End = s.reach(c)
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

func (o *orphans) firstIn(s *Scheduler, run unit.Run) (unit.Block, bool) {
	run.Start = s.have.NextAbsent(run.Start)
	run.End = min(run.End, s.blocks, run.Start+scanLimit)
	for i := int(run.Start / 64); unit.Block(i)*64 < run.End; i++ {
		word := run.Word(i) & o.seeded.Word(i) &^ s.have.Word(i) &^ s.requested.Word(i)
		if word == 0 {
			continue
		}
		for word &^= s.heldByPeers(i); word != 0; word &= word - 1 {
			b := unit.Block(i*64 + bits.TrailingZeros64(word))
			if !s.filled(b.Stripe()) && (!s.hasRows || !s.rowsSuffice(b.Stripe())) {
				return b, true
			}
		}
	}
	return 0, false
}
