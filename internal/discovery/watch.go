package discovery

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

const (
	// startQuiet is the part of a start that is left to the transfer alone, as
	// long as it has a source. Handshakes are what a small machine is short of then.
	startQuiet = 2 * time.Second
	// tightQuiet is how long that lasts if the player is still short of data, and
	// the origin, which names peers too, is supplying it.
	tightQuiet = 10 * time.Second
	// hintPatience is how long a link's peers have to answer before the DHT is asked.
	hintPatience = time.Second
	// A swarm is looked at this often, and more often while it has no source.
	tick        = time.Second
	starvedTick = 100 * time.Millisecond
	// linger is how long a viewer is taken to play on after its last reader closes,
	// and how long a watch outlasts its swarm's work.
	linger = 10 * time.Second
	// jump is the least move of the playhead that counts as a seek.
	jump = 5 * unit.Second
)

// watch is the discovery for one swarm. One goroutine runs it; gossip reaches it
// only through its audience.
type watch struct {
	s      *Service
	id     manifest.ID
	swarm  Swarm
	rng    *rand.Rand
	began  unit.Instant
	hinted bool

	ctx      context.Context
	cancel   context.CancelFunc
	tasks    sync.WaitGroup
	done     chan struct{}
	poked    nudge.Chan
	rejoined atomic.Bool

	playedAt, busyAt, speedAt unit.Instant // when it last played, had work, and kept its speed

	state   State
	self    lips.Counter
	updater temporal.Updater
	search  search
	choice  choice
	viewers *audience // nil until the video is played, and with NoShare
}

// Attend finds partners for a swarm, and announces its playhead, for as long as
// it has work. Call it when the swarm opens, pauses, jumps or loses its sources.
// hinted says that it has peers to try already, so that discovery can wait.
// Attend never blocks.
func (s *Service) Attend(id manifest.ID, swarm Swarm, hinted bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	earlier := s.watches[id]
	if earlier != nil && earlier.swarm == swarm && earlier.ctx.Err() == nil {
		earlier.poked.Send()
		return
	}
	if s.ctx.Err() != nil {
		return
	}
	w := &watch{
		s: s, id: id, swarm: swarm, rng: rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64())), began: s.now(), busyAt: s.now(),
		hinted: hinted, done: make(chan struct{}), poked: nudge.New(), search: newSearch(), choice: newChoice(),
	}
	w.ctx, w.cancel = context.WithCancel(s.ctx)
	s.watches[id] = w
	s.dht.Postpone(startQuiet)
	s.wg.Go(func() {
		if earlier != nil { // it must leave the topic before this one joins
			earlier.cancel()
			<-earlier.done
		}
		w.run()
	})
}

// Dismiss stops attending to a swarm that has ended. It never blocks.
func (s *Service) Dismiss(id manifest.ID, swarm Swarm) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if w := s.watches[id]; w != nil && w.swarm == swarm {
		w.cancel()
	}
}

// retire ends a watch that has had nothing to do, unless it has just been poked.
func (w *watch) retire(now unit.Instant) {
	w.s.mu.Lock()
	defer w.s.mu.Unlock()
	if now.Sub(w.busyAt) >= linger && len(w.poked) == 0 {
		w.cancel()
	}
}

func (w *watch) run() {
	defer w.finish()
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-w.ctx.Done():
			return
		case <-timer.C:
		case <-w.poked:
		case <-w.search.arrival:
			w.search.arrival, w.search.last = nil, 0
		case f := <-w.search.results:
			w.found(f)
			for len(w.search.results) > 0 {
				w.found(<-w.search.results)
			}
		}
		timer.Reset(w.step(w.s.now()))
	}
}

func (w *watch) finish() {
	w.tasks.Wait()
	if w.s.ctx.Err() == nil { // otherwise one goodbye does it all
		w.s.dht.Withdraw(w.id[:], temporal.Playing)
		w.s.Changed(w.id)
		if w.viewers != nil {
			w.viewers.leave()
		}
	}
	w.s.mu.Lock()
	if w.s.watches[w.id] == w {
		delete(w.s.watches, w.id)
	}
	w.s.mu.Unlock()
	close(w.done)
}

