package store

import (
	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/unit"
)

// fitLimit evicts until the cache is within the limit, which may have been lowered.
func (c *cache) fitLimit() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.used > c.limit {
		for c.startEviction(); c.evicting; {
			c.room.Wait()
		}
	}
	if pinned := c.pinnedBytes(); pinned > c.limit {
		log.Errorf("pinned videos need %s, more than the cache size of %s; they are kept, and nothing else is: raise --cache-size or unpin something",
			size(pinned), size(c.limit))
	}
}

// startEviction starts a pass, unless one is under way. mu is held.
func (c *cache) startEviction() {
	if c.evicting || c.ctx.Err() != nil {
		return
	}
	c.evicting = true
	c.workers.Go(func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		for step := c.nextStep(); step != nil && c.ctx.Err() == nil; step = c.nextStep() {
			c.mu.Unlock()
			step()
			c.mu.Lock()
			c.epoch.Add(1)
		}
		c.evicting = false
		c.passes++
		c.room.Broadcast()
	})
}

// nextStep asks the policy what to do, and returns the doing of it, or nil. Every
// step gives up blocks or a video, so a pass ends. mu is held.
func (c *cache) nextStep() func() {
	state, videos := c.snapshot()
	for {
		action, ok := state.Next(c.reserved + c.awaited)
		if !ok {
			return nil
		}
		v := videos[action.Video]
		switch action.Kind {
		case evict.Shrink:
			return reported(v, newShrinker(v, evict.RandomRow(c.rng)).run)
		case evict.Strip:
			return reported(v, func() { c.dropBlocks(v, unit.Run{End: v.m.Layout.Blocks()}, v.account.evictable) })
		case evict.Drop:
			return reported(v, func() {
				if err := v.s.remove(v, v.account.evictable); err != nil {
					log.Debugf("evicting %q: %v", v.m.Name, err)
				}
			})
		case evict.Trim:
			if held := v.Blocks(); len(evict.Victims(&held, nil, v.account.readers.positions(), v.account.window(), 1)) > 0 {
				return func() { c.trim(v, int(action.Bytes/v.m.Layout.BlockSize)+1) }
			}
			state.Videos[action.Video].Stuck = true
		}
	}
}

// reported returns step, followed by OnEvict unless v has come into use and was spared.
func reported(v *Video, step func()) func() {
	return func() {
		held := v.pieces.blockCount()
		step()
		if gone := v.dir.removed.Load() || held > 0 && v.pieces.blockCount() == 0; gone && v.s.onEvict != nil {
			v.s.onEvict(v.Manifest())
		}
	}
}

// dropBlocks drops r if allowed, which runs under mu, says so.
func (c *cache) dropBlocks(v *Video, r unit.Run, allowed func() bool) (ok bool) {
	v.discard(func() []unit.Block {
		c.mu.Lock()
		ok = allowed()
		if c.mu.Unlock(); !ok {
			return nil
		}
		return v.pieces.drop(blockPiece, r)
	})
	return ok
}

// trim moves the window on by n blocks.
func (c *cache) trim(v *Video, n int) {
	v.discard(func() []unit.Block {
		if v.catalogue.now().permanent() {
			return nil
		}
		c.mu.Lock()
		window, share := v.account.window(), v.account.share
		kept, _ := v.account.static()
		c.mu.Unlock()
		held, pages, readers := v.Blocks(), v.pieces.all(pagePiece), v.account.readers.positions()
		// The tree is kept whole unless it would crowd out the window.
		if v.rows.count() == 0 && unit.Bytes(pages.Len())*pageSlot > share/8 {
			v.pieces.drop(pagePiece, unusedPages(&pages, &held, readers, window)...)
		}
		return v.pieces.drop(blockPiece, evict.Victims(&held, kept, readers, window, n)...)
	})
}

// unusedPages returns those of pages that verify no held block and lie outside
// every reader's window.
func unusedPages(pages, held *unit.BlockSet, readers []unit.Block, window int) (unused []unit.Run) {
	for n, ok := pages.Next(0); ok; n, ok = pages.Next(n + 1) {
		p, needed := unit.Page(n), held.Word(int(n)) != 0
		for _, at := range readers {
			needed = needed || at.Page() <= p && p <= (at+unit.Block(window)).Page()
		}
		if !needed {
			unused = append(unused, only(n))
		}
	}
	return unused
}
