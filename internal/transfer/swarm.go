package transfer

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// upkeep is how often a swarm with work looks after its partners.
	upkeep = 250 * time.Millisecond
	// restAfter this long with nothing to fetch, a swarm lets its peers go.
	restAfter = 10 * time.Second
)

// Swarm fetches one video from its partners. It is safe for concurrent use.
type Swarm struct {
	e     *Engine
	id    manifest.ID
	ctx   context.Context
	stop  context.CancelCauseFunc
	poke  nudge.Chan // wakes run
	timer *time.Timer
	video atomic.Pointer[store.Video]
	users int // guarded by e.mu

	// mu is never held across I/O, nor while the store may call Changed.
	mu      sync.Mutex
	sched   *schedule.Scheduler // nil until the manifest is known
	layout  *unit.Layout
	wakeAt  unit.Instant
	changes chan struct{} // closed at the next change, if someone waits for one

	links   []*link
	handles unit.Peer
	known   []*contact
	failure error // why the last dial led nowhere

	pagesAsked unit.BlockSet // by page number
	stripes    map[unit.Stripe]*stripe
	jobs       []job
	decoder    *decoder // only run uses it

	readers schedule.Reader
	player  player
	wants   map[string][]unit.Run
	window  int
	came    [FromRows + 1]unit.BlockSet

	soughtAt      time.Time // zero unless a player is waiting to start
	wait          time.Duration
	seeks, starts int
	busyAt        time.Time
	attachAt      time.Time // when missing attachments are next looked for
}

func newSwarm(e *Engine, id manifest.ID) *Swarm {
	s := &Swarm{
		e: e, id: id, poke: nudge.New(), timer: time.NewTimer(upkeep), busyAt: time.Now(),
		stripes: map[unit.Stripe]*stripe{}, wants: map[string][]unit.Run{},
	}
	s.ctx, s.stop = context.WithCancelCause(e.ctx)
	if v, ok := e.cfg.Store.Video(id); ok {
		s.resolve(v)
	}
	return s
}

// resolve starts scheduling once the manifest is known. It needs s.mu.
func (s *Swarm) resolve(v *store.Video) {
	if s.sched != nil {
		return
	}
	s.layout = &v.Manifest().Layout
	cfg := schedule.Config{Layout: s.layout, Have: v.Blocks(), Seed: rand.Uint64()}
	if limit := s.e.cfg.Download; limit != nil {
		cfg.Downlink = unit.Rate(limit.Limit())
	}
	s.sched = schedule.New(cfg)
	s.video.Store(v)
	s.broadcast()
	s.poke.Send()
}

// run is the swarm's goroutine: timers, decoding and events.
func (s *Swarm) run() {
	defer s.emit(Ended)
	defer s.timer.Stop()
	chores := time.NewTimer(0)
	defer chores.Stop()
	var last View
	var starvedAt time.Time
	for resting := false; ; {
		select {
		case <-s.ctx.Done():
			return
		case <-s.timer.C:
		case <-s.poke:
			if resting {
				chores.Reset(0)
			}
		case <-chores.C:
			if resting = !s.maintain(); !resting {
				chores.Reset(upkeep)
			}
		}
		s.work()
		s.mu.Lock()
		s.wakeAt = 0
		view := s.view()
		s.mu.Unlock()
		s.notify(last, view)
		s.e.Counters.Stalls.Add(int64(view.Stalls - last.Stalls))
		if last = view; view.Starved && time.Since(starvedAt) >= time.Second {
			starvedAt = time.Now()
			s.emit(Starved)
		}
	}
}

// maintain does the periodic chores, and reports whether there will be more.
func (s *Swarm) maintain() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	view := s.view()
	incomplete := view.Incomplete || !view.Resolved
	if incomplete {
		s.busyAt = time.Now()
	}
	s.expirePlayer()
	s.tendLinks(view, incomplete)
	if view.Resolved {
		s.focus()
		s.keepAttachments(view)
	}
	return view.Reading || time.Since(s.busyAt) < restAfter+2*upkeep
}

