package replicate

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/push"
	"github.com/tdht-project/tdht/internal/store"
)

const (
	// roundEvery is how soon a holder is missed. A round costs one small exchange
	// with each volunteer, and nothing on a node that has published nothing.
	roundEvery = 30 * time.Second
	// searchEvery is how often the DHT is asked for new volunteers while rows are lacking.
	searchEvery = 2 * time.Minute
	// maxSteps bounds a round's lookups and pushes, so that its survey stays true.
	maxSteps = 32
)

// run does a round of Algorithm 2 now and then, and gives way to Push.
func (s *Service) run() {
	for {
		var o *origin
		select {
		case <-s.ctx.Done():
			return
		case <-time.After(roundEvery):
		}
		select {
		case o = <-s.turn:
		default:
			continue
		}
		ctx, cancel := context.WithCancel(s.ctx)
		s.mu.Lock()
		if s.cancelRound = cancel; s.waiting > 0 {
			cancel()
		}
		s.mu.Unlock()
		o.round(ctx)
		cancel()
		o.save()
		s.turn <- o
	}
}

func (o *origin) round(ctx context.Context) {
	s := o.s
	videos, began := o.observe(), s.now()
	if len(videos) == 0 || !s.cfg.Idle() {
		return
	}
	search := began >= o.searchAt && slices.ContainsFunc(videos, func(v *store.Video) bool { return o.policy.Shortfall(began, &o.track(v).Video) > 0 })
	if search {
		o.searchAt = began.Add(searchEvery)
	}
	volunteers := o.survey(ctx, search)
	if ctx.Err() != nil {
		return
	}
	o.count(videos, volunteers)
	videos = slices.DeleteFunc(videos, func(v *store.Video) bool {
		return !slices.ContainsFunc(volunteers, func(to *volunteer) bool { return to.room >= v.Manifest().Layout.RowSize() })
	})
	lookUp := func(v *store.Video) {
		t := o.track(v)
		t.Cached, t.lookedUp = o.cachedCopies(ctx, v.Manifest()), s.now()
	}
	// Caches empty without telling us, so check on the oldest figure that relies on them.
	if relying := slices.DeleteFunc(slices.Clone(videos), func(v *store.Video) bool { return o.track(v).Cached == 0 }); len(relying) > 0 {
		lookUp(slices.MinFunc(relying, func(a, b *store.Video) int { return cmp.Compare(o.track(a).lookedUp, o.track(b).lookedUp) }))
	}

	facts := make([]push.Video, len(videos))
	for step := 0; step < maxSteps && ctx.Err() == nil; step++ {
		for i, v := range videos {
			facts[i] = o.track(v).Video
		}
		i, rows := o.policy.Next(s.now(), facts, s.cfg.Idle())
		if rows == 0 {
			return
		}
		v, t := videos[i], o.track(videos[i])
		if t.lookedUp < began {
			lookUp(v)
			continue
		}
		err := o.spread(ctx, job{v, rows, true}, volunteers)
		before := t.Rows
		t.Rows = len(o.placed(v.Manifest().ID, volunteers).rows)
		o.policy.Pushed(s.now(), &t.Video)
		log.Infow("pushed rows", "video", v.Manifest().ID, "wanted", rows, "placed", t.Rows-before, "cause", err)
	}
}
