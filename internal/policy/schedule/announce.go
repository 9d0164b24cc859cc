package schedule

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
)

func (e SupplierJoined) apply(s *Scheduler) {
	p := s.suppliers.find(e.Peer)
	if p == nil {
		p = &supplier{v: &s.video, peer: e.Peer, recovered: s.now}
		s.suppliers = append(s.suppliers, p)
	}
	p.origin, p.generous, p.has, p.rows = e.Origin, e.Generous, e.Has, e.Rows
	p.rtt, p.readyAt = max(e.RTT, time.Millisecond), s.now
	if p.pending = e.Pending; p.pending {
		p.readyAt = s.now.Add(p.rtt)
	}
	uplink := e.Uplink
	switch {
	case uplink > 0:
	case p.rtt < lanRTT:
		uplink = lanUplink
	case p.origin:
		uplink = originUplink
	default:
		uplink = peerUplink
	}
	// The rate is only a claim, so it counts for no more than a LAN.
	p.prior = min(uplink, lanUplink).Time(s.layout.BlockSize)
	if p.delivered == 0 {
		p.perBlock = p.prior
	}
	if p.origin {
		s.origin, s.unheld = p, unheld{seeded: e.Seeded}
	}
	s.unheld.reconsider(s, p)
	s.dropUnservable(p)
	for b := e.Sending.Start; b < min(e.Sending.End, s.blocks); b++ {
		if !s.have.Has(b) && !s.requested.Has(b) {
			s.track(p, exchange.Original(b), need{due: s.now, hurry: true, starting: true}, exchange.NoFallback)
		}
	}
}

func (e SupplierLeft) apply(s *Scheduler) {
	if e.Corrupt {
		s.codings.forgetRowsFrom(e.Peer)
	}
	p := s.suppliers.find(e.Peer)
	if p == nil {
		return
	}
	if e.Corrupt {
		s.falseOffers.add(s.now, p)
	}
	for len(p.queue) > 0 {
		s.untrack(p.queue[0])
	}
	s.suppliers = slices.DeleteFunc(s.suppliers, func(q *supplier) bool { return q == p })
	if p == s.origin {
		s.origin = nil
	}
}

func (e Announced) apply(s *Scheduler) {
	p := s.suppliers.find(e.Peer)
	if p == nil {
		return
	}
	for _, run := range e.Dropped {
		p.has.RemoveRun(run)
	}
	for _, run := range e.Added {
		p.has.AddRun(run)
	}
	if len(e.Dropped) > 0 {
		s.dropUnservable(p)
	}
}

func (e Warned) apply(s *Scheduler) {
	p := s.suppliers.find(e.Peer)
	if p == nil {
		return
	}
	// The warning is a round trip old by the time that the first piece follows it.
	ready := s.now.Add(min(e.Wait, s.hurry) - p.rtt)
	if ready <= p.readyAt {
		return
	}
	p.readyAt = ready
	ahead := 0
	for _, r := range p.queue {
		if !r.hurry || r.recalled {
			continue
		}
		ahead++
		r.eta = max(r.eta, p.eta(true, ahead-p.hurried))
		s.setTimer(r)
	}
}

func (e Pinged) apply(s *Scheduler) {
	if p := s.suppliers.find(e.Peer); p != nil {
		p.rtt = max(e.RTT, time.Millisecond)
	}
}

func (e RowsAnnounced) apply(s *Scheduler) {
	if p := s.suppliers.find(e.Peer); p != nil {
		p.rows = e.Rows
		s.dropUnservable(p)
	}
}

// dropUnservable forgets the requests that p turns out to be unable to serve.
func (s *Scheduler) dropUnservable(p *supplier) {
	for _, r := range slices.Clone(p.queue) {
		if !p.holds(r.piece) {
			s.untrack(r)
		}
	}
}
