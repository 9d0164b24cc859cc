package schedule

import "github.com/tdht-project/tdht/internal/unit"

// falseOffers counts the peers that have lately offered blocks and given none. Each is
// found out in seconds, but a new identity is free, and while any peer offers a block
// the origin is not asked for it until the last call. So after several, every peer is on
// probation until it has delivered: it gets one request at a time, none that presses, and
// counts as no holder.
type falseOffers struct {
	count int
	last  unit.Instant
}

func (f *falseOffers) add(now unit.Instant, p *supplier) {
	if !p.offeredFalsely {
		p.offeredFalsely, f.count, f.last = true, f.count+1, now
	}
}

// review brings the count up to date with p's record.
func (f *falseOffers) review(now unit.Instant, p *supplier, proven bool) {
	switch {
	case now.Sub(f.last) > falseOfferMemory && f.count > 0:
		f.count = 0
	case p.delivered == 0 && !p.origin && (p.strikes > 1 || p.strikes == 1 && now.Sub(p.struck) > workingSlack):
		f.add(now, p)
	case proven && p.offeredFalsely: // it was only slow
		p.offeredFalsely, f.count = false, max(f.count-1, 0)
	}
}

// proven reports whether p has delivered enough to be believed.
func (s *Scheduler) proven(p *supplier) bool {
	return p.delivered >= probationBlocks || unit.Bytes(p.delivered)*s.layout.BlockSize >= s.layout.Bitrate().In(probationTime)
}

// onProbation is never true without an origin, since there is then nobody better to ask,
// nor while the processor is full, which makes every peer look silent.
func (s *Scheduler) onProbation(p *supplier) bool {
	return s.falseOffers.count >= maxFalseOffers && !p.origin && !s.proven(p) && s.usableOrigin() != nil &&
		(s.cfg.Contended == nil || !s.cfg.Contended())
}

// canSpare reports whether a request for n could time out before it is in the hurry zone.
func (s *Scheduler) canSpare(n need) bool {
	return !n.hurry && n.due.Sub(s.now) > s.hurry+workingSlack
}
