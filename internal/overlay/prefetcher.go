package overlay

import (
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/policy/prefetch"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// watchEvery is how often the prefetcher looks at the readers' buffers.
	watchEvery = 200 * time.Millisecond
	// afterViewing is how long prefetching goes on once the last reader has left,
	// or the related list has changed.
	afterViewing = 2 * time.Minute
)

// PrefetchConfig holds what prefetching needs of a node. The functions must be set.
type PrefetchConfig struct {
	// Count is how many starts are fetched for one viewing. With 0, starts are only counted.
	Count int
	// Share is the part of the cache that prefixes have.
	Share   unit.Bytes
	Blocked func(manifest.ID) bool
	// Related returns a video's related links with the hints that a viewer would use.
	Related func(*store.Video) []manifest.Link
	// Remember keeps a prefetched video's link, for when it is opened by its id.
	Remember func(manifest.Link)
}

// Prefetcher fetches the starts of the videos that are related to the one being
// watched, one at a time and best first. It is safe for concurrent use.
type Prefetcher struct {
	cfg  PrefetchConfig
	s    *Service
	wake nudge.Chan

	mu         sync.Mutex
	ledger     prefetch.Ledger[manifest.ID]
	viewings   map[*transfer.Swarm]*viewing
	current    *viewing // the last that a player has read
	quietUntil time.Time
	job        *job
}

// viewing is a swarm that has had a reader, or is about to.
type viewing struct {
	swarm *transfer.Swarm

	// Guarded by the prefetcher's lock.
	cold, started bool
	until         time.Time // when prefetching for it ends
	seq           uint64    // of the listing that was last seen

	// These belong to run.
	spare   bool
	round   *prefetch.Round[manifest.ID]
	fetched unit.Bytes // disk space, since the listing changed
}

// Prefetch starts a prefetcher, which ends with s. The caller passes the store's
// changes to its Changed.
func (s *Service) Prefetch(cfg PrefetchConfig) *Prefetcher {
	p := &Prefetcher{cfg: cfg, s: s, wake: nudge.New(), viewings: map[*transfer.Swarm]*viewing{}}
	for _, v := range s.cfg.Store.Videos() {
		if v.State() == store.Prefix {
			p.ledger.Fetched(v.Manifest().ID, 0, hasPrefix(v))
		}
	}
	s.cfg.Engine.Observe(p.observe)
	if cfg.Count > 0 {
		s.group.Go(p.run)
	}
	return p
}

// Totals returns what prefetching has gained and cost since the start.
func (p *Prefetcher) Totals() prefetch.Totals {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.account()
	return p.ledger.Totals()
}

// Changed takes note of dropped prefixes and new listings. It never blocks.
func (p *Prefetcher) Changed(c store.Change) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch w := p.current; {
	case c.Removed:
		p.ledger.Dropped(c.ID)
	case w != nil && w.swarm.ID() == c.ID && w.swarm.Video().Listing().Seq != w.seq:
		w.until = time.Now().Add(afterViewing)
		p.wake.Send()
	}
}

// Opening says that a video of which nothing is stored is being opened.
func (p *Prefetcher) Opening(swarm *transfer.Swarm) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.viewing(swarm).cold = true
	p.giveWay()
}

// viewing needs p.mu.
func (p *Prefetcher) viewing(swarm *transfer.Swarm) *viewing {
	if p.viewings[swarm] == nil {
		p.viewings[swarm] = &viewing{swarm: swarm, round: prefetch.NewRound[manifest.ID](p.cfg.Count)}
	}
	return p.viewings[swarm]
}

// giveWay leaves the link to a start. It needs p.mu.
func (p *Prefetcher) giveWay() {
	p.quietUntil = time.Now().Add(startQuiet)
	if p.job != nil {
		p.job.stop(errBusy)
	}
}

func (p *Prefetcher) observe(swarm *transfer.Swarm, ev transfer.Event) {
	switch ev {
	case transfer.Sought:
		p.sought(swarm, swarm.View().Patient)
	case transfer.Ended:
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.current == p.viewings[swarm] {
			p.current = nil
		}
		delete(p.viewings, swarm)
	}
}

func (p *Prefetcher) sought(swarm *transfer.Swarm, download bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	w := p.viewing(swarm)
	if !w.started {
		w.started = true
		p.giveWay()
		if p.account(); p.job != nil && p.job.id == swarm.ID() {
			p.job.video = nil // what comes now is the viewer's
		}
		swarm.Video().SetPrefix(false)
		p.ledger.Started(swarm.ID(), w.cold)
	}
	if !download {
		p.current, w.until = w, time.Now().Add(afterViewing)
		p.wake.Send()
	}
}

func (p *Prefetcher) run() {
	var again <-chan time.Time
	for {
		select {
		case <-p.s.ctx.Done():
			return
		case <-p.wake:
		case <-again:
		}
		p.mu.Lock()
		w := p.current
		active := w != nil && time.Now().Before(w.until)
		p.mu.Unlock()
		if again = nil; active {
			again = time.After(watchEvery)
			p.step(w)
		}
	}
}

// step fetches the next prefix for w, if there is one and the link has room.
func (p *Prefetcher) step(w *viewing) {
	v, reading := w.swarm.Video(), w.swarm.View().Reading
	listing := v.Listing()
	p.mu.Lock()
	if reading {
		w.until = time.Now().Add(afterViewing)
	}
	changed := w.seq != listing.Seq
	w.seq = listing.Seq
	p.mu.Unlock()
	if changed {
		ids := make([]manifest.ID, len(listing.Related))
		for i, l := range listing.Related {
			ids[i] = l.ID
		}
		w.round.SetRelated(ids)
		w.fetched = 0
	}
	id, ok := w.round.Next(p.s.now(), v.Manifest().Layout.Size, p.needless)
	if !ok || w.fetched+overhead >= p.cfg.Share || !p.spare(w) {
		return
	}
	switch size, err := p.fetch(w, id); {
	case err == nil:
		w.round.Fetched(id, size)
		w.fetched += size + overhead
	case !errors.Is(err, errBusy):
		log.Debugw("not prefetched", "video", id, "cause", err)
		w.round.Failed(p.s.now(), id)
	}
	p.wake.Send()
}

// spare reports whether w is still the viewing to prefetch for, and every reader is safe.
func (p *Prefetcher) spare(w *viewing) bool {
	p.mu.Lock()
	spare := p.current == w && !time.Now().Before(p.quietUntil)
	viewings := slices.Collect(maps.Values(p.viewings))
	p.mu.Unlock()
	for _, other := range viewings {
		view := other.swarm.View()
		if view.Reading {
			other.spare = prefetch.Spare(other.spare, view.Safe, view.Buffered)
		}
		// A browser has no reader between two requests, but its swarm still fetches for it.
		spare = spare && (other.spare || !view.Reading && (other != w || !view.Incomplete))
	}
	return spare
}

// needless reports whether a video may not, or need not, be prefetched.
func (p *Prefetcher) needless(id manifest.ID) bool {
	v, stored := p.s.cfg.Store.Video(id)
	if !stored {
		return p.cfg.Blocked(id)
	}
	switch v.State() {
	case store.Prefix:
		return hasPrefix(v)
	case store.Partial:
		return v.StoredBytes() > 0 // it has been watched, and must not be evicted as a prefix
	case store.Coded:
		return false
	}
	return true
}

func hasPrefix(v *store.Video) bool {
	runs, _ := prefetch.Prefix(&v.Manifest().Layout, prefetch.MaxSize)
	have := v.Blocks()
	return !slices.ContainsFunc(runs, func(r unit.Run) bool { return !have.HasRun(r) })
}
