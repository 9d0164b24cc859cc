// Package lips chooses partners by lifetime, after Moraes and Duarte's LIPS: peers
// that began at about the same time want, and hold, the same part of a video.
package lips

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// Counter is a viewer's lifetime and playhead as they stood at one instant on the
// holder's clock. Both are counted on from there, so no clocks need agree.
type Counter struct {
	At       unit.Instant
	Lifetime time.Duration
	Position unit.MediaTime
	Speed    float64
}

// Advance returns c as it stands at now.
func (c Counter) Advance(now unit.Instant) Counter {
	passed := now.Sub(c.At)
	return Counter{now, c.Lifetime + passed, c.Position + unit.MediaTime(float64(passed)*c.Speed), c.Speed}
}

// Peer is a candidate or a partner.
type Peer[P comparable] struct {
	ID P
	Counter
	// Useful says that a partner has blocks of interest.
	Useful bool
}

// Params are the paper's constants.
type Params struct {
	// Partners is how many partners a viewer looks for, besides the origin.
	Partners int
	// Ring is R, the width of each ring.
	Ring time.Duration
	// Rings is A, the number of rings tried before the origin is added.
	Rings int
	// Period is the time between updates.
	Period time.Duration
}

// Default returns the node's parameters. The rings reach as far as the longer of
// the paper's two settings, in steps as fine as the shorter.
func Default() Params {
	return Params{Partners: 8, Ring: 10 * time.Second, Rings: 40, Period: 10 * time.Second}
}

// Decision is the outcome of one update.
type Decision[P comparable] struct {
	Add, Drop []P
	// Origin says that the rings ran out with room left, so the origin is added.
	Origin bool
}

// Lag returns how far other is ahead of self. That is the difference in lifetime
// while both have played straight through. Once either has paused or jumped its
// lifetime no longer says what it holds, and positions are compared.
func (p Params) Lag(self, other Counter) time.Duration {
	if p.straight(self) && p.straight(other) {
		return other.Lifetime - self.Lifetime
	}
	return (other.Position - self.Position).Duration()
}

func (p Params) straight(c Counter) bool { return (c.Lifetime - c.Position.Duration()).Abs() < p.Ring }

// Update is the paper's Algorithm 1, with its replacement of the worst partner.
// Run it every Period and after a pause or a seek. Neither list holds the origin
// or self, and candidates holds no partner.
func Update[P comparable](p Params, now unit.Instant, self Counter, partners, candidates []Peer[P], rng *rand.Rand) Decision[P] {
	self = self.Advance(now)
	room := max(0, p.Partners-len(partners))
	worst, replace := worstOf(p, self, partners)
	if replace && len(partners) > p.Partners {
		return Decision[P]{Drop: []P{worst}} // those beyond the places get no successor
	}
	want := room
	if replace && room == 0 {
		want = 1
	}
	d := Decision[P]{Add: expand(p, self, candidates, want, rng)}
	d.Origin = len(d.Add) < room
	if len(d.Add) > room {
		d.Drop = []P{worst}
	}
	return d
}

// worstOf returns the farthest of the partners that are of no use.
func worstOf[P comparable](p Params, self Counter, partners []Peer[P]) (worst P, ok bool) {
	farthest := time.Duration(-1)
	for _, q := range partners {
		if lag := p.Lag(self, q.Advance(self.At)).Abs(); !q.Useful && lag > farthest {
			worst, farthest = q.ID, lag
		}
	}
	return worst, farthest >= 0
}

// expand takes candidates ring by ring. Within a ring those ahead come first, as
// they hold what comes next, and chance spreads the load among equals.
func expand[P comparable](p Params, self Counter, candidates []Peer[P], want int, rng *rand.Rand) []P {
	if want == 0 {
		return nil
	}
	type ranked struct {
		id   P
		rank int
	}
	var near []ranked
	for _, c := range candidates {
		lag := p.Lag(self, c.Advance(self.At))
		if ring := lag.Abs() / p.Ring; ring < time.Duration(p.Rings) {
			r := ranked{c.ID, 2 * int(ring)}
			if lag < 0 {
				r.rank++
			}
			near = append(near, r)
		}
	}
	rng.Shuffle(len(near), func(i, j int) { near[i], near[j] = near[j], near[i] })
	slices.SortStableFunc(near, func(a, b ranked) int { return a.rank - b.rank })
	var chosen []P
	for _, r := range near[:min(want, len(near))] {
		chosen = append(chosen, r.id)
	}
	return chosen
}
