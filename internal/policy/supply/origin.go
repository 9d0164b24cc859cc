package supply

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// named is how many holders a refusal names.
	named = 2
	// imminent is a deadline so near that neither the taper nor the pace holds it back.
	imminent = exchange.Imminent
	// rescueVolume is CODAS's S in playing time: the working zone.
	rescueVolume = time.Minute
	// swamped is a hurried backlog that peers would clear sooner, handshakes and all.
	swamped = 2 * time.Second
	// With a backlog of drowned it rescues nobody for a while, and only seeds: it
	// cannot give everyone a copy, so copies must come from peers.
	drowned = 6 * time.Second
	// shedEvery is how often a swamped origin names holders.
	shedEvery = 500 * time.Millisecond
	// episodeGap without a rescue, and the next starts at full speed again.
	episodeGap = 5 * time.Second
)

// seeded reports whether q asks the origin, with no fallback that counts, for a block that
// another receiver has.
func (s *Supplier) seeded(r *receiver, q queued) bool {
	pleads := q.fallback == exchange.Unreachable || q.fallback == exchange.Rescue && s.now >= s.seedOnlyUntil
	if r.swarm == nil || pleads || q.piece.Row.Coded() {
		return false
	}
	return r.swarm.elsewhere(r, q.piece.Block())
}

// refer refuses r's seeded requests if the first is one. This is decided as late
// as possible: of receivers that ask for the same blocks, each gets different ones.
func (s *Supplier) refer(r *receiver) bool {
	if s.cfg.Generous || !s.seeded(r, r.queue[0]) {
		return false
	}
	first := r.queue[0].piece.Block()
	refusal := Refuse{
		Peer: r.peer, Reason: exchange.Elsewhere,
		Holders: r.swarm.holders(r, first, named),
		Seeded:  unit.Run{Start: first, End: r.swarm.tally(r.reach).seeded.NextAbsent(first)},
	}
	r.queue = slices.DeleteFunc(r.queue, func(q queued) bool {
		if !s.seeded(r, q) {
			return false
		}
		refusal.Pieces = append(refusal.Pieces, q.piece)
		return true
	})
	s.actions = append(s.actions, refusal)
	return true
}

// shed tells the receivers that wait at a swamped origin who else has their blocks.
func (s *Supplier) shed() {
	if len(s.swarms) == 0 || s.now < s.shedAt {
		return
	}
	s.shedAt = s.now.Add(shedEvery)
	var backlog unit.Bytes
	for _, r := range s.active {
		// No peer can swamp it by taking more than its share.
		if r.budget.paidAt <= s.now {
			backlog += unit.Bytes(s.credible(r)) * r.layout.BlockSize
		}
	}
	wait := s.uplink.rate().Time(backlog)
	if wait >= drowned && len(s.active) > s.cfg.Slots/2 {
		s.seedOnlyUntil = s.now.Add(drowned)
	}
	if wait < swamped {
		return
	}
	for _, r := range s.active {
		if r.swarm == nil || r.hurried() == 0 {
			continue
		}
		at := r.queue[0].piece.Block()
		holders := r.swarm.holders(r, at, 1)
		s.actions = append(s.actions, Warn{r.peer, s.backlog(r, r.queue[0].due), holders, at})
	}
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
	return min(r.taper.next, q.due.Add(-imminent))
}
