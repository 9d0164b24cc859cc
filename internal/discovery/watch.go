package discovery

import (
	"context"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

const (
	// tick is how often a viewer's record and gossip are looked after.
	tick = time.Second
	// maxLookups lets a lookup start while earlier ones wait for dead peers.
	maxLookups = 6
	// shedFor is how long after an overload the DHT's upkeep still waits. It takes a dozen
	// handshakes, and a crowd that all began it at the first lull would be overloaded again.
	shedFor = time.Minute
)

// Swarm is one video that the node is fetching, as in package transfer. Values
// must be comparable.
type Swarm interface {
	ID() manifest.ID
	Now() unit.Instant
	Consult(func(*partners.Machine))
	Tell(...partners.Event)
}

// watch is the discovery for one swarm. One goroutine runs it.
type watch struct {
	s     *Service
	id    manifest.ID
	swarm Swarm

	ctx    context.Context
	cancel context.CancelFunc
	tasks  sync.WaitGroup
	done   chan struct{}
	poked  nudge.Chan
	asked  chan partners.Action

	lookups []context.CancelFunc
	arrival <-chan struct{} // set while a new keeper would be worth asking
	viewer  *viewer         // nil until the video is played, and with NoShare
}

// Attend performs a swarm's searches, and announces its playhead for as long as it
// has work. Call it too when the swarm gets work, or jumps. It never blocks.
func (s *Service) Attend(swarm Swarm, searches ...partners.Action) {
	s.mu.Lock()
	defer s.mu.Unlock()
	w := s.watches[swarm.ID()]
	if w == nil || w.swarm != swarm || w.ctx.Err() != nil {
		if s.ctx.Err() != nil {
			return
		}
		w = s.watch(swarm, w)
	}
	for _, a := range searches {
		select {
		case w.asked <- a:
		default: // the swarm asks again for as long as it has to
		}
	}
	w.poked.Send()
}

// watch starts a watch, which waits for any earlier one to leave the topic. It needs s.mu.
func (s *Service) watch(swarm Swarm, earlier *watch) *watch {
	w := &watch{s: s, id: swarm.ID(), swarm: swarm, done: make(chan struct{}), poked: nudge.New(), asked: make(chan partners.Action, maxLookups)}
	w.ctx, w.cancel = context.WithCancel(s.ctx)
	s.watches[w.id] = w
	s.dht.Postpone(partners.StartQuiet)
	s.wg.Go(func() {
		if earlier != nil {
			earlier.cancel()
			<-earlier.done
		}
		w.run()
	})
	return w
}

// Dismiss stops attending to a swarm that has ended. It never blocks.
func (s *Service) Dismiss(swarm Swarm) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if w := s.watches[swarm.ID()]; w != nil && w.swarm == swarm {
		w.cancel()
	}
}

func (w *watch) run() {
	defer w.finish()
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-w.ctx.Done():
			return
		case <-ticker.C:
			w.step()
		case <-w.poked:
			w.step()
		case a := <-w.asked:
			w.search(a)
		case <-w.arrival:
			w.arrival = nil
			w.swarm.Tell(partners.KeeperMet{})
		}
	}
}

func (w *watch) finish() {
	w.tasks.Wait()
	if w.s.ctx.Err() == nil { // otherwise one goodbye does it all
		w.s.Changed(w.id)
		if w.viewer != nil {
			w.viewer.step(partners.Status{})
		}
	}
	w.s.mu.Lock()
	if w.s.watches[w.id] == w {
		delete(w.s.watches, w.id)
	}
	w.s.mu.Unlock()
	close(w.done)
}

func (w *watch) step() {
	var st partners.Status
	w.swarm.Consult(func(m *partners.Machine) { st = m.Status() })
	if v, ok := w.s.cfg.Store.Video(w.id); ok && !w.s.cfg.NoShare {
		if !st.Pressed {
			w.s.Changed(w.id)
		}
		if w.viewer == nil && st.Playing {
			w.viewer = newViewer(w, v)
		}
	}
	if w.viewer != nil {
		w.viewer.step(st)
	}
	w.s.mu.Lock()
	defer w.s.mu.Unlock()
	if st.Overloaded {
		w.s.shedUntil = time.Now().Add(shedFor)
	}
	if !st.Active && len(w.poked) == 0 {
		w.cancel()
	}
}

func (w *watch) search(action partners.Action) {
	switch a := action.(type) {
	case partners.LookUp:
		q := dht.Query{Video: w.id[:], At: temporal.Position(a.At), Sample: a.Sample}
		if a.Anywhere {
			q.Scope = dht.StaticAnywhere
		} else if w.viewer != nil {
			w.viewer.narrow(&q)
		}
		if w.arrival = nil; a.Rare || len(w.s.dht.Peers()) == 0 {
			w.arrival = w.s.dht.Arrival()
		}
		w.lookUp(q)
	case partners.FindPeer:
		w.tasks.Go(func() {
			ctx, cancel := context.WithTimeout(w.ctx, partners.LastLookup)
			defer cancel()
			if w.s.dht.FindPeer(ctx, peer.ID(a.Peer)) == nil {
				w.swarm.Tell(partners.Located(a))
			}
		})
	}
}

func (w *watch) lookUp(q dht.Query) {
	if len(w.lookups) == maxLookups {
		w.lookups[0]()
		w.lookups = w.lookups[1:]
	}
	ctx, cancel := context.WithCancel(w.ctx)
	w.lookups = append(w.lookups, cancel)
	w.tasks.Go(func() {
		defer cancel()
		for h := range w.s.dht.Lookup(ctx, q) {
			w.swarm.Tell(partners.Found{Peer: partners.ID(h.Peer), Record: &h.Record, Age: h.Age})
		}
	})
}
