package discovery

import (
	"maps"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

const (
	// maxCandidates bounds each list of peers that a swarm has heard of.
	maxCandidates = 256
	// dialTime is how long an offer counts as a partner before it is one.
	dialTime = 2 * time.Second
	// A peer is offered again after restTime, or after starvedRest by a swarm with no source.
	restTime    = time.Minute
	starvedRest = 3 * time.Second
	// rowHolders is how many holders of rows are offered: 16, and spares for the dead.
	rowHolders = 32
)

// sighting is the last news of a viewer.
type sighting struct {
	lips.Counter
	via   string
	until unit.Instant
}

// holding is a static record, and when it expires.
type holding struct {
	temporal.Record
	until unit.Instant
}

// choice is what a swarm knows of possible partners.
type choice struct {
	params   lips.Params
	due      unit.Instant // of the next replacement
	replace  int          // how many may be replaced then
	stored   map[peer.ID]holding
	coded    map[peer.ID]holding
	offered  map[peer.ID]unit.Instant
	originAt unit.Instant // when the origin was last looked for

	mu      sync.Mutex // gossip adds viewers
	viewers map[peer.ID]sighting
}

func newChoice() choice {
	return choice{
		params: lips.Default(), replace: 1, viewers: map[peer.ID]sighting{}, offered: map[peer.ID]unit.Instant{},
		stored: map[peer.ID]holding{}, coded: map[peer.ID]holding{},
	}
}

// put makes room in a full list by dropping an arbitrary entry.
func put[V any](list map[peer.ID]V, p peer.ID, v V) {
	if _, known := list[p]; !known && len(list) == maxCandidates {
		for victim := range list {
			delete(list, victim)
			break
		}
	}
	list[p] = v
}

func (c *choice) sight(p peer.ID, s sighting) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if old, ok := c.viewers[p]; ok {
		s.via, s.until = old.via, max(s.until, old.until)
	}
	put(c.viewers, p, s)
}

func (c *choice) members() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.viewers) + 1
}

func (c *choice) hold(p peer.ID, h holding) {
	if h.Kind == temporal.Stored {
		put(c.stored, p, h)
	} else {
		put(c.coded, p, h)
	}
}

// expire forgets what has gone stale, so that the dead are not dialled for ever.
func (c *choice) expire(now unit.Instant) {
	for _, list := range []map[peer.ID]holding{c.stored, c.coded} {
		maps.DeleteFunc(list, func(_ peer.ID, h holding) bool { return h.until <= now })
	}
	maps.DeleteFunc(c.offered, func(_ peer.ID, at unit.Instant) bool { return now.Sub(at) >= restTime })
	c.mu.Lock()
	defer c.mu.Unlock()
	maps.DeleteFunc(c.viewers, func(_ peer.ID, s sighting) bool { return s.until <= now })
}

// jumped lets half the partners go at once, since they were chosen for another place.
func (c *choice) jumped() { c.due, c.replace = 0, c.params.Partners/2 }

func (c *choice) forgive() {
	clear(c.offered)
	c.originAt = 0
}
