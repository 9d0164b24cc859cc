package store

import (
	"slices"
	"sync"
	"time"

	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// Eviction starts this far below the limit, so that writers seldom wait for it.
	headroomShare = 32
	maxHeadroom   = 8 * unit.MiB
	// measureEvery bounds how far estimates can drift from what du would say.
	measureEvery = unit.MiB
	// playerGap is how long a player may hold no reader, as between HTTP requests.
	playerGap = time.Minute
)

// space is the account of the cache. Store.mu guards it.
type space struct {
	used     unit.Bytes // the sum of Video.cost
	reserved unit.Bytes // for writes under way
	awaited  unit.Bytes // by writers that wait for room
	buffered unit.Bytes // in memory
	diskFull bool

	room     sync.Cond // space was freed, or eviction ended
	evicting bool
	passes   uint64 // times that eviction has ended
	writer   *Video // the last to be written to
	epoch    uint64 // rises when the videos' shares may have changed
}

// target is the size that eviction aims for.
func (s *Store) target() unit.Bytes { return s.limit - min(s.limit/headroomShare, maxHeadroom) }

// store runs write, which takes up to n bytes of disk, under v.write and with the
// video's folder made. It fails with ErrNoRoom if the limit forbids it.
func (v *Video) store(n unit.Bytes, mayEvict bool, write func() error) error {
	s := v.s
	s.mu.Lock()
	if !v.saved {
		n += v.metaCost()
	}
	if v.entry.origin() {
		n = 0
	}
	err := v.reserve(n, mayEvict)
	s.mu.Unlock()
	if err != nil {
		return err
	}
	if err = v.lock(); err == nil {
		if err = v.create(); err == nil {
			err = write()
		}
		v.write.Unlock()
	}
	s.mu.Lock()
	s.reserved -= n
	if err == nil && !v.removed {
		s.used += n
		v.cost += n
		v.unmeasured += n
	}
	due := v.unmeasured >= measureEvery
	s.mu.Unlock()
	if due || err != nil {
		v.settle()
	}
	return err
}

// reserve sets n bytes aside, waiting for eviction if need be. mu is held.
func (v *Video) reserve(n unit.Bytes, mayEvict bool) error {
	s := v.s
	if err := v.unusable(); err != nil || n == 0 {
		return err
	}
	fits := func(limit unit.Bytes) bool { return s.used+s.reserved+n <= limit }
	if mayEvict {
		if s.writer != v && (v.users == 0 || s.writer != nil && s.writer.users == 0) {
			s.epoch++
		}
		s.writer = v
		s.awaited += n
		// A pass that is under way may be about to end without having seen this
		// request, so give up only after one that began later.
		last := s.passes + 1
		if s.evicting {
			last++
		}
		if !fits(s.target()) || v.entry.Prefix {
			s.startEviction()
		}
		for !fits(s.limit) && s.passes < last && v.unusable() == nil {
			s.startEviction()
			s.room.Wait()
		}
		s.awaited -= n
	}
	if err := v.unusable(); err != nil {
		return err
	}
	if !fits(s.limit) {
		return ErrNoRoom
	}
	s.reserved += n
	return nil
}

