package store

import (
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/unit"
)

// Eviction starts this far below the limit, so that writers seldom wait for it.
const (
	headroomShare = 32
	maxHeadroom   = 8 * unit.MiB
)

// cache keeps the videos' space within the limit. Reading never takes its lock.
type cache struct {
	ctx              context.Context // the store's
	workers          *sync.WaitGroup
	videos           *index
	limit, volunteer unit.Bytes
	epoch            atomic.Uint64 // rises after the videos' shares may have changed
	diskFull         atomic.Bool

	mu       sync.Locker // guards what follows, and every account
	used     unit.Bytes  // the sum of account.cost
	reserved unit.Bytes  // for writes under way
	awaited  unit.Bytes  // by writers that wait for room
	room     sync.Cond   // space was freed, or eviction ended
	evicting bool
	passes   uint64   // times that eviction has ended
	writer   *account // the last to be written to
	rng      *rand.Rand
}

// target is the size that eviction aims for.
func (c *cache) target() unit.Bytes { return c.limit - min(c.limit/headroomShare, maxHeadroom) }

// reserve sets n bytes aside for a, waiting for eviction if need be.
func (c *cache) reserve(a *account, n unit.Bytes, mayEvict bool) error {
	if err := a.dir.unusable(); err != nil || n == 0 {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	fits := func(limit unit.Bytes) bool { return c.used+c.reserved+n <= limit }
	if mayEvict {
		if c.writer != a && (a.users == 0 || c.writer != nil && c.writer.users == 0) {
			c.epoch.Add(1)
		}
		c.writer = a
		c.awaited += n
		// A pass that is under way may be about to end without having seen this
		// request, so give up only after one that began later.
		last := c.passes + 1
		if c.evicting {
			last++
		}
		if !fits(c.target()) || a.catalogue.now().Prefix {
			c.startEviction()
		}
		for !fits(c.limit) && c.passes < last && a.dir.unusable() == nil {
			c.startEviction()
			c.room.Wait()
		}
		c.awaited -= n
	}
	if err := a.dir.unusable(); err != nil {
		return err
	}
	if !fits(c.limit) {
		return ErrNoRoom
	}
	c.reserved += n
	return nil
}

func (c *cache) pinnedBytes() (total unit.Bytes) {
	for _, v := range c.videos.all() {
		if v.catalogue.now().Pinned {
			total += v.account.fullCost()
		}
	}
	return total
}

// volunteerRoom returns how much of the volunteered space is free. mu is held.
func (c *cache) volunteerRoom() unit.Bytes {
	room := min(c.volunteer, c.target()-c.pinnedBytes())
	for _, v := range c.videos.all() {
		if room -= v.account.incoming; v.account.holdsPushed() {
			room -= v.account.codedCost()
		}
	}
	return max(room, 0)
}

// snapshot describes the cache to the policy, and returns the videos in the same
// order. mu is held.
func (c *cache) snapshot() (state evict.Cache, videos []*Video) {
	state = evict.Cache{Limit: c.target(), Volunteer: c.volunteer}
	for _, v := range c.videos.all() {
		if !v.catalogue.now().origin() {
			state.Videos, videos = append(state.Videos, v.account.describe()), append(videos, v)
		}
	}
	return state, videos
}
