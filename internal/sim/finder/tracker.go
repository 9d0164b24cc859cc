package finder

import (
	"maps"
	"slices"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/unit"
)

// Tracker is the discovery of the LIPS paper, in which every viewer knows all
// others. It serves one video.
type Tracker struct {
	World  *engine.World
	Params lips.Params
	// Random hides lifetimes, which leaves LIPS to pick by chance. The worst
	// partner is still replaced.
	Random  bool
	members []*tracked
}

type tracked struct {
	*Tracker
	v          *engine.Viewing
	began, due unit.Instant
}

// Attend implements engine.Discovery.
func (t *Tracker) Attend(v *engine.Viewing) engine.Finder {
	m := &tracked{Tracker: t, v: v, began: t.World.Now()}
	t.members = append(t.members, m)
	return m
}

// Changed implements engine.Discovery. A tracker keeps no records.
func (t *Tracker) Changed(*engine.Holding) {}

func (m *tracked) Close() {
	m.members = slices.DeleteFunc(m.members, func(other *tracked) bool { return other == m })
}

func (m *tracked) counter() lips.Counter {
	now := m.World.Now()
	if m.Random {
		return lips.Counter{At: now}
	}
	return lips.Counter{At: now, Lifetime: now.Sub(m.began), Position: m.v.Position(), Speed: m.v.Speed()}
}

func (m *tracked) Tick(jumped bool) {
	now := m.World.Now()
	if now < m.due && !jumped || !m.v.Incomplete() {
		return
	}
	m.due = now.Add(m.Params.Period)
	useful := maps.Collect(m.v.Partners())
	var partners, candidates []lips.Peer[*engine.Node]
	for _, other := range m.members {
		p := lips.Peer[*engine.Node]{ID: other.v.Node, Counter: other.counter(), Useful: useful[other.v.Node]}
		if _, partner := useful[p.ID]; partner {
			partners = append(partners, p)
		} else if other != m {
			candidates = append(candidates, p)
		}
	}
	d := lips.Update(m.Params, now, m.counter(), partners, candidates, m.World.Rand())
	for _, n := range d.Drop {
		m.v.Drop(n)
	}
	for _, n := range d.Add {
		m.v.Offer(n)
	}
}
