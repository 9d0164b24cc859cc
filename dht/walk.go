package dht

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
)

const (
	// hedgeDelay is how long a peer may hold up a walk before the next is asked
	// as well. Its answer is still taken if it comes.
	hedgeDelay = 250 * time.Millisecond
	// alpha is how many of the closest peers a hurried walk hears from.
	alpha = 3
	// maxAsked bounds a walk that liars keep feeding with closer peers.
	maxAsked = 64
)

// walk approaches a point of the key space. Unlike Kademlia's own it never waits
// for one peer before asking the next.
type walk struct {
	target point
	// seeds are asked besides the peers that we know ourselves.
	seeds []contact
	// width returns how many of the closest peers must answer. It may shrink.
	width func() int
	// ask returns the peers nearer than bound that p knows. Calls are concurrent.
	ask func(ctx context.Context, p peer.ID, bound point) ([]contact, error)
}

type reply struct {
	from   contact
	closer []contact
	err    error
}

// run returns the peers that answered, the closest first.
func (d *DHT) run(ctx context.Context, w walk) []contact {
	d.mu.Lock()
	all := append(d.known(), w.seeds...)
	candidates := d.trusted(slices.Clone(all))
	d.mu.Unlock()
	if len(candidates) == 0 {
		candidates = all // if everyone failed, the fault was probably ours
	}
	var (
		wg       sync.WaitGroup
		replies  = make(chan reply, maxAsked)
		asked    = map[contact]time.Time{}
		waiting  = map[contact]bool{}
		answered []contact
		hedge    = time.NewTicker(hedgeDelay / 2)
	)
	defer hedge.Stop()
	defer wg.Wait()
	for {
		candidates = slices.DeleteFunc(candidates, func(c contact) bool { return waiting[c] && time.Since(asked[c]) >= hedgeDelay })
		best := nearest(w.target, maxCloser, candidates, answered)
		bound, begun := boundOf(w.target, maxCloser, best), len(waiting)
		for _, c := range best[:min(len(best), w.width())] {
			if _, done := asked[c]; done || len(asked) == maxAsked {
				continue
			}
			// A wide walk asks only a few at a time until it has heard from someone.
			if len(answered) == 0 && len(waiting)-begun >= alpha {
				break
			}
			asked[c], waiting[c] = time.Now(), true
			wg.Go(func() {
				closer, err := w.ask(ctx, c.id, bound)
				replies <- reply{c, closer, err}
			})
		}
		if len(waiting) == 0 {
			return nearest(w.target, maxCloser, answered)
		}
		select {
		case <-ctx.Done():
			return nil
		case <-hedge.C:
		case r := <-replies:
			delete(waiting, r.from)
			if r.err != nil {
				d.failed(ctx, r.from.id, r.err)
				candidates = without(candidates, r.from.id)
				continue
			}
			answered = append(answered, r.from)
			d.mu.Lock()
			fresh := slices.DeleteFunc(d.trusted(r.closer), func(c contact) bool { _, done := asked[c]; return done })
			d.mu.Unlock()
			candidates = append(candidates, fresh...)
		}
	}
}

func always(width int) func() int { return func() int { return width } }
