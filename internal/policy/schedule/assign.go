package schedule

import (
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
	if !s.downlinkOpen() || s.filled(b.Stripe()) {
		return
	}
	origin := s.usableOrigin()
	if origin != nil && !origin.has.Has(b) {
		origin = nil
	}
	lastCall := n.lastCall(s)
	pressing := n.starting || n.hurry && s.now >= lastCall
	peer := s.soonest(b, n, !pressing)
	switch {
	case peer.from != nil && (origin == nil || peer.eta <= lastCall):
		s.fetch(peer.from, peer.piece, n, exchange.NoPlea)
	case origin == nil:
		s.probe(b, n)
	case pressing:
		// The origin is spared when a peer is no later than it.
		if peer.from != nil && peer.eta <= s.eta(origin, true, 1) {
			s.fetch(peer.from, peer.piece, n, exchange.NoPlea)
		} else if len(origin.queue) < exchange.MaxQueued {
			s.fetch(origin, exchange.Original(b), n, exchange.Rescue)
		}
	case !origin.open(s.now, n.hurry) || s.holders(b) > 0 || n.rows && s.rowsSuffice(b.Stripe()):
	case !s.orphans.seeded.Has(b):
		s.fetch(origin, exchange.Original(b), n, exchange.NoPlea)
	case s.orphans.unreached:
		s.fetch(origin, exchange.Original(b), n, exchange.Unreached)
	}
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
	if o := s.origin; o != nil && len(o.queue) == 0 && o.has.Has(b) && s.holders(b) == 0 {
		s.fetch(o, exchange.Original(b), n, exchange.Unreached)
	}
}
