package discovery

import (
	"context"
	"time"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

const (
	// A swarm with no source looks again after a time that doubles between these.
	firstRetry = 250 * time.Millisecond
	lastRetry  = 8 * time.Second
	// idleRetry is the time between lookups of a swarm that could use more partners.
	idleRetry = time.Minute
	// searchGap is the least time between lookups, however fast a viewer seeks.
	searchGap = 200 * time.Millisecond
	// maxSearches lets a lookup start while earlier ones wait for dead peers.
	maxSearches = 3
	// sample is how many records a swarm that has a source asks each keeper for.
	sample = 6
)

type finding struct {
	dht.Holder
	at unit.Instant
}

// search is the state of a swarm's DHT lookups.
type search struct {
	results chan finding
	arrival <-chan struct{} // set while a new peer would be worth asking
	cancels []context.CancelFunc

	wanted bool
	last   unit.Instant // 0 if the next lookup need not wait
	retry  time.Duration
}

func newSearch() search { return search{results: make(chan finding, 64), wanted: true} }

func (s *search) again() { s.wanted, s.retry = true, 0 }

// look starts a lookup if one is due.
func (w *watch) look(now unit.Instant) {
	s, st := &w.search, &w.state
	wait := idleRetry
	switch {
	case s.wanted:
		wait = searchGap
	case st.Starved:
		wait = max(s.retry, firstRetry)
	case len(st.Partners) > w.choice.params.Partners && w.supplied():
		return
	}
	if s.last != 0 && now.Sub(s.last) < wait {
		return
	}
	s.wanted, s.last, s.arrival = false, now, nil

	q := dht.Query{Video: w.id[:], At: temporal.Position(st.Position), Sample: sample}
	switch {
	case st.Starved:
		// Every holder has the manifest, and a gap may lie anywhere ahead of the playhead.
		q.Scope = dht.StaticAnywhere
		if s.retry > 0 {
			q.Sample = 0
		}
		s.retry = min(max(2*s.retry, firstRetry), lastRetry)
		if len(w.s.dht.Peers()) == 0 || s.retry == lastRetry {
			s.arrival = w.s.dht.Arrival()
		}
		if st.Playing {
			w.lookup(dht.Query{Video: q.Video, At: q.At, Sample: sample})
		}
	case !st.Playing:
		q.Scope = dht.StaticAnywhere
	case w.viewers != nil && w.viewers.scanning(now):
		q.Scope = dht.StaticAt
	case w.viewers != nil:
		q.Intervals = w.viewers.intervals
	}
	w.lookup(q)
	if st.Starved && st.Manifest != nil {
		w.findOrigin(now)
	}
}

func (w *watch) lookup(q dht.Query) {
	s := &w.search
	if len(s.cancels) == 2*maxSearches {
		s.cancels[0]()
		s.cancels = s.cancels[1:]
	}
	ctx, cancel := context.WithCancel(w.ctx)
	s.cancels = append(s.cancels, cancel)
	w.tasks.Go(func() {
		defer cancel()
		for h := range w.s.dht.Lookup(ctx, q) {
			select {
			case s.results <- finding{h, w.s.now()}:
			case <-ctx.Done():
				return
			}
		}
	})
}

// found makes a holder a candidate.
func (w *watch) found(f finding) {
	until := f.at.Add(f.Record.TTL - f.Age)
	switch r := &f.Record; {
	case f.Peer == w.s.cfg.Host.ID():
	case r.Kind == temporal.Playing:
		// A record has no lifetime, so the viewer is taken to have played straight through.
		at := unit.MediaTime(r.PositionAt(f.Age))
		w.choice.sight(f.Peer, sighting{lips.Counter{At: f.at, Lifetime: at.Duration(), Position: at, Speed: r.Speed}, ViaDHT, until})
	default:
		w.choice.hold(f.Peer, holding{*r, until})
	}
}
