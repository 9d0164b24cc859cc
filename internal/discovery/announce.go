package discovery

import (
	"cmp"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// partialGap is the least time between the records of a video that is still
// arriving. Partners learn of new blocks from the transfer protocol meanwhile.
const partialGap = 15 * time.Second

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
			rested = time.After(partialGap)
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
		stored.Segments = segmentsOf(&v.Manifest().Layout, &blocks)
		for _, row := range v.Rows() {
			coded.Rows = append(coded.Rows, uint16(row))
		}
		coded.Rows = coded.Rows[:min(len(coded.Rows), temporal.MaxRows)]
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

func segmentOf(t unit.MediaTime) temporal.Segment {
	return min(temporal.Position(t), temporal.MaxPosition).Segment()
}

// segmentCount counts a last, short segment too.
func segmentCount(l *unit.Layout) temporal.Segment { return segmentOf(l.Duration-1) + 1 }

// segmentsOf returns the longest runs of segments that blocks holds whole.
func segmentsOf(l *unit.Layout, blocks *unit.BlockSet) (runs []temporal.Run) {
	for held := range blocks.Runs() {
		run := temporal.Run{End: segmentCount(l)}
		if held.Start > 0 {
			run.Start = segmentOf(l.BlockTime(held.Start)-1) + 1
		}
		if held.End < l.Blocks() {
			run.End = min(run.End, segmentOf(l.BlockTime(held.End)))
		}
		if run.Start < run.End {
			runs = append(runs, run)
		}
	}
	if len(runs) > temporal.MaxRuns {
		slices.SortStableFunc(runs, func(a, b temporal.Run) int { return cmp.Compare(b.End-b.Start, a.End-a.Start) })
		runs = runs[:temporal.MaxRuns]
		slices.SortFunc(runs, func(a, b temporal.Run) int { return cmp.Compare(a.Start, b.Start) })
	}
	return runs
}
