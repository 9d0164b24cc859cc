package store

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/unit"
)

// bufferSize bounds what is kept in memory for want of disk space. It holds about
// twenty seconds of full HD.
const bufferSize = 24 * unit.MiB

// overflow keeps in memory the pieces that the disk or the cache has no room for.
type overflow struct {
	cache *cache
	used  atomic.Int64
}

// put stores a verified piece on disk, or failing that in memory.
func (o *overflow) put(v *Video, p piece, data []byte) error {
	err := putOnDisk(v, p, data, true)
	if err == nil || isAny(err, ErrRemoved, ErrClosed) {
		return err
	}
	if !errors.Is(err, ErrNoRoom) && !o.cache.diskFull.Swap(true) {
		log.Warnf("cannot write to the cache: %v; playing from memory until there is room", err)
	}
	for !v.pieces.buffer(p, data) {
		if !o.free() {
			return fmt.Errorf("%w on disk or in memory; free some disk space or raise Config.CacheSize", ErrNoRoom)
		}
	}
	return nil
}

func putOnDisk(v *Video, p piece, data []byte, mayEvict bool) error {
	if p.kind == blockPiece && v.catalogue.now().inPlace() {
		return ErrNoRoom // The publisher's own file is never written to.
	}
	return v.account.spend(roundUp(unit.Bytes(len(data))), mayEvict, func() error { return v.pieces.write(p, data) })
}

// free gives up some memory, of idle videos first. It reports whether it did.
func (o *overflow) free() bool {
	for _, idleOnly := range []bool{true, false} {
		for _, v := range o.cache.videos.all() {
			if _, inMemory := v.pieces.blockBytes(); inMemory > 0 && o.trim(v, idleOnly) {
				return true
			}
		}
	}
	return false
}

func (o *overflow) trim(v *Video, idleOnly bool) (freed bool) {
	o.cache.mu.Lock()
	active, window, bufferWindow := v.account.active(), v.account.window(), v.account.bufferWindow()
	o.cache.mu.Unlock()
	if idleOnly && active {
		return false
	}
	v.discard(func() (dropped []unit.Block) {
		var inMemory [3]unit.BlockSet
		for p := range v.pieces.inMemory() {
			if inMemory[p.kind].Add(p.n); p.kind == attachmentPiece && idleOnly {
				v.pieces.dropAttachment(p)
				freed = true
			}
		}
		held, readers := v.Blocks(), v.account.readers.positions()
		pages := v.pieces.drop(pagePiece, unusedPages(&inMemory[pagePiece], &held, readers, window)...)
		if !active {
			readers = nil
		}
		dropped = v.pieces.drop(blockPiece, evict.Victims(&inMemory[blockPiece], nil, readers, min(window, bufferWindow), int(bufferSize/16/v.m.Layout.BlockSize))...)
		freed = freed || len(dropped)+len(pages) > 0
		return dropped
	})
	return freed
}

// flush moves what v has in memory to the disk while there is room. It reports
// whether the disk took all that it was given.
func (o *overflow) flush(v *Video) bool {
	for p := range v.pieces.inMemory() {
		if _, data := v.pieces.find(p); data != nil {
			if err := putOnDisk(v, p, data, false); err != nil {
				return errors.Is(err, ErrNoRoom)
			}
		}
	}
	return true
}
