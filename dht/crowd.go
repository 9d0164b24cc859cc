package dht

import (
	"maps"
	"slices"
	"time"

	"github.com/tdht-project/tdht/dht/internal/pb"
	"github.com/tdht-project/tdht/internal/policy/crowd"
	"github.com/tdht-project/tdht/temporal"
)

// crowds is a keeper's side of backing off. Only full keys have an entry.
type crowds struct {
	perKey   int
	lastTurn map[place]time.Duration
}

func newCrowds() crowds { return crowds{perKey: maxPerKey, lastTurn: map[place]time.Duration{}} }

// book returns how long an author that was just refused must wait.
func (c *crowds) book(now time.Duration, at place) time.Duration {
	c.lastTurn[at] = crowd.NextTurn(now, c.lastTurn[at])
	return c.lastTurn[at] - now
}

func (c *crowds) sweep(now time.Duration) {
	maps.DeleteFunc(c.lastTurn, func(_ place, turn time.Duration) bool { return turn <= now })
}

// full reports whether a key has no room. Its keeper then sends nobody on to
// nearer ones, which are likely to be full too.
func (k *keeper) full(now time.Duration, at place) bool {
	x := k.videos[at.name]
	return x != nil && x.Len(now, at.key) >= k.crowds.perKey
}

// satisfies reports whether q wants only a sample, and gets all of it. Coded
// records do not count, since a few of them play nothing.
func satisfies(sample []*entry, q *pb.Query) bool {
	plain := uint32(0)
	for _, e := range sample {
		if e.Kind != temporal.Coded {
			plain++
		}
	}
	return q.Limit < maxRecords && plain >= q.Limit
}

// waitOf returns how long a keeper wants put i held back, or 0.
func waitOf(resp *pb.Response, i int) time.Duration {
	if i >= len(resp.WaitsMs) {
		return 0
	}
	return min(time.Duration(resp.WaitsMs[i])*time.Millisecond, crowd.MaxWait)
}

// backoff is an author's side, for one record. The zero value holds nothing back.
type backoff struct {
	turns map[contact]time.Duration // at the keepers of the present key
	// silentUntil holds a Playing record back from later keys too, since its crowd moves with it.
	silentUntil time.Duration
}

func (b *backoff) add(c contact, turn time.Duration) {
	if b.turns == nil {
		b.turns = map[contact]time.Duration{}
	}
	b.turns[c] = turn
}

// fallSilent lasts until the first turn, so that no one keeper can prolong it.
func (b *backoff) fallSilent() { b.silentUntil = slices.Min(slices.Collect(maps.Values(b.turns))) }

// open returns those of keepers that may be sent the record.
func (b *backoff) open(keepers []contact) []contact {
	return slices.DeleteFunc(slices.Clone(keepers), func(c contact) bool { return b.silentUntil != 0 || b.turns[c] != 0 })
}

// expire reports whether any wait has ended.
func (b *backoff) expire(now time.Duration) (ended bool) {
	if ended = b.silentUntil != 0 && b.silentUntil <= now; ended {
		b.silentUntil = 0
	}
	waiting := len(b.turns)
	maps.DeleteFunc(b.turns, func(_ contact, turn time.Duration) bool { return turn <= now })
	return ended || len(b.turns) < waiting
}

// before returns when the first wait ends, or limit if that is sooner.
func (b *backoff) before(limit time.Duration) time.Duration {
	if b.silentUntil != 0 {
		limit = min(limit, b.silentUntil)
	}
	for _, turn := range b.turns {
		limit = min(limit, turn)
	}
	return limit
}
