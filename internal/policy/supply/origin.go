package supply

import (
	"slices"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// seeded reports whether q asks the origin, with no fallback that counts, for a block that
// another receiver has.
func (s *Supplier) seeded(r *receiver, q queued) bool {
	if r.swarm == nil || q.piece.Row.Coded() || q.fallback == exchange.Unreachable || q.fallback == exchange.Rescue && s.rescues(r, q.piece.Block()) {
		return false
	}
	return r.swarm.elsewhere(r, q.piece.Block())
}

// rescues reports whether the origin can afford to rescue b. In a crowd, with its processor full,
// rescues would keep it from welcoming newcomers. It goes on with those of rare blocks, or the
// whole crowd would wait for their few holders' uplinks.
func (s *Supplier) rescues(r *receiver, b unit.Block) bool {
	crowded := s.cfg.Crowd > 0 && len(r.swarm.members) > s.cfg.Crowd
	return s.now >= s.seedOnlyUntil && (!s.contended || !crowded || r.swarm.tally(r.reach).copies[b] < plenty)
}

// premature reports whether req asks the origin, long before its player needs it, for a
// second copy of a block, since r cannot reach those who have the first. Someone who
// can be reached by both may come by it in time.
func (s *Supplier) premature(r *receiver, req exchange.Request) bool {
	if r.swarm == nil || s.cfg.Generous || req.Piece.Row.Coded() || req.Due <= secondCopyLead || req.Due >= exchange.NoDeadline {
		return false
	}
	b := req.Piece.Block()
	return r.reach == unit.ReachHardNAT && r.swarm.tally(unit.ReachOpen).seeded.Has(b) && !r.holds.Has(b) && !r.swarm.elsewhere(r, b)
}

// refer refuses r's seeded requests if the first is one. What was not seeded when it
// was asked for is decided as late as possible: of receivers that ask for the same
// blocks, each gets different ones.
func (s *Supplier) refer(r *receiver) bool {
	if s.cfg.Generous || !s.seeded(r, r.queue[0]) {
		return false
	}
	var pieces []exchange.Piece
	r.queue = slices.DeleteFunc(r.queue, func(q queued) bool {
		if !s.seeded(r, q) {
			return false
		}
		pieces = append(pieces, q.piece)
		return true
	})
	s.referTo(r, pieces)
	return true
}

// referTo refuses seeded pieces, and names holders of the first.
func (s *Supplier) referTo(r *receiver, pieces []exchange.Piece) {
	first := pieces[0].Block()
	s.actions = append(s.actions, Refuse{
		Peer: r.peer, Pieces: pieces, Reason: exchange.Elsewhere,
		Holders: r.swarm.holders(s.now, r, first, named),
		Seeded:  unit.Run{Start: first, End: r.swarm.tally(r.reach).seeded.NextAbsent(first)},
	})
}

// checkLoad makes an overloaded origin stop rescuing for a while, and only seed. It
// cannot give everyone a copy, so copies must come from peers.
func (s *Supplier) checkLoad() {
	if len(s.swarms) == 0 || s.now < s.checkAt {
		return
	}
	s.checkAt = s.now.Add(checkEvery)
	var backlog unit.Bytes
	for _, r := range s.active {
		// No peer can overload it by taking more than its share.
		if r.budget.paidAt <= s.now {
			backlog += unit.Bytes(s.credible(r)) * r.layout.BlockSize
		}
	}
	if s.uplink.rate().Time(backlog) >= overload && len(s.active) > s.cfg.Slots/2 {
		s.seedOnlyUntil = s.now.Add(overload)
	}
	s.contended = s.cfg.Contended != nil && s.cfg.Contended()
}

// taper slows the rescue of one receiver from the origin's rate r_S down to the
// bitrate r_B, by CODAS's δ each second, so that peers get a chance to take over.
type taper struct {
	began, last, next unit.Instant
	start             unit.Rate
}

func (t *taper) spend(now unit.Instant, uplink unit.Rate, l *unit.Layout) {
	if t.start == 0 || now.Sub(t.last) > episodeGap {
		*t = taper{began: now, start: uplink}
	}
	rS, rB := float64(t.start), float64(l.Bitrate())
	volume := float64(l.Bitrate().In(rescueVolume))
	delta := (rS*rS - rB*rB) / max(2*volume-rS-rB, rB)
	rate := unit.Rate(max(rS-delta*now.Sub(t.began).Seconds(), rB))
	t.last, t.next = now, now.Add(rate.Time(l.BlockSize))
}

// taperedUntil returns when r's first request may be sent.
func (s *Supplier) taperedUntil(r *receiver) unit.Instant {
	q := r.queue[0]
	if r.swarm == nil || s.cfg.Generous || q.fallback != exchange.Rescue || !r.swarm.elsewhere(r, q.piece.Block()) {
		return s.now
	}
	return min(r.taper.next, q.due.Add(-exchange.Imminent))
}
