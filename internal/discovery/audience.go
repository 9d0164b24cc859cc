package discovery

import (
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/gossip"
	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/policy/popularity"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

const (
	// floorShare is added to every segment's popularity, since what nobody has
	// reached yet is still going to be watched.
	floorShare = 0.05
	// trustedLedgers is how many neighbours make our own average better than hearsay.
	trustedLedgers = 3
	// maxReports bounds the averages of others that are kept.
	maxReports = 15
	// maxPlanned is the longest video that gets per-segment intervals: a day.
	maxPlanned = 8640
	// The static buffer is the paper's four segments. It is drawn once a viewer
	// has stayed for staticAfter, and so is likely to stay on.
	staticSegments = 4
	staticAfter    = time.Minute
)

// audience is a swarm's part in the gossip among a video's viewers.
type audience struct {
	w        *watch
	layout   *unit.Layout
	segments int

	// These belong to the watch's goroutine.
	topic     *gossip.Topic
	exchange  unit.Instant // when the next is due
	intervals temporal.Intervals
	static    []unit.Run
	drawn     bool

	mu       sync.Mutex
	self     lips.Counter
	profile  *popularity.Profile
	averager *popularity.Averager[peer.ID]
	reports  map[peer.ID]popularity.Vector
	pace     lips.Pace
}

func newAudience(w *watch, l *unit.Layout) *audience {
	a := &audience{w: w, layout: l, segments: int(segmentCount(l)), reports: map[peer.ID]popularity.Vector{}}
	a.profile = popularity.NewProfile(a.segments)
	a.averager = popularity.NewAverager[peer.ID](a.profile)
	return a
}

func (a *audience) leave() {
	if a.topic != nil {
		a.topic.Leave()
		a.topic = nil
	}
	a.dropStatic()
}

func (a *audience) played(self lips.Counter, jumped, changed bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.self = self
	a.profile.Play(segmentOf(self.Position))
	if jumped {
		a.profile.Jump(self.At)
	}
	if changed {
		a.pace.Changed()
	}
}

func (a *audience) scanning(now unit.Instant) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.profile.Scanning(now)
}

// Heard implements gossip.Member.
func (a *audience) Heard(from, author peer.ID, m gossip.Announcement) {
	a.w.s.cfg.Learn(from, peer.AddrInfo{ID: author, Addrs: m.Addrs})
	a.sight(author, m)
	a.mu.Lock()
	defer a.mu.Unlock()
	a.pace.Heard()
	if m.Popularity != nil {
		for other := range a.reports {
			if len(a.reports) >= maxReports {
				delete(a.reports, other)
			}
		}
		a.reports[author] = m.Popularity
	}
}

// sight remembers a viewer until it has missed two announcements.
func (a *audience) sight(p peer.ID, m gossip.Announcement) {
	now, members := a.w.s.now(), a.w.choice.members()
	a.mu.Lock()
	life := 3 * a.pace.Interval(members)
	a.mu.Unlock()
	a.w.choice.sight(p, sighting{lips.Counter{At: now, Lifetime: m.Lifetime, Position: m.Position, Speed: m.Speed}, ViaGossip, now.Add(life)})
}

// Answer implements gossip.Member.
func (a *audience) Answer(p peer.ID, m gossip.Announcement, offer popularity.Vector) (gossip.Announcement, popularity.Vector) {
	a.sight(p, m)
	a.mu.Lock()
	defer a.mu.Unlock()
	now := a.w.s.now()
	answer, err := a.averager.Answer(now, p, offer)
	if err != nil {
		return gossip.Announcement{}, nil
	}
	return a.status(now), answer
}

// status needs the lock.
func (a *audience) status(now unit.Instant) gossip.Announcement {
	self := a.self.Advance(now)
	return gossip.Announcement{Lifetime: self.Lifetime, Position: min(self.Position, a.layout.Duration), Speed: self.Speed}
}

func (a *audience) step(now unit.Instant) {
	w := a.w
	if !w.state.Playing {
		a.leave()
		return
	}
	if w.state.Starved {
		a.dropStatic()
	}
	if a.topic == nil {
		var err error
		if a.topic, err = w.s.gossip.Join(w.id[:], popularity.Bins(a.segments), a); err != nil {
			log.Debugw("no gossip", "video", w.id, "err", err)
			return
		}
		a.exchange = now.Add(popularity.Period / 2) // by when there is a mesh
	}
	if now < a.exchange {
		return
	}
	a.exchange = now.Add(popularity.Period)
	if neighbours := a.topic.Neighbours(); len(neighbours) > 0 {
		a.announce(now)
		a.average(now, neighbours)
	}
	a.plan(now)
}

