package discovery

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/gossip"
	"github.com/tdht-project/tdht/internal/policy/audience"
	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/popularity"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// viewer drives the audience policy over a video's gossip topic.
type viewer struct {
	w     *watch
	video *store.Video
	topic *gossip.Topic // belongs to the watch's goroutine

	// mu is taken before the swarm's lock, and is not held across a call to the topic.
	mu         sync.Mutex
	member     *audience.Member
	neighbours []peer.ID
}

func newViewer(w *watch, video *store.Video) *viewer {
	v := &viewer{w: w, video: video}
	v.member = audience.New(audience.Config{Layout: &video.Manifest().Layout, Viewing: v, Rule: audience.DefaultRule, Seed: rand.Uint64()})
	return v
}

func (v *viewer) step(st partners.Status) {
	w := v.w
	var neighbours []peer.ID
	if v.topic != nil {
		neighbours = v.topic.Neighbours()
	}
	v.mu.Lock()
	v.neighbours = neighbours
	plan, self := v.member.Step(w.swarm.Now(), st), v.self()
	v.mu.Unlock()

	var err error
	switch {
	case plan.Join:
		v.topic, err = w.s.gossip.Join(w.id[:], v.member.Bins(), v)
	case plan.Leave:
		if w.s.dht.Withdraw(w.id[:], temporal.Playing); v.topic != nil {
			v.topic.Leave()
			v.topic = nil
		}
	case plan.Announce:
		m := self
		m.Addrs, m.Popularity = w.s.cfg.Addrs(), plan.Popularity
		err = v.topic.Announce(w.ctx, m)
	}
	if err != nil {
		log.Debugw("no gossip", "video", w.id, "err", err)
	}
	if plan.Record != nil {
		if err := w.s.dht.Announce(w.id[:], *plan.Record); err != nil {
			log.Warnw("position not announced", "video", w.id, "err", err)
		}
	}
	if plan.Keep != nil {
		v.video.Keep(plan.Keep)
	}
	if topic := v.topic; plan.Offer != nil {
		w.tasks.Go(func() { v.exchange(topic, plan.With, self, plan.Offer) })
	}
}

func (v *viewer) exchange(topic *gossip.Topic, p partners.ID, self gossip.Announcement, offer popularity.Vector) {
	theirs, answer, err := topic.Exchange(v.w.ctx, peer.ID(p), self, offer)
	v.mu.Lock()
	defer v.mu.Unlock()
	if err == nil {
		v.sight(p, theirs)
	}
	if err == nil || errors.Is(err, gossip.ErrRefused) {
		v.member.Settle(v.w.swarm.Now(), p, answer)
	}
}

func (v *viewer) narrow(q *dht.Query) {
	v.mu.Lock()
	defer v.mu.Unlock()
	var staticOnly bool
	if staticOnly, q.Intervals = v.member.Narrow(v.w.swarm.Now()); staticOnly {
		q.Scope = dht.StaticAt
	}
}

// Heard implements gossip.Member.
func (v *viewer) Heard(from, author peer.ID, m gossip.Announcement) {
	v.w.s.cfg.Learn(from, peer.AddrInfo{ID: author, Addrs: m.Addrs})
	v.mu.Lock()
	defer v.mu.Unlock()
	v.sight(partners.ID(author), m)
	v.member.Heard(partners.ID(author), m.Popularity)
}

// Answer implements gossip.Member.
func (v *viewer) Answer(p peer.ID, m gossip.Announcement, offer popularity.Vector) (gossip.Announcement, popularity.Vector) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.sight(partners.ID(p), m)
	return v.self(), v.member.Answer(v.w.swarm.Now(), partners.ID(p), offer)
}

// The rest of this file needs v.mu. The exported methods are audience.Viewing.

func (v *viewer) self() gossip.Announcement {
	c := v.member.Self(v.w.swarm.Now())
	return gossip.Announcement{Lifetime: c.Lifetime, Position: c.Position, Speed: c.Speed}
}

func (v *viewer) sight(p partners.ID, m gossip.Announcement) {
	v.w.swarm.Tell(v.member.Sight(p, lips.Counter{At: v.w.swarm.Now(), Lifetime: m.Lifetime, Position: m.Position, Speed: m.Speed}))
}

func (v *viewer) Has(b unit.Block) bool      { return v.video.Has(b) }
func (v *viewer) Window() int                { return v.video.Window() }
func (v *viewer) Present(p partners.ID) bool { return slices.Contains(v.neighbours, peer.ID(p)) }

func (v *viewer) Consult(f func(*partners.Machine)) { v.w.swarm.Consult(f) }

func (v *viewer) Neighbour() (p partners.ID, ok bool) {
	if len(v.neighbours) == 0 {
		return "", false
	}
	return partners.ID(v.neighbours[rand.IntN(len(v.neighbours))]), true
}
