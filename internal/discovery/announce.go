package discovery

import (
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/audience"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/temporal"
)

// Changed says that what the store holds of a video may have changed. It never blocks.
func (s *Service) Changed(id manifest.ID) {
	if s.cfg.NoShare {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dirty[id] = true
	s.wake.Send()
}

// announce keeps the node's static records in step with the store.
func (s *Service) announce() {
	for _, v := range s.cfg.Store.Videos() {
		s.Changed(v.Manifest().ID)
	}
	// resting holds the partial videos just announced, and whether they have changed since.
	resting := map[manifest.ID]bool{}
	var rested <-chan time.Time
	for {
		var ids []manifest.ID
		select {
		case <-s.ctx.Done():
			return
		case <-rested:
			for id, changed := range resting {
				if changed {
					ids = append(ids, id)
				}
			}
			clear(resting)
			rested = nil
		case <-s.wake:
			s.mu.Lock()
			for id := range s.dirty {
				ids = append(ids, id)
			}
			clear(s.dirty)
			s.mu.Unlock()
		}
		for _, id := range ids {
			if s.ctx.Err() != nil {
				return
			}
			v, _ := s.cfg.Store.Video(id)
			partial := v != nil && !v.Complete() && len(v.Rows()) == 0
			if _, rests := resting[id]; rests && partial {
				resting[id] = true
			} else if s.publish(id, v) && partial {
				resting[id] = false
			}
		}
		if rested == nil && len(resting) > 0 {
			rested = time.After(audience.PartialGap)
		}
	}
}

// publish announces or withdraws both static records of v, which is nil once it
// is removed, and reports whether it has any blocks. A prefetched start is not
// announced: nobody chose to watch it, and it is the first thing to be evicted.
func (s *Service) publish(id manifest.ID, v *store.Video) bool {
	stored, coded := temporal.Record{Kind: temporal.Stored}, temporal.Record{Kind: temporal.Coded}
	hasBlocks := false
	if v != nil && v.State() != store.Prefix {
		blocks := v.Blocks()
		_, hasBlocks = blocks.Next(0)
		stored, coded = audience.StaticRecords(&v.Manifest().Layout, &blocks, v.Rows())
	}
	set := func(r temporal.Record, held bool) {
		if !held {
			s.dht.Withdraw(id[:], r.Kind)
		} else if err := s.dht.Announce(id[:], r); err != nil {
			log.Warnw("video not announced", "video", id, "err", err)
		}
	}
	set(stored, hasBlocks)
	set(coded, len(coded.Rows) > 0)
	return hasBlocks
}
