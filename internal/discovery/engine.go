package discovery

import (
	"context"
	"time"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/transfer"
)

// findTime outlasts the quiet start of a holder that has only just got the video.
const findTime = partners.StartQuiet + time.Second

// Follow attends to every swarm of e while it has work.
func (s *Service) Follow(e *transfer.Engine) {
	e.OnSearch(func(swarm *transfer.Swarm, a partners.Action) { s.Attend(swarm, a) })
	e.Observe(func(swarm *transfer.Swarm, ev transfer.Event) {
		if ev == transfer.Ended {
			s.Dismiss(swarm)
		} else {
			s.Attend(swarm)
		}
	})
}

// Find returns when ctx ends, or the whole DHT has been asked for the sources of a
// swarm. A node that knows no peer first waits for one, for joinTime at most.
func (s *Service) Find(ctx context.Context, swarm Swarm, joinTime time.Duration) {
	wait := func(until <-chan struct{}, limit time.Duration) (timedOut bool) {
		select {
		case <-time.After(limit):
			return true
		case <-until:
		case <-ctx.Done():
		}
		return false
	}
	if arrival := s.dht.Arrival(); len(s.dht.Peers()) == 0 && wait(arrival, joinTime) || !wait(nil, findTime) {
		return
	}
	// The swarm may be between tries, and "not found" must rest on a whole lookup.
	id := swarm.ID()
	for h := range s.dht.Lookup(ctx, dht.Query{Video: id[:], Scope: dht.StaticAnywhere}) {
		swarm.Tell(partners.Offered{Peer: partners.ID(h.Peer), Via: partners.ViaDHT})
	}
}
