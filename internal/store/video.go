package store

import (
	"path/filepath"
	"sync/atomic"

	"github.com/tdht-project/tdht/internal/manifest"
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
// Its parts guard their own state, and it joins their work.
type Video struct {
	s *Store
	contents
	verifier *verifier
	account  *account
	origin   atomic.Pointer[origin] // nil unless published here; changes with dir locked
	requests atomic.Int64
}

// contents are a video's folder and the three kinds of thing in it.
type contents struct {
	m         *manifest.Manifest
	dir       *videoDir
	catalogue *catalogue
	pieces    *pieces
	rows      *rows
}

func (s *Store) newVideo(m *manifest.Manifest, l manifest.Listing) *Video {
	c := contents{m: m, dir: newVideoDir(s.ctx, &s.disk, filepath.Join(s.dir, videosDir, folderName(m.ID, m.Private)))}
	c.catalogue = newCatalogue(m, l, c.dir)
	c.pieces = &pieces{layout: &m.Layout, dir: c.dir, catalogue: c.catalogue, buffered: &s.overflow.used}
	c.rows = &rows{layout: &m.Layout, dir: c.dir}
	return &Video{s: s, contents: c, verifier: newVerifier(m, c.pieces, &s.leaves), account: &account{cache: &s.cache, contents: c}}
}

// changed counts the video's space anew, and reports a change. No lock is held.
func (v *Video) changed(dropped ...unit.Block) {
	v.account.measure()
	v.s.notify(Change{ID: v.m.ID, Dropped: dropped})
}

// discard runs drop with the folder locked, unless the video is gone, and reports
// the blocks that it gave up.
func (v *Video) discard(drop func() []unit.Block) {
	var dropped []unit.Block
	if _ = v.dir.locked(func() error { dropped = drop(); return nil }); len(dropped) > 0 {
		v.s.notify(Change{ID: v.m.ID, Dropped: dropped})
	}
	v.account.measure()
}

// Manifest returns the video's manifest. A private one is unlocked, as its listing
// is, if the store has the key. Blocks, rows and attachments are always encrypted.
func (v *Video) Manifest() *manifest.Manifest { return v.catalogue.now().m }

// Listing returns the newest listing that was seen.
func (v *Video) Listing() manifest.Listing { return v.catalogue.now().listing }

// SetListing keeps l if it is newer than the one held.
func (v *Video) SetListing(l manifest.Listing) (newer bool, err error) {
	if l.Seq > v.Listing().Seq {
		err = v.dir.locked(func() (err error) { newer, err = v.catalogue.setListing(l); return err })
	}
	if newer {
		v.changed()
	}
	return newer, err
}

// State returns why the video is kept.
func (v *Video) State() State {
	switch e := v.catalogue.now(); {
	case e.origin():
		return Origin
	case e.Pinned:
		return Pinned
	case v.Complete():
		return Cached
	case v.pieces.blockCount() == 0 && v.rows.count() > 0:
		return Coded
	case e.Prefix:
		return Prefix
	}
	return Partial
}

// Problem says why a published video is not offered whole, or is empty.
func (v *Video) Problem() string {
	if o := v.origin.Load(); o != nil {
		return o.status.Load().problem
	}
	return ""
}

// StoredBytes returns the size of the blocks and rows that are held.
func (v *Video) StoredBytes() unit.Bytes {
	blocks, _ := v.pieces.blockBytes()
	return blocks + unit.Bytes(v.rows.count())*v.m.Layout.RowSize()
}

// Blocks returns a copy of the set of blocks that are held.
func (v *Video) Blocks() unit.BlockSet { return v.pieces.all(blockPiece) }

// Has reports whether b is held.
func (v *Video) Has(b unit.Block) bool { return v.pieces.has(piece{blockPiece, b}) }

// HasPage reports whether page p of the hash tree is held.
func (v *Video) HasPage(p unit.Page) bool { return v.pieces.has(pageOf(p)) }

// Complete reports whether every block is held.
func (v *Video) Complete() bool { return v.pieces.complete() }

// Rows returns the coded rows that are stored whole.
func (v *Video) Rows() []unit.Row { return v.rows.list() }

// Use counts a viewing, which ends the video's being a mere prefix. Until release
// is called, the video is not shrunk or dropped, though its window may move.
func (v *Video) Use() (release func()) { return v.account.use() }

// Requested counts a peer that has come for the video. Like a viewing, it makes
// the video less likely to be evicted. At the origin it is demand, for pushing.
func (v *Video) Requested() {
	v.requests.Add(1)
	v.catalogue.update((*record).countUse)
}

// Requests returns how often Requested was called since the store was opened.
func (v *Video) Requests() int64 { return v.requests.Load() }

// Focus says where the readers are, so that a moving window spares what they need.
func (v *Video) Focus(at []unit.Block) { v.account.readers.move(at) }

// Keep names segments, best first, that a moving window should spare wherever the
// readers are. As many are kept as the cache has room for.
func (v *Video) Keep(segments []unit.Run) { v.account.readers.keep(segments) }

// Window returns how many blocks ahead of a reader may be fetched without evicting
// any that it has yet to read: all of them, if the video fits.
func (v *Video) Window() int {
	v.s.cache.mu.Lock()
	defer v.s.cache.mu.Unlock()
	return v.account.window()
}

// SetPrefix marks the video as holding only a prefetched start: such videos share
// a tenth of the cache, and go first. One that is kept for a better reason
// (published, pinned, complete or coded) is never marked.
func (v *Video) SetPrefix(prefix bool) { v.account.setPrefix(prefix) }

// Pin keeps the video for good, and sets aside room for all of it. It fails with
// ErrNoRoom if the pins together would pass the limit. It does nothing to a
// video that this node published.
func (v *Video) Pin() error { return v.setPinned(true) }

// Unpin leaves the video to the cache.
func (v *Video) Unpin() error { return v.setPinned(false) }

func (v *Video) setPinned(pinned bool) error {
	var changed bool
	err := v.dir.locked(func() (err error) { changed, err = v.account.setPinned(pinned); return err })
	if changed {
		v.changed()
	}
	return err
}
