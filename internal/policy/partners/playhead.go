package partners

import (
	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// jump is the least move of the playhead that counts as a seek.
	jump = 5 * unit.Second
	// settle is how long a new speed must last to count. A player that has nothing
	// to ask for looks paused for less.
	settle = tick + tick/2
)

// Playhead is a viewer as others should see it.
type Playhead struct {
	Playing bool
	lips.Counter
	// Jumps counts its seeks, and Changes those, its pauses and its changes of speed.
	Jumps, Changes int
}

// tracker hides what is only a player's way of reading: the gaps between its
// requests, and the moments when it has nothing to ask for.
type tracker struct {
	last              Playhead
	duration          unit.MediaTime
	playedAt, speedAt unit.Instant // when it last played, and last kept its speed
}

func (t *tracker) step(now, began unit.Instant, playing bool, at unit.MediaTime, speed float64) Playhead {
	p, expected := &t.last, t.last.Advance(now)
	if playing {
		t.playedAt = now
	} else if p.Playing && now.Sub(t.playedAt) < Linger {
		playing, at, speed = true, min(expected.Position, t.duration), p.Speed
	}
	if !p.Playing || speed == p.Speed {
		t.speedAt = now
	} else if now.Sub(t.speedAt) <= settle {
		speed = p.Speed
	}
	if playing && p.Playing {
		jumped := (at - expected.Position).Duration().Abs() > jump.Duration()
		if jumped {
			p.Jumps++
		}
		if jumped || speed != p.Speed {
			p.Changes++
		}
	}
	p.Playing, p.Counter = playing, lips.Counter{At: now, Lifetime: now.Sub(began), Position: at, Speed: speed}
	return *p
}
