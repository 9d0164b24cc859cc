package schedule

import (
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// offer is a way to get a block, or to stand in for it.
type offer struct {
	from  *supplier
	piece exchange.Piece
	eta   unit.Instant
}

// assign chooses a supplier for b, or leaves it for a later step. Peers come
// first; the origin gives what nobody has, and what would otherwise be late.
func (s *Scheduler) assign(b unit.Block, n need) {
	if !s.mayFetch(n.hurry) || s.filled(b.Stripe()) {
		return
	}
	origin := s.originFor(b)
	lastCall := n.lastCall(s)
	pressing := n.starting || n.hurry && s.now >= lastCall
	if !pressing && n.hurry && origin != nil && !origin.generous && s.scarce(b, n) {
		if s.now >= s.drawn(b, n) && origin.open(s.now, true) {
			s.fetch(origin, exchange.Original(b), n, exchange.Rescue)
		}
		return // its few holders are better spent on later blocks
	}
	peer := s.soonest(b, n, !pressing || s.rescueRefused(b))
	switch {
	case peer.from != nil && (origin == nil || peer.eta <= lastCall):
		s.fetch(peer.from, peer.piece, n, exchange.NoFallback)
	case origin == nil:
		s.probe(b, n)
	case pressing:
		// The origin is spared when a peer is no later than it.
		if peer.from != nil && peer.eta <= s.eta(origin, true, 1) && !s.finalCall(b, n) {
			s.fetch(peer.from, peer.piece, n, exchange.NoFallback)
		} else if len(origin.queue) < exchange.MaxQueued {
			s.fetch(origin, exchange.Original(b), n, exchange.Rescue)
		}
	case !origin.open(s.now, n.hurry) || s.holders(b) > 0 || n.rows && s.rowsSuffice(b.Stripe()):
	case !s.orphans.seeded.Has(b):
		s.fetch(origin, exchange.Original(b), n, exchange.NoFallback)
	case s.orphans.unreached:
		s.fetch(origin, exchange.Original(b), n, exchange.Unreachable)
	}
}

// originFor returns the origin if it can be asked for b now, or nil.
func (s *Scheduler) originFor(b unit.Block) *supplier {
	if o := s.usableOrigin(); o != nil && o.has.Has(b) && !s.rescueRefused(b) {
		return o
	}
	return nil
}

func (s *Scheduler) rescueRefused(b unit.Block) bool {
	return s.now < s.noRescueUntil && s.orphans.seeded.Has(b) && !s.orphans.unreached
}

// finalCall reports whether it is too late to wait for a peer, even at the price
// of getting b twice. An origin that is itself behind is no help.
func (s *Scheduler) finalCall(b unit.Block, n need) bool {
	o := s.originFor(b)
	switch {
	case o == nil:
		return false
	case n.starting:
		return n.owner.target > 0 && s.now >= n.owner.target.Add(2*o.rtt) && s.eta(o, true, 1) < s.now.Add(minStart+2*o.rtt)
	}
	return s.now >= n.due.Add(-s.lead*7/10) && s.eta(o, true, 1) < n.due.Add(s.lead/2)
}

// missesStart reports whether r is too far back in its peer's queue to come near
// the start's target, and the origin would be sooner. Such a request has not been
// served yet, so moving it now saves the second copy that the final call costs.
func (s *Scheduler) missesStart(r *request, n need) bool {
	p := r.from
	if !n.starting || !r.hurry || p.origin || n.owner.target == 0 {
		return false
	}
	o := s.originFor(r.piece.Block())
	if o == nil {
		return false
	}
	place := p.place(r)
	if place == 1 {
		return false // it may be half sent
	}
	arrives := s.now.Add(time.Duration(place) * p.perBlock)
	if p.pending && s.now > p.readyAt.Add(p.rtt) {
		arrives = arrives.Add(p.rtt) // a late answer means a busy uplink
	}
	return arrives > max(n.owner.target.Add(o.rtt), s.eta(o, true, 1))
}

// scarce reports whether the peers that hold b are together hardly faster than playing.
func (s *Scheduler) scarce(b unit.Block, n need) bool {
	var rate unit.Rate
	for _, p := range s.suppliers {
		if !p.origin && p.has.Has(b) {
			rate += unit.RateOf(s.layout.BlockSize, p.perBlock)
		}
	}
	return !n.rows && (rate > 0 || s.orphans.seeded.Has(b)) && rate < s.layout.Bitrate()*5/4
}

// drawn returns when this receiver asks the origin for a scarce block. If all
// waited for the last call, the origin would send it to each. So each draws a time,
// mostly late, and the few that draw early pass the block on.
func (s *Scheduler) drawn(b unit.Block, n need) unit.Instant {
	u := float64(s.dice(b)) / (1 << 32)
	return n.lastCall(s).Add(-time.Duration(u * u * u * float64(s.hurry-s.lead)))
}

// dice returns 32 bits that depend on b and this receiver.
func (s *Scheduler) dice(b unit.Block) uint64 {
	x := (s.cfg.Seed + uint64(b)) * 0x9e3779b97f4a7c15
	return (x ^ x>>29) * 0xbf58476d1ce4e5b9 >> 32
}

// soonest returns the peer that would deliver b, or a coded piece in its place,
// first. If needRoom, peers whose pipeline is full are left out.
func (s *Scheduler) soonest(b unit.Block, n need, needRoom bool) (best offer) {
	for _, p := range s.suppliers {
		if !p.peerlike() || len(p.queue) >= exchange.MaxQueued || needRoom && !p.open(s.now, n.hurry) {
			continue
		}
		piece := exchange.Original(b)
		if !p.has.Has(b) {
			if !n.rows || !n.hurry && !s.mayCode(piece.Stripe) {
				continue
			}
			if piece.Row = s.spareRow(p, piece.Stripe); piece.Row == 0 {
				continue
			}
		}
		if eta := s.eta(p, n.hurry, 1); best.from == nil || eta < best.eta {
			best = offer{p, piece, eta}
		}
	}
	return best
}

// usableOrigin returns the origin unless it is absent or has stopped answering.
func (s *Scheduler) usableOrigin() *supplier {
	if s.origin == nil || s.origin.failing() {
		return nil
	}
	return s.origin
}

// probe keeps one request out at an origin that has stopped answering, so that
// its return is noticed.
func (s *Scheduler) probe(b unit.Block, n need) {
	if o := s.origin; o != nil && o.failing() && len(o.queue) == 0 && o.has.Has(b) && s.holders(b) == 0 {
		s.fetch(o, exchange.Original(b), n, exchange.Unreachable)
	}
}