func (a *audience) announce(now unit.Instant) {
	members := a.w.choice.members()
	a.mu.Lock()
	due, m := a.pace.Due(now, members, a.w.rng), a.status(now)
	if due && a.averager.Neighbours() > 0 {
		m.Popularity = a.averager.Estimate()
	}
	a.mu.Unlock()
	if due {
		m.Addrs = a.w.s.cfg.Addrs()
		if err := a.topic.Announce(a.w.ctx, m); err != nil {
			log.Debugw("not announced", "video", a.w.id, "err", err)
		}
	}
}

// average starts one exchange. Partners hold much the same segments as we do, so
// the other neighbours on the topic have an equal chance.
func (a *audience) average(now unit.Instant, neighbours []peer.ID) {
	a.w.rng.Shuffle(len(neighbours), func(i, j int) { neighbours[i], neighbours[j] = neighbours[j], neighbours[i] })
	a.mu.Lock()
	defer a.mu.Unlock()
	p, ok := a.averager.Next(now, neighbours)
	if !ok {
		return
	}
	if !slices.Contains(neighbours, p) {
		a.averager.Leave(p)
		return
	}
	topic, self, offer := a.topic, a.status(now), a.averager.Offer(p)
	a.w.tasks.Go(func() {
		theirs, answer, err := topic.Exchange(a.w.ctx, p, self, offer)
		if err == nil {
			a.sight(p, theirs)
		}
		a.mu.Lock()
		defer a.mu.Unlock()
		if err == nil {
			err = a.averager.Settle(a.w.s.now(), p, answer)
		}
		if errors.Is(err, gossip.ErrRefused) {
			a.averager.Leave(p)
		}
	})
}

// estimate returns the best knowledge of popularity, or nil if we are alone.
func (a *audience) estimate() popularity.Vector {
	a.mu.Lock()
	defer a.mu.Unlock()
	n := a.averager.Neighbours()
	if n < trustedLedgers {
		if hearsay := popularity.Median(slices.Collect(maps.Values(a.reports))); hearsay != nil || n == 0 {
			return hearsay
		}
	}
	return a.averager.Estimate()
}

// plan turns popularity into update intervals and the static buffer.
func (a *audience) plan(now unit.Instant) {
	estimate := a.estimate()
	if estimate == nil || a.segments > maxPlanned {
		a.intervals = nil
		return
	}
	shares := estimate.Segments(a.segments)
	for i := range shares {
		shares[i] += floorShare
	}
	a.intervals = temporal.DefaultScheme().Intervals(temporal.SquareRoot, temporal.DefaultInterval, shares)
	if !a.drawn && now.Sub(a.w.began) >= staticAfter && !a.scanning(now) {
		a.drawStatic(shares)
	}
}

// drawStatic fills the static buffer from what other viewers store, so that it
// costs the origin nothing. A video that overflows the cache has no room for one.
func (a *audience) drawStatic(shares []float64) {
	w := a.w
	if v, ok := w.s.cfg.Store.Video(w.id); !ok || v.Window() < int(a.layout.Blocks()) {
		return
	}
	offered := make([]float64, len(shares))
	for _, p := range w.state.Partners {
		for _, run := range w.choice.stored[p.ID].Segments {
			if end := min(int(run.End), len(shares)); !p.Origin && int(run.Start) < end {
				copy(offered[run.Start:end], shares[run.Start:])
			}
		}
	}
	for _, c := range temporal.StaticBuffer(offered, staticSegments, w.rng) {
		if offered[c] > 0 {
			a.static = append(a.static, a.layout.Span(unit.MediaTime(c.Start()), unit.MediaTime((c+1).Start())))
		}
	}
	if a.drawn = len(a.static) > 0; a.drawn {
		w.swarm.Keep(a.static)
	}
}

// dropStatic stops fetching the static buffer. What has come stays in the cache.
func (a *audience) dropStatic() {
	if a.static != nil {
		a.static = nil
		a.w.swarm.Keep(nil)
	}
}
