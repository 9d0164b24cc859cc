package store

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// measureEvery bounds how far estimates can drift from what du would say.
	measureEvery = unit.MiB
	// playerGap is how long a player may hold no reader, as between HTTP requests.
	playerGap = time.Minute
)

// account is what one video takes of the cache, and its claim to it.
type account struct {
	cache *cache
	contents
	readers   readers
	measuring sync.Mutex

	// cache.mu guards the rest.
	cost       unit.Bytes // disk space
	unmeasured unit.Bytes // the part of cost that is an estimate
	incoming   unit.Bytes // promised to rows that are being pushed
	share      unit.Bytes // as of shareEpoch
	shareEpoch uint64
	users      int
	released   time.Time  // by the last user
	added      evict.Heat // stands in for entry.Heat until the first use
}

// spend runs write, which takes up to n bytes of disk, with the video's folder made
// and locked. It fails with ErrNoRoom if the limit forbids it.
func (a *account) spend(n unit.Bytes, mayEvict bool, write func() error) error {
	c := a.cache
	if r := a.catalogue.now(); r.origin() {
		n = 0
	} else if !r.saved {
		n += a.catalogue.cost()
	}
	if err := c.reserve(a, n, mayEvict); err != nil {
		return err
	}
	err := a.dir.locked(func() error {
		if err := a.catalogue.create(); err != nil {
			return err
		}
		return write()
	})
	c.mu.Lock()
	c.reserved -= n
	if err == nil && !a.dir.removed.Load() {
		c.used += n
		a.cost += n
		a.unmeasured += n
	}
	due := a.unmeasured >= measureEvery
	c.mu.Unlock()
	if due || err != nil {
		a.measure()
	}
	return err
}

