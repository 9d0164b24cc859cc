package lips

import (
	"math/rand/v2"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// Gap is the mean time between announcements that a whole swarm aims at.
	Gap = 4 * time.Second
	// MinInterval is the least time between one member's announcements.
	MinInterval = 5 * time.Second
	// paceWindow is how long announcements are counted before the pace changes.
	paceWindow = 8 * Gap
	// maxStretch times a full member table is about a million members.
	maxStretch = 4096
)

// Pace spaces one member's announcements so that the swarm makes about one every
// Gap, however large it is. The interval grows with the members that are known,
// and stretches while more is heard than that, as in a swarm too large to list.
// The zero value announces at once.
type Pace struct {
	spoke   bool
	last    unit.Instant
	jitter  float64
	changed bool

	window  unit.Instant
	heard   int
	stretch float64
}

// Heard counts another member's announcement.
func (p *Pace) Heard() { p.heard++ }

// Changed asks for an early announcement, after a pause or a seek. It is granted
// only while the swarm is quiet enough.
func (p *Pace) Changed() { p.changed = true }

// Interval returns the mean time between this member's announcements.
func (p *Pace) Interval(members int) time.Duration {
	return time.Duration(float64(max(2*MinInterval, time.Duration(members)*Gap)) * max(1, p.stretch))
}

// Due reports whether to announce now. Call it every few seconds.
func (p *Pace) Due(now unit.Instant, members int, rng *rand.Rand) bool {
	const usual = int(paceWindow / Gap)
	if passed := now.Sub(p.window); passed >= paceWindow {
		load := float64(p.heard) * float64(Gap) / float64(passed)
		// Only a clear excess stretches, so that chance does not silence a small swarm.
		p.stretch = min(max(1, max(1, p.stretch)*min(max(load/1.5, 0.5), 2)), maxStretch)
		p.window, p.heard = now, 0
	}
	since := now.Sub(p.last)
	early := (!p.spoke || p.changed && since >= MinInterval) && p.heard < 2*usual && p.stretch <= 2
	if !early && float64(since) < float64(p.Interval(members))*(0.5+p.jitter) {
		return false
	}
	p.spoke, p.changed, p.last, p.jitter = true, false, now, rng.Float64()
	return true
}
