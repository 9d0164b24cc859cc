package transfer

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/supply"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

const (
	// Limits on the streams that receivers have open: above partners.IdleVideos for each.
	maxSessions     = 4096
	maxPeerSessions = 96
	// maxLoading is how many attachments are in memory at once, to be verified.
	maxLoading = 4
)

var (
	errTooMany = errors.New("too many streams")
	errNewRole = errors.New("this node has become a mirror, or ceased to be one")
)

// supplier drives the supply policy for all of a node's receivers.
type supplier struct {
	e       *Engine
	loading chan struct{}

	// mu is never held across I/O, nor while the store may call Changed.
	mu       sync.Mutex
	policy   *supply.Supplier
	alarm    alarm
	handles  unit.Peer
	streams  map[peer.ID]int
	total    int
	sessions map[unit.Peer]*session
	offers   map[manifest.ID]*offer
	budgets  *simplelru.LRU[peer.ID, *supply.Budget]
	sites    *simplelru.LRU[string, *supply.Site]
}

// offer is a video with receivers.
type offer struct {
	handle   supply.Video
	video    Video
	seeds    bool // this node has the origin's role
	sessions []*session
	away     map[peer.ID]*session // those that have left, and are still named
}

func newSupplier(e *Engine) *supplier {
	cfg := supply.Config{Generous: e.cfg.Generous, Crowd: e.cfg.Crowd, Contended: e.cfg.Contended}
	if limit := e.cfg.Upload; limit != nil {
		cfg.Limit = unit.Rate(limit.Limit())
	}
	u := &supplier{
		e: e, policy: supply.New(cfg), alarm: newAlarm(), loading: make(chan struct{}, maxLoading),
		streams: map[peer.ID]int{}, sessions: map[unit.Peer]*session{}, offers: map[manifest.ID]*offer{},
	}
	u.budgets, _ = simplelru.NewLRU[peer.ID, *supply.Budget](maxSessions, nil) // fails only for a size below 1
	u.sites, _ = simplelru.NewLRU[string, *supply.Site](maxSessions, nil)
	e.spawn(u.run)
	return u
}

func (u *supplier) run() {
	for {
		select {
		case <-u.e.ctx.Done():
			return
		case <-u.alarm.C:
		}
		u.mu.Lock()
		u.alarm.reset()
		u.step()
		u.mu.Unlock()
	}
}

// step needs u.mu.
func (u *supplier) step(events ...supply.Event) {
	now := u.e.now()
	actions := u.policy.Step(now, events...)
	trace("supplier", events, actions)
	for _, action := range actions {
		switch a := action.(type) {
		case supply.Send:
			n := u.sessions[a.Peer]
			n.pieces = append(n.pieces, a)
			n.wakePaths()
		case supply.Warn:
			n := u.sessions[a.Peer]
			n.out.WaitMs = uint32(max(a.Wait.Milliseconds(), 1))
			n.wake.Send()
		case supply.Release:
			n := u.sessions[a.Peer]
			n.out.Release = true
			n.wake.Send()
		case supply.Forget:
			u.sessions[a.Peer].forget()
		case supply.Refuse:
			u.sessions[a.Peer].refuse(a)
		}
	}
	u.alarm.set(now, u.policy)
}

// budget returns p's hurry budget, which a new stream does not renew. It needs u.mu.
func (u *supplier) budget(p peer.ID, site string) *supply.Budget {
	b := kept(u.budgets, p)
	if site != "" {
		b.Site = kept(u.sites, site)
	}
	return b
}

// kept returns key's entry, which it makes if there is none.
func kept[K comparable, V any](cache *simplelru.LRU[K, *V], key K) *V {
	v, ok := cache.Get(key)
	if !ok {
		v = new(V)
		cache.Add(key, v)
	}
	return v
}

func (u *supplier) uplink() unit.Rate {
	u.mu.Lock()
	defer u.mu.Unlock()
	return u.policy.Uplink()
}

