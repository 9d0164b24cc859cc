package store

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/unit"
)

// bufferSize bounds what is kept in memory for want of disk space. It holds about
// twenty seconds of full HD.
const bufferSize = 24 * unit.MiB

type kind uint8

const (
	blockPiece kind = iota
	pagePiece
	attachmentPiece
)

// piece names a block, a page or an attachment by its number.
type piece struct {
	kind kind
	n    unit.Block
}

// put stores a verified piece on disk, or failing that in memory.
func (v *Video) put(p piece, data []byte) error {
	err := v.putOnDisk(p, data, true)
	if err == nil || errors.Is(err, ErrRemoved) || errors.Is(err, ErrClosed) {
		return err
	}
	s := v.s
	if !errors.Is(err, ErrNoRoom) {
		s.mu.Lock()
		first := !s.diskFull
		s.diskFull = true
		s.mu.Unlock()
		if first {
			log.Warnf("cannot write to the cache: %v; playing from memory until there is room", err)
		}
	}
	for !v.buffer(p, data) {
		if !s.trimBuffer() {
			return fmt.Errorf("%w on disk or in memory; free some disk space or raise --cache-size", ErrNoRoom)
		}
	}
	return nil
}

func (v *Video) putOnDisk(p piece, data []byte, mayEvict bool) error {
	s := v.s
	s.mu.Lock()
	inPlace := v.entry.inPlace()
	s.mu.Unlock()
	if inPlace && p.kind == blockPiece {
		return ErrNoRoom // The publisher's own file is never written to.
	}
	return v.store(roundUp(unit.Bytes(len(data))), mayEvict, func() (err error) {
		switch p.kind {
		case blockPiece:
			err = v.writeBlock(p.n, data)
		case pagePiece:
			err = v.writePage(unit.Page(p.n), data)
		case attachmentPiece:
			err = s.disk.replace(v.file(numbered(attachmentName, int(p.n))).path, data, false)
		}
		if err == nil {
			s.mu.Lock()
			v.unbuffer(p)
			v.mark(p)
			s.mu.Unlock()
		}
		return err
	})
}

// holds reports whether a block or page is held. mu is held.
func (v *Video) holds(p piece) bool {
	return p.kind == blockPiece && v.have.Has(p.n) || p.kind == pagePiece && v.pages.Has(p.n)
}

// mark notes that p is held. mu is held.
func (v *Video) mark(p piece) {
	switch {
	case v.holds(p):
	case p.kind == blockPiece:
		v.have.Add(p.n)
		v.held++
	case p.kind == pagePiece:
		v.pages.Add(p.n)
	}
}

// buffer keeps a copy of p in memory, if it fits.
func (v *Video) buffer(p piece, data []byte) bool {
	s := v.s
	s.mu.Lock()
	defer s.mu.Unlock()
	if v.removed || v.holds(p) || v.memory[p] != nil {
		return true
	}
	if s.buffered+unit.Bytes(len(data)) > bufferSize {
		return false
	}
	if v.memory == nil {
		v.memory = map[piece][]byte{}
	}
	v.memory[p] = slices.Clone(data)
	s.buffered += unit.Bytes(len(data))
	v.mark(p)
	return true
}

// unbuffer frees the copy of p in memory, if there is one. mu is held.
func (v *Video) unbuffer(p piece) {
	v.s.buffered -= unit.Bytes(len(v.memory[p]))
	if delete(v.memory, p); len(v.memory) == 0 {
		v.memory = nil
	}
}

// trimBuffer frees some memory, from idle videos first. It reports whether it did.
func (s *Store) trimBuffer() bool {
	for _, idleOnly := range []bool{true, false} {
		for _, v := range s.Videos() {
			if v.trimBuffer(idleOnly) {
				return true
			}
		}
	}
	return false
}

func (v *Video) trimBuffer(idleOnly bool) bool {
	s := v.s
	s.mu.Lock()
	skip := v.memory == nil || idleOnly && v.active()
	s.mu.Unlock()
	if skip || v.lock() != nil {
		return false
	}
	s.mu.Lock()
	var blocks unit.BlockSet
	freed := false
	for p := range v.memory {
		if p.kind == blockPiece {
			blocks.Add(p.n)
		} else if p.kind == attachmentPiece && idleOnly {
			v.unbuffer(p)
			freed = true
		}
	}
	var readers []unit.Block
	if v.active() {
		readers = v.readers()
	}
	window := min(v.window(), v.bufferWindow())
	victims := evict.Victims(&blocks, readers, window, int(bufferSize/16/v.m.Layout.BlockSize))
	pages := slices.DeleteFunc(v.unusedPages(), func(p unit.Page) bool { return v.memory[piece{pagePiece, unit.Block(p)}] == nil })
	s.mu.Unlock()
	var dropped []unit.Block
	if len(victims) > 0 {
		dropped = v.drop(victims...)
	}
	for _, p := range pages {
		v.forgetPage(p)
	}
	v.write.Unlock()
	v.report(dropped)
	return freed || len(dropped)+len(pages) > 0
}

// bufferWindow is the window of a video that plays from memory. mu is held.
func (v *Video) bufferWindow() int {
	sharing := 1
	for _, other := range v.s.videos {
		if other != v && other.memory != nil && other.users > 0 {
			sharing++
		}
	}
	return evict.Window(bufferSize/unit.Bytes(sharing), v.m.Layout.BlockSize, len(v.focus))
}

// flush moves what is in memory to the disk while there is room. It reports
// whether the disk took all that it was given.
func (v *Video) flush() bool {
	s := v.s
	s.mu.Lock()
	pieces := maps.Clone(v.memory)
	s.mu.Unlock()
	for p, data := range pieces {
		s.mu.Lock()
		still := v.memory[p] != nil
		s.mu.Unlock()
		if !still {
			continue
		}
		if err := v.putOnDisk(p, data, false); err != nil {
			return errors.Is(err, ErrNoRoom)
		}
	}
	return true
}
