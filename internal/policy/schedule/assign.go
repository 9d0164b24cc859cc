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
	if !s.mayFetch(n.hurry) || s.codings.filled(b.Stripe()) {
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
		if peer.from != nil && peer.eta <= origin.eta(true, 1) && !s.finalCall(b, n) {
			s.fetch(peer.from, peer.piece, n, exchange.NoFallback)
		} else if len(origin.queue) < exchange.MaxQueued {
			s.fetch(origin, exchange.Original(b), n, exchange.Rescue)
		}
	case !origin.open(s.now, n.hurry) || s.suppliers.holders(b) > 0 || n.rows && s.codings.rowsSuffice(s.suppliers, b.Stripe()):
	case !s.unheld.seeded.Has(b):
		s.fetch(origin, exchange.Original(b), n, exchange.NoFallback)
	case s.unheld.unreached:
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
	return s.now < s.noRescueUntil && s.unheld.seeded.Has(b) && !s.unheld.unreached
}

// scarce reports whether the peers that hold b are together hardly faster than playing.
func (s *Scheduler) scarce(b unit.Block, n need) bool {
	var rate unit.Rate
	for _, p := range s.suppliers {
		if !p.origin && p.has.Has(b) {
			rate += unit.RateOf(s.layout.BlockSize, p.perBlock)
		}
	}
	return !n.rows && (rate > 0 || s.unheld.seeded.Has(b)) && rate < s.layout.Bitrate()*scarceBelow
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
		if !p.peerlike() || len(p.queue) >= exchange.MaxQueued || needRoom && !p.open(s.now, n.hurry) || p.probation && !s.canSpare(n) {
			continue
		}
		piece := exchange.Original(b)
		if !p.has.Has(b) {
			if !n.rows || !n.hurry && !s.codings.mayCode(piece.Stripe) {
				continue
			}
			if piece.Row = s.codings.spareRow(p, piece.Stripe); piece.Row == 0 {
				continue
			}
		}
		eta := p.eta(n.hurry, 1)
		if p.inBurst() && eta <= n.lastCall(s) {
			return offer{p, piece, eta}
		}
		if best.from == nil || eta < best.eta {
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
	if o := s.origin; o != nil && o.failing() && len(o.queue) == 0 && o.has.Has(b) && s.suppliers.holders(b) == 0 {
		s.fetch(o, exchange.Original(b), n, exchange.Unreachable)
	}
}