// accept is the stream handler.
func (u *supplier) accept(raw Stream) {
	p := raw.Peer()
	served := u.e.spawn(func() {
		ctx, stop := context.WithCancelCause(u.e.ctx)
		reset := context.AfterFunc(ctx, func() { _ = raw.Reset() })
		err := errTooMany
		if u.count(p, 1) {
			err = u.serve(&stream{Stream: raw, ctx: ctx, up: u.e.cfg.Upload}, stop)
		}
		u.count(p, -1)
		if err == nil && reset() {
			_ = raw.Close() // a reset could overtake what has been written
		}
		stop(err)
		log.Debugw("receiver left", "peer", p, "cause", err)
	})
	if !served {
		_ = raw.Reset()
	}
}

// count changes the number of p's streams, and reports whether it is within the limits.
func (u *supplier) count(p peer.ID, change int) bool {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.total += change
	if u.streams[p] += change; u.streams[p] == 0 {
		delete(u.streams, p)
	}
	return u.total <= maxSessions && u.streams[p] <= maxPeerSessions
}

// added announces a new block, soon.
func (u *supplier) added(id manifest.ID, b unit.Block) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if o := u.offers[id]; o != nil {
		least := exchange.LeastNewsDelay(len(o.sessions), u.e.cfg.Contended)
		for _, n := range o.sessions {
			n.news.add(unit.Run{Start: b, End: b + 1})
			n.news.schedule(max(n.newsDelay, least))
		}
		u.checkRole(o)
	}
}

// checkRole makes the receivers of a mirror begin again when its role changes. It needs u.mu.
func (u *supplier) checkRole(o *offer) {
	if seeds := u.e.seeds(o.video); seeds != o.seeds {
		o.seeds = seeds
		for _, n := range o.sessions {
			n.stop(errNewRole)
		}
	}
}

func (u *supplier) changed(c store.Change) {
	u.mu.Lock()
	defer u.mu.Unlock()
	o := u.offers[c.ID]
	if o == nil {
		return
	}
	if c.Removed {
		delete(u.offers, c.ID)
	}
	u.checkRole(o)
	rows, listing := o.video.Rows(), o.video.Listing()
	dropped := slices.DeleteFunc(slices.Clone(c.Dropped), o.video.Has)
	for _, n := range o.sessions {
		if c.Removed {
			n.stop(ErrRemoved)
			continue
		}
		n.news.drop(dropped)
		if u.e.published(o.video) && len(c.Dropped) == 0 {
			// A source file that was edited or moved may be back.
			n.news.addAll(o.video)
		}
		if !slices.Equal(rows, n.rows) {
			n.rows, n.out.Rows = rows, wire.EncodeRows(rows)
			n.wake.Send()
		}
		n.offerListing(listing)
		n.news.schedule(n.newsDelay)
	}
}

// holds reports whether v can give a piece.
func holds(v Video, rows []unit.Row, p exchange.Piece) bool {
	if !p.Row.Coded() {
		return v.Has(p.Block())
	}
	if slices.Contains(rows, p.Row) {
		return true
	}
	for run := v.Manifest().Layout.StripeRun(p.Stripe); run.Start < run.End; run.Start++ {
		if !v.Has(run.Start) {
			return false
		}
	}
	return true
}

// Idle reports whether the uplink has no requests to serve.
func (e *Engine) Idle() bool {
	e.supplier.mu.Lock()
	defer e.supplier.mu.Unlock()
	return e.supplier.policy.Idle()
}

// Receiver is a peer that has a stream open to fetch a video from this node.
type Receiver struct {
	peer.AddrInfo
	Shares bool
	// Uplink is its own estimate; 0 is unknown.
	Uplink unit.Rate
	// Active is when it last asked for data.
	Since, Active time.Time
}

// Receivers returns the receivers of a video, oldest first.
func (e *Engine) Receivers(id manifest.ID) (receivers []Receiver) {
	e.supplier.mu.Lock()
	defer e.supplier.mu.Unlock()
	if o := e.supplier.offers[id]; o != nil {
		for _, n := range o.sessions {
			receivers = append(receivers, n.Receiver)
		}
	}
	return receivers
}
