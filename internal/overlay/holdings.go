package overlay

import (
	"bytes"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/index"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// filterRate spaces the updates of a large filter, for each neighbour.
const filterRate unit.Rate = 512

// holding is a stored video as the neighbours know it. With NoShare there are none.
type holding struct {
	index.Holding
	publisher peer.ID
	seq       uint64
}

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

// refresh takes in the store's changes, and passes newer listings on. It reports
// whether the filter is out of date, and how long to gather further changes.
func (s *Service) refresh() (gap time.Duration, changed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for id := range s.dirty {
		old, had := s.held[id]
		v, _ := s.cfg.Store.Video(id)
		s.hold(id, v)
		now, has := s.held[id]
		changed = changed || had != has || old.Whole != now.Whole
		if had && now.seq > old.seq {
			s.spread(id, now)
		}
	}
	clear(s.dirty)
	return startQuiet + filterRate.Time(unit.Bytes(s.filter.Size())), changed
}

// hold records v, which is nil once it has left the store. It needs s.mu.
func (s *Service) hold(id manifest.ID, v *store.Video) {
	old, had := s.held[id]
	if v == nil {
		if had {
			delete(s.held, id)
			s.unfollow(old.publisher, id)
		}
		return
	}
	h := holding{index.Holding{Key: index.KeyOf(id[:]), Whole: v.Complete()}, v.Manifest().Publisher, v.Listing().Seq}
	if s.held[id] = h; !had {
		s.follow(h.publisher, id)
	}
}

// publishFilter makes the filter anew, so that evicted videos leave it.
func (s *Service) publishFilter() {
	s.mu.Lock()
	defer s.mu.Unlock()
	held := make([]index.Holding, 0, len(s.held))
	for _, h := range s.held {
		held = append(held, h.Holding)
	}
	filter := index.NewFilter(held)
	if bytes.Equal(filter.Bytes(), s.filter.Bytes()) {
		return
	}
	s.filter = filter
	for _, l := range s.links {
		l.filterDue = true
		l.wake.Send()
	}
}
