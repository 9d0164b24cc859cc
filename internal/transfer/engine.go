// Package transfer moves verified video between nodes. It drives the partners,
// schedule and supply policies over a Transport and a Store.
//
// A stream carries one video in one direction. The receiving end is a link of
// a Swarm; the supplying end is a session of the Engine's supplier.
package transfer

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	logging "github.com/ipfs/go-log/v2"
	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

var log = logging.Logger("tdht/transfer")

const (
	// maxBans and banTime bound the memory of peers that sent wrong data.
	maxBans = 4096
	banTime = 24 * time.Hour
)

// Errors of an Engine.
var (
	ErrClosed  = errors.New("the node is closed")
	ErrRemoved = errors.New("the video was removed from this node")
)

// Config holds an Engine's parts and settings.
type Config struct {
	Transport Transport
	Store     Store
	// Upload and Download count bytes; nil is no limit.
	Upload, Download *rate.Limiter
	// NoShare serves nobody, and tells suppliers nothing but its requests.
	NoShare bool
	// Generous spends spare uplink on published blocks that peers have.
	Generous bool
	// Crowd is how many receivers of a video an origin keeps before it lets some go; 0 is all.
	Crowd int
	// ReadAhead limits fetching to that far past a playhead; 0 is no limit.
	ReadAhead time.Duration
	// Contended, if set, reports that the process has to wait for a processor.
	Contended func() bool
	// Blocked, if set, names videos that are not served.
	Blocked func(manifest.ID) bool
	// Notice, if set, may be called under a swarm's lock. It must not block, or call the engine.
	Notice func(Notice)
}

// Counters are an engine's totals since it started. Sizes are of video data.
type Counters struct {
	// FromPeers includes Coded.
	FromOrigin, FromPeers, Coded atomic.Int64
	Uploaded                     atomic.Int64
	// Rejected failed verification; Duplicate arrived twice.
	Rejected, Duplicate atomic.Int64
	Bans, Stalls        atomic.Int64
}

// Engine supplies all that is in a store, and fetches the videos that are open.
type Engine struct {
	Counters Counters

	cfg      Config
	self     peer.ID
	epoch    time.Time
	ctx      context.Context
	stop     context.CancelFunc
	supplier *supplier

	// spawnMu orders spawn before Close's wait.
	spawnMu sync.Mutex
	group   sync.WaitGroup

	banMu sync.Mutex
	bans  *simplelru.LRU[peer.ID, time.Time]

	mu        sync.Mutex
	swarms    map[manifest.ID]*Swarm
	idle      []*Swarm // those with no user, oldest first
	observers []func(*Swarm, Event)
	searchers []func(*Swarm, partners.Action)
}

// New starts an engine. The caller passes the store's changes to Changed.
func New(cfg Config) *Engine {
	e := &Engine{cfg: cfg, self: cfg.Transport.Self(), epoch: time.Now(), swarms: map[manifest.ID]*Swarm{}}
	e.ctx, e.stop = context.WithCancel(context.Background())
	e.bans, _ = simplelru.NewLRU[peer.ID, time.Time](maxBans, nil) // fails only for a size below 1
	e.supplier = newSupplier(e)
	if !cfg.NoShare {
		cfg.Transport.Serve(e.supplier.accept)
	}
	return e
}

// Close ends every stream and waits for the engine's goroutines.
func (e *Engine) Close() {
	e.cfg.Transport.Serve(nil)
	e.spawnMu.Lock()
	e.stop()
	e.spawnMu.Unlock()
	e.group.Wait()
}

// spawn runs f in a goroutine that Close waits for, unless it is too late.
func (e *Engine) spawn(f func()) bool {
	e.spawnMu.Lock()
	defer e.spawnMu.Unlock()
	if e.ctx.Err() != nil {
		return false
	}
	e.group.Go(f)
	return true
}

func (e *Engine) now() unit.Instant { return unit.Instant(time.Since(e.epoch)) }

func (e *Engine) published(v described) bool { return v.Manifest().Publisher == e.self }

func (e *Engine) isMirror(v described) bool { return v.Listing().IsMirror(e.self) }

// seeds reports whether this node has the origin's role. A mirror takes it on once it holds all.
func (e *Engine) seeds(v Video) bool { return e.published(v) || e.isMirror(v) && v.Complete() }

// Join returns the swarm of a video, whose manifest may still be unknown, and
// a function that gives it up. A swarm fetches only for its cursors and wants.
func (e *Engine) Join(id manifest.ID) (s *Swarm, leave func(), err error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.ctx.Err() != nil {
		return nil, nil, ErrClosed
	}
	if s = e.swarms[id]; s == nil {
		s = newSwarm(e, id)
		if !e.spawn(s.run) {
			return nil, nil, ErrClosed
		}
		e.swarms[id] = s
	}
	s.users++
	e.idle = slices.DeleteFunc(e.idle, func(other *Swarm) bool { return other == s })
	return s, sync.OnceFunc(func() { e.leave(s) }), nil
}

func (e *Engine) leave(s *Swarm) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if s.users--; s.users > 0 || e.swarms[s.id] != s {
		return
	}
	e.idle = append(e.idle, s)
	switch {
	case s.stored() == nil:
		e.end(s, ErrClosed)
	case len(e.idle) > partners.IdleVideos:
		e.end(e.idle[0], ErrClosed)
	}
}

// end needs e.mu.
func (e *Engine) end(s *Swarm, cause error) {
	delete(e.swarms, s.id)
	e.idle = slices.DeleteFunc(e.idle, func(other *Swarm) bool { return other == s })
	s.stop(cause)
}

// Swarm returns the swarm of a video, or nil if there is none.
func (e *Engine) Swarm(id manifest.ID) *Swarm {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.swarms[id]
}

// Swarms returns the current swarms in the order of their ids.
func (e *Engine) Swarms() []*Swarm {
	e.mu.Lock()
	defer e.mu.Unlock()
	swarms := make([]*Swarm, 0, len(e.swarms))
	for _, s := range e.swarms {
		swarms = append(swarms, s)
	}
	slices.SortFunc(swarms, func(a, b *Swarm) int { return slices.Compare(a.id[:], b.id[:]) })
	return swarms
}

// Changed passes on a change in the store to receivers, the origin and the scheduler.
func (e *Engine) Changed(c store.Change) {
	e.supplier.changed(c)
	e.mu.Lock()
	s := e.swarms[c.ID]
	if s != nil && c.Removed {
		e.end(s, ErrRemoved)
	}
	e.mu.Unlock()
	if s != nil && !c.Removed {
		s.changed(c)
	}
}

// Rejoined redials the sources of every swarm at once.
func (e *Engine) Rejoined() {
	for _, s := range e.Swarms() {
		s.Tell(partners.Rejoined{})
	}
}

// Banned reports whether p has sent wrong data.
func (e *Engine) Banned(p peer.ID) bool {
	e.banMu.Lock()
	defer e.banMu.Unlock()
	since, ok := e.bans.Peek(p)
	return ok && time.Since(since) < banTime
}

// ban stops fetching from p, in every swarm. It needs no lock held.
func (e *Engine) ban(p peer.ID, why error) {
	if e.Banned(p) {
		return
	}
	e.banMu.Lock()
	e.bans.Add(p, time.Now())
	e.banMu.Unlock()
	e.Counters.Bans.Add(1)
	log.Warnw("banned a peer", "peer", p, "cause", why)
	for _, s := range e.Swarms() {
		s.banned(p)
	}
}
