package network

import (
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"
)

// maxTracked keys have a budget each. The least recently used starts afresh.
const maxTracked = 4096

// budget allows each key a burst of events, and then one at an interval. It is
// safe for concurrent use.
type budget[K comparable] struct {
	burst int
	every time.Duration
	keys  *lru.Cache[K, *rate.Limiter]
}

func newBudget[K comparable](burst int, every time.Duration) budget[K] {
	return budget[K]{burst, every, newCache[K, *rate.Limiter]()}
}

func newCache[K comparable, V any]() *lru.Cache[K, V] {
	cache, _ := lru.New[K, V](maxTracked) // fails only for a size below 1
	return cache
}

func (b budget[K]) allow(now time.Time, key K) bool {
	limit, ok := b.keys.Get(key)
	if !ok {
		limit = rate.NewLimiter(rate.Every(b.every), b.burst)
		if first, raced, _ := b.keys.PeekOrAdd(key, limit); raced {
			limit = first
		}
	}
	return limit.AllowN(now, 1)
}