// measure replaces the estimate of the video's space by a measurement. A write
// that overlaps it is counted twice until the next, which errs on the safe side.
func (a *account) measure() {
	c := a.cache
	a.measuring.Lock()
	defer a.measuring.Unlock()
	c.mu.Lock()
	before := a.cost
	a.unmeasured = 0
	c.mu.Unlock()
	var now unit.Bytes
	if !a.dir.removed.Load() && !a.catalogue.now().origin() {
		// Some file systems report space only once they have flushed.
		blocks, inMemory := a.pieces.blockBytes()
		now = max(measure(a.dir.path), blocks-unit.Bytes(inMemory)*a.m.Layout.BlockSize)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	a.cost += now - before
	c.used += now - before
	if now < before {
		c.room.Broadcast()
	}
}

// edit changes the video's claim under cache.mu, and has the shares worked out anew.
func (a *account) edit(change func()) {
	a.cache.mu.Lock()
	defer a.cache.mu.Unlock()
	change()
	a.cache.epoch.Add(1)
}

func (a *account) use() (release func()) {
	a.edit(func() {
		a.users++
		a.catalogue.update(func(r *record) { r.Prefix = false; r.countUse() })
	})
	return sync.OnceFunc(func() {
		var last bool
		if a.edit(func() { a.users--; last, a.released = a.users == 0, time.Now() }); last {
			a.dir.closeFiles()
		}
	})
}

func (a *account) setPrefix(prefix bool) {
	a.edit(func() {
		a.catalogue.update(func(r *record) {
			if prefix = prefix && !r.permanent() && !a.pieces.complete() && a.rows.count() == 0; prefix != r.Prefix {
				r.Prefix, r.Heat, r.dirty = prefix, max(r.Heat, a.added), true
			}
		})
	})
}

// setPinned changes nothing unless the change can be saved. dir is locked.
func (a *account) setPinned(pinned bool) (changed bool, err error) {
	if r := a.catalogue.now(); r.origin() || r.Pinned == pinned {
		return false, nil
	}
	set := func(pinned bool) { a.catalogue.update(func(r *record) { r.Pinned, r.Prefix = pinned, false }) }
	a.edit(func() {
		if others, limit := a.cache.pinnedBytes(), a.cache.limit; pinned && others+a.fullCost() > limit {
			err = fmt.Errorf("%w to pin %q: it needs %s, the cache holds %s, and other pins take %s of that; raise Config.CacheSize or unpin something",
				ErrNoRoom, a.m.Name, size(a.fullCost()), size(limit), size(others))
		} else {
			set(pinned)
		}
	})
	if err != nil {
		return false, err
	}
	if err = a.catalogue.create(); err == nil {
		err = a.catalogue.saveEntry()
	}
	if err != nil {
		a.edit(func() { set(!pinned) })
		return false, fmt.Errorf("cannot save the pin: %w; free some disk space", err)
	}
	return true, nil
}

// expectRow sets volunteered space aside for row r.
func (a *account) expectRow(r unit.Row) (err error) {
	a.edit(func() {
		cost := a.rows.cost()
		if !a.holdsPushed() {
			cost += a.codedCost()
		}
		if room := a.cache.volunteerRoom(); cost > room {
			err = fmt.Errorf("%w: the row needs %s, and %s of volunteered space is free", ErrNoRoom, size(cost), size(room))
		} else if a.incoming > 0 || a.catalogue.now().origin() || a.rows.has(r) {
			err = errors.New("that row is not needed here")
		} else if err = a.dir.unusable(); err == nil {
			a.incoming, a.added = cost, evict.Heat(0).Use(sinceEpoch())
		}
	})
	return err
}

func (a *account) holdsPushed() bool { return a.catalogue.now().Pushed && a.rows.count() > 0 }

// codedCost is the space of the video with its rows, hash tree and attachments, and no blocks.
func (a *account) codedCost() unit.Bytes {
	total := a.catalogue.cost() + unit.Bytes(a.m.Layout.Pages())*pageSlot + unit.Bytes(a.rows.count())*a.rows.cost()
	for _, f := range a.m.Attachments {
		total += roundUp(f.Size)
	}
	return total
}

// fullCost is the space of the whole video, with room for a spare entry and for
// the file system's records of a fragmented file.
func (a *account) fullCost() unit.Bytes {
	return a.codedCost() + 2*a.catalogue.cost() + roundUp(a.m.Layout.Size+a.m.Layout.Size/1024)
}

// The remaining methods need cache.mu.

// active reports whether the video is in use, or may be between two reads of a
// player. Only one that eviction would drop whole is given that grace.
func (a *account) active() bool {
	return a.users > 0 || a.cache.writer == a ||
		!a.released.IsZero() && !a.pieces.complete() && a.rows.count() == 0 && time.Since(a.released) < playerGap
}

// evictable reports whether the video may be evicted whole.
func (a *account) evictable() bool {
	return !a.active() && a.incoming == 0 && !a.catalogue.now().permanent()
}

// empty reports whether nothing is held or expected.
func (a *account) empty() bool {
	return a.pieces.blockCount() == 0 && a.rows.count() == 0 && a.users == 0 && a.incoming == 0 && !a.catalogue.now().permanent()
}

func (a *account) describe() evict.Video {
	r, blocks := a.catalogue.now(), a.pieces.blockCount()
	e := evict.Video{
		Size: a.cost, Full: a.fullCost(), Row: a.codedCost(), Heat: max(r.Heat, a.added),
		HasBlocks: blocks > 0, Complete: blocks == int(a.m.Layout.Blocks()), HasRow: a.rows.count() > 0,
		Active: a.active(), Pinned: r.Pinned, Prefix: r.Prefix && a.users == 0, Pushed: a.holdsPushed(),
	}
	if !e.HasRow {
		e.Row += a.rows.cost()
	}
	if a.incoming > 0 && a.users == 0 && !e.Pinned {
		// A row that is arriving has first call on its space, like a pin.
		e.Pinned, e.Prefix, e.Full = true, false, a.cost+a.incoming
	}
	return e
}

func (a *account) window() int {
	c, r, all := a.cache, a.catalogue.now(), int(a.m.Layout.Blocks())
	switch {
	case r.Copy || r.origin() && a.pieces.complete():
		return all
	case c.diskFull.Load() || r.inPlace():
		return min(all, a.bufferWindow())
	}
	if epoch := c.epoch.Load(); a.shareEpoch != epoch {
		state, videos := c.snapshot()
		if i := slices.IndexFunc(videos, func(v *Video) bool { return v.account == a }); i >= 0 {
			a.share = state.Share(i)
		}
		a.shareEpoch = epoch
	}
	switch {
	case a.share >= a.fullCost() || r.Pinned:
		return all
	case a.share < min(c.limit/16, bufferSize): // Pins have taken the cache.
		return min(all, a.bufferWindow())
	}
	_, room := a.static()
	return min(all, evict.Window(room, a.m.Layout.BlockSize, len(a.readers.positions())))
}

// static divides the share, as window last found it, between the static buffer and the windows.
func (a *account) static() (kept []unit.Run, room unit.Bytes) {
	return evict.Static(a.share-min(a.codedCost(), a.share/4), a.m.Layout.BlockSize, a.readers.kept())
}

// bufferWindow is the window of a video that plays from memory.
func (a *account) bufferWindow() int {
	sharing := unit.Bytes(1)
	for _, other := range a.cache.videos.all() {
		if _, inMemory := other.pieces.blockBytes(); other.account != a && inMemory > 0 && other.account.users > 0 {
			sharing++
		}
	}
	return evict.Window(bufferSize/sharing, a.m.Layout.BlockSize, len(a.readers.positions()))
}
