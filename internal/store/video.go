package store

import (
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tdht-project/tdht/internal/hashtree"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/unit"
)

// State says why, and how much of, a video is kept.
type State string

// The states, as the commands print them.
const (
	Origin  State = "origin"
	Pinned  State = "pinned"
	Cached  State = "cached"
	Partial State = "partial"
	Coded   State = "coded"
	Prefix  State = "prefix"
)

// Video is one video in a store. Once removed it holds nothing and takes nothing.
type Video struct {
	s                          *Store
	m                          *manifest.Manifest
	tree                       hashtree.Tree
	dir                        string
	dataFile, treeFile, bitmap file
	serial                     uint32
	generation                 atomic.Uint32 // rises when open files may be out of date

	write    sync.Mutex // held while the video's files change
	bits     [8]byte    // scratch space, under write
	settling sync.Mutex

	// Store.mu guards the rest.
	listing manifest.Listing
	entry   entry
	saved   bool // the folder exists, with manifest and listing
	dirty   bool // entry has changed in a way that can wait
	removed bool
	added   evict.Heat // stands in for entry.Heat until the first use

	have   unit.BlockSet // on disk or in memory
	held   int           // have.Len()
	pages  unit.BlockSet // page numbers, on disk or in memory
	rows   []unit.Row
	memory map[piece][]byte
	origin *origin // nil unless published here; changes under write too

	cost       unit.Bytes // disk space
	unmeasured unit.Bytes // the part of cost that is an estimate
	incoming   unit.Bytes // promised to rows that are being pushed
	users      int
	released   time.Time // by the last user
	requests   int64
	focus      []unit.Block
	lastPut    unit.Block
	share      unit.Bytes // as of shareEpoch
	shareEpoch uint64
}

func (s *Store) newVideo(m *manifest.Manifest, l manifest.Listing) *Video {
	v := &Video{
		s: s, m: m, listing: l,
		tree: hashtree.Tree{Root: m.Root, Size: m.Layout.Size, BlockSize: m.Layout.BlockSize},
		dir:  filepath.Join(s.dir, videosDir, m.ID.String()),
	}
	v.dataFile, v.treeFile, v.bitmap = v.file(dataName), v.file(treeName), v.file(haveName)
	return v
}

func (v *Video) file(name string) file { return file{owner: v, path: filepath.Join(v.dir, name)} }

// lock takes v.write, unless the video can no longer be changed.
func (v *Video) lock() (err error) {
	v.write.Lock()
	v.s.mu.Lock()
	err = v.unusable()
	v.s.mu.Unlock()
	if err != nil {
		v.write.Unlock()
	}
	return err
}

func (v *Video) unusable() error {
	switch {
	case v.removed:
		return ErrRemoved
	case v.s.ctx.Err() != nil:
		return ErrClosed
	}
	return nil
}

func (v *Video) complete() bool { return v.held == int(v.m.Layout.Blocks()) }

// forget empties the state. mu is held.
func (v *Video) forget() {
	for p := range v.memory {
		v.unbuffer(p)
	}
	v.have, v.pages, v.held, v.rows = unit.BlockSet{}, unit.BlockSet{}, 0, nil
	v.s.epoch++
}

// Manifest returns the video's manifest.
func (v *Video) Manifest() *manifest.Manifest { return v.m }

// Listing returns the newest listing that was seen.
func (v *Video) Listing() manifest.Listing {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	return v.listing
}

// SetListing keeps l if it is newer than the one held.
func (v *Video) SetListing(l manifest.Listing) (newer bool, err error) {
	if l.Seq <= v.Listing().Seq {
		return false, nil
	}
	if err := v.lock(); err != nil {
		return false, err
	}
	v.s.mu.Lock()
	old, origin, saved := v.listing, v.entry.origin(), v.saved
	if newer = l.Seq > old.Seq; newer {
		v.listing = l
	}
	v.s.mu.Unlock()
	if newer && saved {
		// A viewer can fetch the listing again; the publisher cannot.
		if err = v.saveListing(); err != nil && origin {
			v.s.mu.Lock()
			v.listing, newer = old, false
			v.s.mu.Unlock()
		} else {
			err = nil
		}
	}
	v.write.Unlock()
	if newer {
		v.settle()
		v.s.notify(Change{ID: v.m.ID})
	}
	return newer, err
}

// State returns why the video is kept.
func (v *Video) State() State {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	switch {
	case v.entry.origin():
		return Origin
	case v.entry.Pinned:
		return Pinned
	case v.complete():
		return Cached
	case v.held == 0 && len(v.rows) > 0:
		return Coded
	case v.entry.Prefix:
		return Prefix
	}
	return Partial
}