// settle replaces the estimate of the video's space by a measurement. A write
// that overlaps it is counted twice until the next, which errs on the safe side.
func (v *Video) settle() {
	s := v.s
	v.settling.Lock()
	defer v.settling.Unlock()
	s.mu.Lock()
	before, counted := v.cost, !v.removed && !v.entry.origin()
	// Some file systems report space only once they have flushed.
	least := v.blockBytes() - unit.Bytes(len(v.memory))*v.m.Layout.BlockSize
	v.unmeasured = 0
	s.mu.Unlock()
	var now unit.Bytes
	if counted {
		now = max(measure(v.dir), least)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	v.cost += now - before
	s.used += now - before
	if now < before {
		s.room.Broadcast()
	}
}

// sideCost is the space of all but blocks and rows, once it is all held. mu is held.
func (v *Video) sideCost() unit.Bytes {
	total := v.metaCost() + unit.Bytes(v.m.Layout.Pages())*pageSlot
	for _, a := range v.m.Attachments {
		total += roundUp(a.Size)
	}
	return total
}

// rowCost is the space of one row, and of the file system's records of it.
func (v *Video) rowCost() unit.Bytes { return roundUp(v.recordAt(v.m.Layout.Stripes())) + fsBlock }

// codedCost is the space of the video with its rows and no blocks. mu is held.
func (v *Video) codedCost() unit.Bytes { return v.sideCost() + unit.Bytes(len(v.rows))*v.rowCost() }

// fullCost is the space of the whole video, with room for a spare entry and for
// the file system's records of a fragmented file. mu is held.
func (v *Video) fullCost() unit.Bytes {
	l := &v.m.Layout
	return v.codedCost() + 2*v.metaCost() + roundUp(l.Size+l.Size/1024)
}

func (s *Store) pinnedBytes() (total unit.Bytes) {
	for _, v := range s.videos {
		if v.entry.Pinned {
			total += v.fullCost()
		}
	}
	return total
}

// active reports whether the video is in use, or may be between two reads of a
// player. Only one that eviction would drop whole is given that grace. mu is held.
func (v *Video) active() bool {
	return v.users > 0 || v.s.writer == v ||
		!v.released.IsZero() && !v.complete() && len(v.rows) == 0 && time.Since(v.released) < playerGap
}

// readers returns the blocks that a window is kept around. mu is held.
func (v *Video) readers() []unit.Block {
	if len(v.focus) == 0 {
		return []unit.Block{v.lastPut}
	}
	return v.focus
}

// snapshot describes the cache to the policy, and returns the videos in the same
// order. mu is held.
func (s *Store) snapshot() (evict.Cache, []*Video) {
	c := evict.Cache{Limit: s.target(), Volunteer: s.volunteer}
	var videos []*Video
	for _, v := range s.videos {
		if v.entry.origin() {
			continue
		}
		e := evict.Video{
			Size: v.cost, Full: v.fullCost(), Row: v.codedCost(), Heat: max(v.entry.Heat, v.added),
			HasBlocks: v.held > 0, Complete: v.complete(), HasRow: len(v.rows) > 0,
			Active: v.active(), Pinned: v.entry.Pinned, Prefix: v.entry.Prefix && v.users == 0,
			Pushed: v.entry.Pushed && len(v.rows) > 0,
		}
		if !e.HasRow {
			e.Row += v.rowCost()
		}
		if v.incoming > 0 && v.users == 0 && !e.Pinned {
			// A row that is arriving has first call on its space, like a pin.
			e.Pinned, e.Prefix, e.Full = true, false, v.cost+v.incoming
		}
		c.Videos, videos = append(c.Videos, e), append(videos, v)
	}
	return c, videos
}

// Window returns how many blocks ahead of a reader may be fetched without evicting
// any that it has yet to read: all of them, if the video fits.
func (v *Video) Window() int {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	return v.window()
}

func (v *Video) window() int {
	s, l := v.s, &v.m.Layout
	all := int(l.Blocks())
	switch {
	case v.complete() && v.entry.origin() || v.entry.Copy:
		return all
	case s.diskFull || v.entry.inPlace():
		return min(all, v.bufferWindow())
	}
	if v.shareEpoch != s.epoch {
		c, videos := s.snapshot()
		if i := slices.Index(videos, v); i >= 0 {
			v.share = c.Share(i)
		}
		v.shareEpoch = s.epoch
	}
	switch {
	case v.share >= v.fullCost() || v.entry.Pinned:
		return all
	case v.share < min(s.limit/16, bufferSize): // Pins have taken the cache.
		return min(all, v.bufferWindow())
	}
	return min(all, evict.Window(v.share-min(v.codedCost(), v.share/4), l.BlockSize, len(v.focus)))
}
