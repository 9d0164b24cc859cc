package partners

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

const (
	// maxCandidates bounds each list of peers that a download has heard of.
	maxCandidates = 256
	// A candidate is dialled again after rest, or after starvedRest by a download with no source.
	rest        = time.Minute
	starvedRest = 3 * time.Second
)

// viewer is the last news of a peer that plays the video.
type viewer struct {
	peer ID
	lips.Counter
	until  unit.Instant
	gossip bool // or else the DHT named it
}

// holder is a peer's static record.
type holder struct {
	peer ID
	*temporal.Record
	until unit.Instant
}

type attempt struct {
	peer ID
	at   unit.Instant
}

// candidates are the peers that gossip and the DHT have named.
type candidates struct {
	viewers []viewer
	holders []holder
	tried   []attempt
	// changed says that the last choice is out of date.
	changed bool
	// At replaceAt, up to replace partners that are of no use may be replaced.
	replaceAt unit.Instant
	replace   int
}

func (c *candidates) reconsider(partners int) {
	c.replaceAt, c.replace = longAgo, max(c.replace, partners)
}

// put adds to a list, in place of a random entry if it is full.
func put[T any](list []T, v T, rng *rand.Rand) []T {
	if len(list) < maxCandidates {
		return append(list, v)
	}
	list[rng.IntN(len(list))] = v
	return list
}

func (c *candidates) viewer(p ID) *viewer {
	for i := range c.viewers {
		if c.viewers[i].peer == p {
			return &c.viewers[i]
		}
	}
	return nil
}

func (c *candidates) sight(v viewer, rng *rand.Rand) {
	if old := c.viewer(v.peer); old != nil {
		old.Counter, old.until = v.Counter, max(old.until, v.until)
	} else {
		c.viewers, c.changed = put(c.viewers, v, rng), true
	}
}

// expire forgets what has gone stale, so that the dead are not dialled for ever.
func (c *candidates) expire(now unit.Instant) {
	c.viewers = slices.DeleteFunc(c.viewers, func(v viewer) bool { return v.until <= now })
	c.holders = slices.DeleteFunc(c.holders, func(h holder) bool { return h.until <= now })
	c.tried = slices.DeleteFunc(c.tried, func(a attempt) bool { return now.Sub(a.at) >= rest })
}

func (c *candidates) try(now unit.Instant, p ID) {
	c.tried = append(slices.DeleteFunc(c.tried, func(a attempt) bool { return a.peer == p }), attempt{p, now})
}

func (e Sighted) apply(m *Machine) {
	if e.Peer != m.cfg.Self {
		m.candidates.sight(viewer{e.Peer, e.Counter, e.Until, true}, m.rng)
	}
}

func (e Found) apply(m *Machine) {
	c, r := &m.candidates, e.Record
	h := holder{e.Peer, r, m.now.Add(r.TTL - e.Age)}
	if e.Peer == m.cfg.Self {
		return
	}
	if r.Kind == temporal.Playing {
		// A record has no lifetime, so the viewer is taken to have played straight through.
		at := unit.MediaTime(r.PositionAt(e.Age))
		c.sight(viewer{e.Peer, lips.Counter{At: m.now, Lifetime: at.Duration(), Position: at, Speed: r.Speed}, h.until, false}, m.rng)
	} else if i := slices.IndexFunc(c.holders, func(old holder) bool { return old.peer == h.peer && old.Kind == h.Kind }); i >= 0 {
		c.holders[i] = h
	} else {
		c.holders = put(c.holders, h, m.rng)
	}
	c.changed = true
}

// Viewers returns how many viewers are known, this one included.
func (m *Machine) Viewers() (n int) {
	for i := range m.candidates.viewers {
		if m.candidates.viewers[i].until > m.now {
			n++
		}
	}
	return n + 1
}
