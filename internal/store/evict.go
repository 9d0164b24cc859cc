package store

import (
	"fmt"
	"os"

	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/unit"
)

// shrinkStep is how much of a video is coded before its space is given back. A
// writer waits for one step at most, and the row passes the limit by a sixteenth
// of one at most.
const shrinkStep = 8 * unit.MiB

// fitLimit evicts until the cache is within the limit, which may have been lowered.
func (s *Store) fitLimit() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.used > s.limit {
		for s.startEviction(); s.evicting; {
			s.room.Wait()
		}
	}
	if pinned := s.pinnedBytes(); pinned > s.limit {
		log.Errorf("pinned videos need %s, more than the cache size of %s; they are kept, and nothing else is: raise --cache-size or unpin something",
			size(pinned), size(s.limit))
	}
}

// startEviction starts a pass, unless one is under way. mu is held.
func (s *Store) startEviction() {
	if s.evicting || s.ctx.Err() != nil {
		return
	}
	s.evicting = true
	s.workers.Go(func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		for step := s.nextStep(); step != nil && s.ctx.Err() == nil; step = s.nextStep() {
			s.mu.Unlock()
			step()
			s.mu.Lock()
			s.epoch++
		}
		s.evicting = false
		s.passes++
		s.room.Broadcast()
	})
}

// nextStep asks the policy what to do, and returns the doing of it, or nil. Every
// step gives up blocks or a video, so a pass ends. mu is held.
func (s *Store) nextStep() func() {
	c, videos := s.snapshot()
	for {
		action, ok := c.Next(s.reserved + s.awaited)
		if !ok {
			return nil
		}
		v := videos[action.Video]
		switch action.Kind {
		case evict.Shrink:
			row := evict.RandomRow(s.rng)
			return func() { v.shrink(row) }
		case evict.Strip:
			return func() { v.evictBlocks(v.idle, unit.Run{End: v.m.Layout.Blocks()}) }
		case evict.Drop:
			return func() {
				if err := v.remove(v.idle); err != nil {
					log.Debugf("evicting %q: %v", v.m.Name, err)
				}
			}
		case evict.Trim:
			n := int(action.Bytes/v.m.Layout.BlockSize) + 1
			if len(evict.Victims(&v.have, v.readers(), v.window(), 1)) > 0 {
				return func() { v.trim(n) }
			}
			c.Videos[action.Video].Stuck = true
		}
	}
}

// idle reports whether the video may still be evicted whole. mu is held.
func (v *Video) idle() bool { return !v.active() && v.incoming == 0 && !v.entry.precious() }

// evictBlocks drops r if allowed, which runs under mu, says so.
func (v *Video) evictBlocks(allowed func() bool, r unit.Run) bool {
	if v.lock() != nil {
		return false
	}
	v.s.mu.Lock()
	ok := allowed()
	v.s.mu.Unlock()
	var dropped []unit.Block
	if ok {
		dropped = v.drop(r)
	}
	v.write.Unlock()
	v.report(dropped)
	return ok
}

// trim moves the window on by n blocks.
func (v *Video) trim(n int) {
	if v.lock() != nil {
		return
	}
	s := v.s
	s.mu.Lock()
	var victims []unit.Run
	var pages []unit.Page
	if !v.entry.precious() {
		victims = evict.Victims(&v.have, v.readers(), v.window(), n)
		// The tree is kept whole unless it would crowd out the window.
		if len(v.rows) == 0 && unit.Bytes(v.pages.Len())*pageSlot > v.share/8 {
			pages = v.unusedPages()
		}
	}
	s.mu.Unlock()
	dropped := v.drop(victims...)
	for _, p := range pages {
		v.forgetPage(p)
	}
	v.write.Unlock()
	v.report(dropped)
}

// shrink turns the video into row r, or goes on with doing so. Each step's part
// of the row is durable before the step's blocks go, so every stripe is always on
// disk in one form or the other. Once blocks have gone, it runs to the end even
// if the video is opened meanwhile, for half a row is worth nothing.
func (v *Video) shrink(r unit.Row) {
	s, l := v.s, &v.m.Layout
	part := v.file(numbered(shrinkName, r))
	next, err := v.resumeAt(part)
	begun := next > 0
	may := func() bool { return v.idle() || begun && !v.entry.origin() }
	for step := unit.Stripe(shrinkStep / l.BlockSize / unit.StripeBlocks); err == nil; begun = true {
		end := min(next+step, l.Stripes())
		if err = v.encodeRow(part, r, next, end); err != nil {
			break
		}
		done := unit.Run{Start: next.First(), End: min(end.First(), l.Blocks())}
		if end == l.Stripes() {
			if err = v.commitRow(part, r); err != nil {
				break
			}
			s.notify(Change{ID: v.m.ID})
			v.evictBlocks(v.idle, unit.Run{End: l.Blocks()})
			return
		}
		if !v.evictBlocks(may, done) {
			break
		}
		next = end
	}
	if s.ctx.Err() != nil {
		return // The next Open goes on.
	}
	s.disk.unlink(part)
	if err != nil {
		log.Warnf("cannot keep a row of %q: %v", v.m.Name, err)
		_ = v.remove(v.idle) // It may have gone already.
	}
	v.settle()
}

// resumeAt returns the first stripe from which all blocks are held. The part of
// the row before it must have been written.
func (v *Video) resumeAt(part file) (unit.Stripe, error) {
	l := &v.m.Layout
	v.s.mu.Lock()
	next := l.Stripes()
	for next > 0 && v.have.HasRun(l.StripeRun(next-1)) {
		next--
	}
	v.s.mu.Unlock()
	if next > 0 {
		if info, err := os.Stat(part.path); err != nil || unit.Bytes(info.Size()) < v.recordAt(next) {
			return 0, fmt.Errorf("stripe %d is %w", next-1, ErrMissing)
		}
	}
	return next, nil
}

// encodeRow writes the stripes from first up to end of row r to f, durably.
func (v *Video) encodeRow(f file, r unit.Row, first, end unit.Stripe) error {
	record := make([]byte, v.recordAt(1))
	for stripe := first; stripe < end; stripe++ {
		if err := v.encode(stripe, r, record[:v.m.Layout.BlockSize]); err != nil {
			return err
		}
		if err := v.lock(); err != nil {
			return err
		}
		err := v.writeRecord(f, stripe, r, record)
		v.write.Unlock()
		if err != nil {
			return err
		}
	}
	if err := v.s.disk.sync(f); err != nil {
		return err
	}
	if first == 0 {
		syncDir(v.dir)
	}
	return nil
}
