package transfer

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// Swarm fetches one video. It drives the scheduler, and its parts do the rest under
// its lock. It is safe for concurrent use.
type Swarm struct {
	e     *Engine
	id    manifest.ID
	ctx   context.Context
	stop  context.CancelCauseFunc
	poke  nudge.Chan // makes run look after the parts
	video atomic.Pointer[Video]
	users int // guarded by e.mu

	// mu is never held across I/O, nor while the store may call Changed.
	mu      sync.Mutex
	sched   *schedule.Scheduler // nil until the manifest is known
	layout  *unit.Layout
	alarm   alarm
	changes chan struct{} // closed at the next change, if someone waits for one
	came    [FromRows + 1]unit.BlockSet

	roster roster
	demand demand
	coding coding
	files  files
}

func newSwarm(e *Engine, id manifest.ID) *Swarm {
	s := &Swarm{e: e, id: id, poke: nudge.New(), alarm: newAlarm()}
	s.ctx, s.stop = context.WithCancelCause(e.ctx)
	s.roster.init(s)
	s.demand.s, s.coding.s, s.files.s = s, s, s
	if v, ok := e.cfg.Store.Video(id); ok {
		s.resolve(v)
	}
	return s
}

// stored returns the video, or nil while its manifest is unknown.
func (s *Swarm) stored() Video {
	if v := s.video.Load(); v != nil {
		return *v
	}
	return nil
}

// resolve starts scheduling once the manifest is known. It needs s.mu.
func (s *Swarm) resolve(v Video) {
	if s.sched != nil {
		return
	}
	s.layout = &v.Manifest().Layout
	cfg := schedule.Config{Layout: s.layout, Have: v.Blocks(), MaxAhead: s.e.cfg.ReadAhead, Contended: s.e.cfg.Contended, Seed: rand.Uint64()}
	if limit := s.e.cfg.Download; limit != nil {
		cfg.Downlink = unit.Rate(limit.Limit())
	}
	s.sched = schedule.New(cfg)
	s.video.Store(&v)
	s.demand.resolved()
	s.roster.readOrigins(v)
	s.broadcast()
}

// run is the swarm's goroutine: it keeps the timers, and tells the observers.
func (s *Swarm) run() {
	defer s.emit(Ended)
	var player playback
	for last := (View{}); ; {
		parts := true
		select {
		case <-s.ctx.Done():
			return
		case <-s.alarm.C:
			parts = false
		case <-s.roster.alarm.C:
		case <-s.poke:
		}
		s.mu.Lock()
		if s.sched != nil {
			s.alarm.reset()
			s.step()
		}
		if parts {
			s.demand.tend()
			s.roster.step()
			s.files.tend()
		}
		view, searches := s.view(), s.roster.searches
		s.roster.searches = nil
		s.mu.Unlock()
		s.notify(last, view, searches)
		player.follow(s, last, view)
		last = view
	}
}

// step drives the scheduler. It needs s.mu, and a known manifest.
func (s *Swarm) step(events ...schedule.Event) {
	now := s.e.now()
	actions := s.sched.Step(now, events...)
	trace("receiver", events, actions)
	for _, action := range actions {
		switch a := action.(type) {
		case schedule.Fetch:
			s.roster.linkOf(a.Peer).request(a.Request)
		case schedule.Cancel:
			s.roster.linkOf(a.Peer).cancel(a.Piece)
		case schedule.Decode:
			s.coding.decode(a.Stripe)
		case schedule.Release:
			s.coding.release(a.Stripe)
		}
	}
	s.alarm.set(now, s.sched)
	s.demand.stepped()
}

// broadcast wakes everyone in await. It needs s.mu.
func (s *Swarm) broadcast() {
	if s.changes != nil {
		close(s.changes)
		s.changes = nil
	}
}

// await blocks until done, which runs under s.mu, reports true.
func (s *Swarm) await(ctx context.Context, done func() bool) error {
	for {
		s.mu.Lock()
		if done() {
			s.mu.Unlock()
			return nil
		}
		if s.changes == nil {
			s.changes = make(chan struct{})
		}
		changes := s.changes
		s.mu.Unlock()
		select {
		case <-changes:
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-s.ctx.Done():
			return s.err()
		}
	}
}

// err says why the swarm has ended, or is nil.
func (s *Swarm) err() error {
	if s.e.ctx.Err() != nil {
		return ErrClosed
	}
	return context.Cause(s.ctx)
}

// Wait blocks until the manifest is known.
func (s *Swarm) Wait(ctx context.Context) error {
	return s.await(ctx, func() bool { return s.sched != nil })
}

// gained accounts for a block that has just been put in the store, and returns an
// event that says if it is gone already. It needs s.mu.
func (s *Swarm) gained(b unit.Block, from Source) (lost schedule.Lost) {
	s.came[from].Add(b)
	if !s.stored().Has(b) {
		lost.Blocks = []unit.Block{b}
	}
	for _, l := range s.roster.links {
		if l.reports() {
			l.news.add(unit.Run{Start: b, End: b + 1})
			l.scheduleNews()
		}
	}
	s.broadcast()
	return lost
}

func (s *Swarm) changed(c store.Change) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if v, ok := s.e.cfg.Store.Video(s.id); ok && s.e.published(v) {
		s.resolve(v)
	}
	v := s.stored()
	if v == nil {
		return
	}
	s.roster.readOrigins(v)
	lost := slices.DeleteFunc(slices.Clone(c.Dropped), v.Has)
	for _, l := range s.roster.links {
		if l.reports() {
			l.news.drop(lost)
			l.scheduleNews()
		}
		l.offerListing(v.Listing())
	}
	if len(lost) > 0 {
		s.step(schedule.Lost{Blocks: lost})
		s.poke.Send()
	}
	s.broadcast()
}

// alarm is a timer for a state machine's deadline.
type alarm struct {
	*time.Timer
	at unit.Instant // 0 unless it is set
}

func newAlarm() alarm { return alarm{Timer: time.NewTimer(0)} }

// reset makes the next set count, even for a later time.
func (a *alarm) reset() { a.at = 0 }

// set only ever moves the alarm forward: an early step costs less than a new timer at every step.
func (a *alarm) set(now unit.Instant, m interface{ Deadline() (unit.Instant, bool) }) {
	if at, ok := m.Deadline(); ok && (a.at == 0 || at < a.at) {
		a.at = at
		a.Reset(at.Sub(now))
	}
}