// step does what is due, and returns how soon to look again.
func (w *watch) step(now unit.Instant) time.Duration {
	w.observe(now)
	w.choice.expire(now)
	if w.rejoined.Swap(false) {
		w.search.again()
		w.choice.forgive()
	}
	age, starved := now.Sub(w.began), w.state.Starved
	tight := w.state.Tight && age < tightQuiet && slices.ContainsFunc(w.state.Partners, func(p Partner) bool { return p.Origin && p.Useful })
	if starved && (!w.hinted || age >= hintPatience) || w.state.Incomplete && age >= startQuiet && !tight && !w.s.cfg.NoShare {
		w.look(now)
		w.choose(now)
	}
	if !w.s.cfg.NoShare && w.state.Manifest != nil && !tight {
		w.s.Changed(w.id)
		w.publish(now)
		if w.viewers != nil && age >= startQuiet {
			w.viewers.step(now)
		}
	}
	w.retire(now)
	if starved && age < time.Minute {
		return starvedTick
	}
	return tick
}

// observe reads the swarm, and notices a pause or a seek.
func (w *watch) observe(now unit.Instant) {
	was, before := w.state, w.self.Advance(now)
	w.state = w.steady(now, w.swarm.State(), before)
	st := &w.state
	w.self = lips.Counter{At: now, Lifetime: now.Sub(w.began), Position: st.Position, Speed: st.Speed}
	if !st.Starved {
		w.search.retry = 0
	}
	if st.Manifest == nil || !st.Playing {
		return
	}
	if w.viewers == nil && !w.s.cfg.NoShare {
		w.viewers = newAudience(w, &st.Manifest.Layout)
	}
	jumped := (st.Position - before.Position).Duration().Abs() > jump.Duration()
	changed := jumped || was.Playing && st.Speed != was.Speed
	if jumped {
		w.search.again()
		w.choice.jumped()
	} else if changed {
		w.choice.due = 0
	}
	if w.viewers != nil {
		w.viewers.played(w.self, jumped, changed)
	}
}

// steady hides what is only a player's way of reading: the gaps between its
// requests, and the moments when it has nothing to ask for.
func (w *watch) steady(now unit.Instant, st State, before lips.Counter) State {
	if st.Playing {
		w.playedAt = now
	} else if w.state.Playing && now.Sub(w.playedAt) < linger {
		st.Playing, st.Position, st.Speed = true, min(before.Position, st.Manifest.Layout.Duration), before.Speed
	}
	if st.Playing || st.Incomplete {
		w.busyAt = now
	}
	if !w.state.Playing || st.Speed == before.Speed {
		w.speedAt = now
	} else if now.Sub(w.speedAt) <= tick+tick/2 {
		st.Speed = before.Speed
	}
	return st
}

// publish keeps the dynamic record true. There is none for a position whose
// blocks have not come yet.
func (w *watch) publish(now unit.Instant) {
	st := &w.state
	if !st.Playing {
		w.s.dht.Withdraw(w.id[:], temporal.Playing)
		w.updater = temporal.Updater{}
		return
	}
	l := &st.Manifest.Layout
	at, speed := st.Position, st.Speed
	if at >= l.Duration {
		at, speed = l.Duration-1, 0
	}
	if v, ok := w.s.cfg.Store.Video(w.id); !ok || !v.Has(min(l.BlockOf(l.OffsetAt(at)), l.Blocks()-1)) {
		return
	}
	z := w.viewers.intervals.At(segmentOf(at))
	if r, due := w.updater.Step(time.Duration(now), temporal.Position(at), speed, z); due {
		if err := w.s.dht.Announce(w.id[:], r); err != nil {
			log.Warnw("position not announced", "video", w.id, "err", err)
		}
	}
}