// focus tells the store where the readers are, and the scheduler how far ahead
// of them there is room.
func (s *Swarm) focus() {
	v := s.Video()
	v.Focus(s.sched.Focus(nil))
	if window := v.Window(); window != s.window {
		s.window = window
		s.step(schedule.WindowSet{Blocks: window})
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
			s.linkOf(a.Peer).request(a.Request)
		case schedule.Cancel:
			s.linkOf(a.Peer).cancel(a.Piece)
		case schedule.Decode:
			s.queueDecode(a)
		case schedule.Release:
			s.releaseStripe(a.Stripe)
		}
	}
	if at, ok := s.sched.Deadline(); ok && (s.wakeAt == 0 || at < s.wakeAt) {
		s.wakeAt = at
		s.timer.Reset(at.Sub(now))
	}
	if !s.soughtAt.IsZero() && !s.sched.Buffering() {
		s.wait, s.soughtAt = time.Since(s.soughtAt), time.Time{}
		s.starts++
		s.poke.Send()
	}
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
func (s *Swarm) Wait(ctx context.Context) (*store.Video, error) {
	err := s.await(ctx, func() bool { return s.sched != nil })
	return s.Video(), err
}

// Settle blocks until the manifest is known or every peer offered so far has
// been tried. The error then says what went wrong with the last of them, if any.
func (s *Swarm) Settle(ctx context.Context) (*store.Video, error) {
	var failure error
	err := s.await(ctx, func() bool {
		failure = s.failure
		return s.sched != nil || !slices.ContainsFunc(s.links, func(l *link) bool { return !l.retry })
	})
	if v := s.Video(); v != nil {
		return v, nil
	}
	if err != nil {
		return nil, err
	}
	return nil, failure
}

// Want fetches runs in the background, after all that readers need, until it is
// called again with the same key. The caller must have joined the swarm, and its
// manifest must be known.
func (s *Swarm) Want(key string, runs ...unit.Run) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.wants[key] = runs; len(runs) == 0 {
		delete(s.wants, key)
	}
	var all []unit.Run
	for _, k := range slices.Sorted(maps.Keys(s.wants)) {
		all = append(all, s.wants[k]...)
	}
	s.step(schedule.Wanted{Runs: all})
	s.rouse()
}

// WaitFor blocks until all of runs is stored. It does not fetch: see Want.
func (s *Swarm) WaitFor(ctx context.Context, runs ...unit.Run) error {
	runs = slices.Clone(runs)
	return s.await(ctx, func() bool {
		for v := s.Video(); v != nil; runs = runs[1:] {
			if len(runs) == 0 {
				return true
			}
			for ; runs[0].Start < runs[0].End; runs[0].Start++ {
				if !v.Has(runs[0].Start) {
					return false
				}
			}
		}
		return false
	})
}

// stored accounts for blocks that have just been put in the store, and returns
// an event for those that are gone already. It needs s.mu.
func (s *Swarm) stored(run unit.Run, from Source) (lost schedule.Lost) {
	s.came[from].AddRun(run)
	for b := run.Start; b < run.End; b++ {
		if !s.Video().Has(b) {
			lost.Blocks = append(lost.Blocks, b)
		}
	}
	if l := s.originLink(); l != nil && !s.e.cfg.NoShare {
		l.news.add(run)
	}
	s.broadcast()
	return lost
}

func (s *Swarm) changed(c store.Change) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if v, ok := s.e.cfg.Store.Video(s.id); ok && s.sched == nil && v.Manifest().Publisher == s.e.host.ID() {
		s.resolve(v)
	}
	if s.sched == nil {
		return
	}
	v := s.Video()
	lost := slices.DeleteFunc(slices.Clone(c.Dropped), v.Has)
	for _, l := range s.links {
		if l.origin && !s.e.cfg.NoShare {
			l.news.drop(lost)
		}
		l.offerListing(v.Listing())
	}
	if len(lost) > 0 {
		s.step(schedule.Lost{Blocks: lost})
		s.poke.Send()
	}
	s.broadcast()
}

func (s *Swarm) banned(p peer.ID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.forgetPieces(p)
	if l := s.linkTo(p); l != nil {
		s.unlink(l, errBanned)
	}
}