// StoredBytes returns the size of the blocks and rows that are held.
func (v *Video) StoredBytes() unit.Bytes {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	return v.blockBytes() + unit.Bytes(len(v.rows))*v.m.Layout.RowSize()
}

func (v *Video) blockBytes() unit.Bytes {
	l := &v.m.Layout
	n := unit.Bytes(v.held) * l.BlockSize
	if last := l.Blocks() - 1; v.have.Has(last) {
		n -= l.BlockSize - l.Len(last)
	}
	return n
}

// Blocks returns a copy of the set of blocks that are held.
func (v *Video) Blocks() unit.BlockSet {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	return v.have.Clone()
}

// Has reports whether b is held.
func (v *Video) Has(b unit.Block) bool {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	return v.have.Has(b)
}

// Complete reports whether every block is held.
func (v *Video) Complete() bool {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	return v.complete()
}

// Rows returns the coded rows that are stored whole.
func (v *Video) Rows() []unit.Row {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	return slices.Clone(v.rows)
}

// Use counts a viewing, which ends the video's being a mere prefix. Until release
// is called, the video is not shrunk or dropped, though its window may move.
func (v *Video) Use() (release func()) {
	s := v.s
	s.mu.Lock()
	defer s.mu.Unlock()
	v.users++
	v.entry.Prefix = false
	v.warm()
	s.epoch++
	return sync.OnceFunc(func() {
		s.mu.Lock()
		v.users--
		last := v.users == 0
		v.released = time.Now()
		s.epoch++
		s.mu.Unlock()
		if last {
			s.disk.closeUnder(v)
		}
	})
}

// Requested counts a peer that has come for the video. Like a viewing, it makes
// the video less likely to be evicted. At the origin it is demand, for pushing.
func (v *Video) Requested() {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	v.requests++
	v.warm()
}

// Requests returns how often Requested was called since the store was opened.
func (v *Video) Requests() int64 {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	return v.requests
}

func (v *Video) warm() {
	if !v.entry.origin() {
		v.entry.Heat, v.dirty = v.entry.Heat.Use(sinceEpoch()), true
	}
}

func sinceEpoch() time.Duration { return time.Duration(time.Now().UnixNano()) }

// Focus says where the readers are, so that a moving window spares what they need.
func (v *Video) Focus(at []unit.Block) {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	v.focus = append(v.focus[:0], at...)
}

// SetPrefix marks the video as holding only a prefetched start: such videos share
// a tenth of the cache, and go first. One that is kept for a better reason
// (published, pinned, complete or coded) is never marked.
func (v *Video) SetPrefix(prefix bool) {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	prefix = prefix && !v.entry.precious() && !v.complete() && len(v.rows) == 0
	if prefix != v.entry.Prefix {
		v.entry.Prefix, v.dirty = prefix, true
		v.entry.Heat = max(v.entry.Heat, v.added)
		v.s.epoch++
	}
}

// Pin keeps the video for good, and sets aside room for all of it. It fails with
// ErrNoRoom if the pins together would pass the limit. It does nothing to a
// video that this node published.
func (v *Video) Pin() error { return v.setPinned(true) }

// Unpin leaves the video to the cache.
func (v *Video) Unpin() error { return v.setPinned(false) }

func (v *Video) setPinned(pinned bool) error {
	s := v.s
	if err := v.lock(); err != nil {
		return err
	}
	s.mu.Lock()
	changed := !v.entry.origin() && v.entry.Pinned != pinned
	var err error
	if others := s.pinnedBytes(); changed && pinned && others+v.fullCost() > s.limit {
		err = fmt.Errorf("%w to pin %q: it needs %s, the cache holds %s, and other pins take %s of that; raise --cache-size or unpin something",
			ErrNoRoom, v.m.Name, size(v.fullCost()), size(s.limit), size(others))
	} else if changed {
		v.entry.Pinned, v.entry.Prefix = pinned, false
		s.epoch++
	}
	s.mu.Unlock()
	if changed && err == nil {
		if err = v.create(); err == nil {
			err = v.saveEntry()
		}
		if err != nil {
			err = fmt.Errorf("cannot save the pin: %w; free some disk space", err)
			s.mu.Lock()
			v.entry.Pinned = !pinned
			s.epoch++
			s.mu.Unlock()
		}
	}
	v.write.Unlock()
	if changed && err == nil {
		v.settle()
		s.notify(Change{ID: v.m.ID})
	}
	return err
}
