package store

import (
	"errors"
	"fmt"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
)

// VolunteerRoom returns how much of the volunteered space is free.
func (s *Store) VolunteerRoom() unit.Bytes {
	s.cache.mu.Lock()
	defer s.cache.mu.Unlock()
	return s.cache.volunteerRoom()
}

// RowWriter takes a pushed row, stripe by stripe. It is for one goroutine, which
// must call Close.
type RowWriter struct {
	Video *Video // for the pages and attachments that come with the row
	part  partialRow
}

// ReceiveRow sets volunteered space aside for coded row r of a video, and adds the
// video. If the space is lacking, it fails with ErrNoRoom and stores nothing.
func (s *Store) ReceiveRow(m *manifest.Manifest, l manifest.Listing, r unit.Row) (*RowWriter, error) {
	if !r.Coded() || r > unit.MaxRow {
		return nil, fmt.Errorf("%d is not a coded row", r)
	}
	v, _, err := s.admit(m, l, func(v *Video, _ bool) error { return v.account.expectRow(r) })
	if err != nil {
		return nil, err
	}
	w := &RowWriter{v, newPartialRow(v, pushName, r)}
	// The file comes first, so that after a crash it says why the folder is there.
	err = v.account.spend(fsBlock, true, func() error { return s.disk.writeAt(w.part.file, nil, 0) })
	if err == nil {
		_, err = v.SetListing(l)
	}
	if err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// Write stores the row's block of the next stripe.
func (w *RowWriter) Write(block []byte) error {
	v, next := w.Video, w.part.next
	if unit.Bytes(len(block)) != v.m.Layout.BlockSize || next == v.m.Layout.Stripes() {
		return ErrBadData
	}
	copy(w.part.block(), block)
	return v.account.spend(roundUp(v.rows.recordAt(next+1))-roundUp(v.rows.recordAt(next)), true, w.part.append)
}

// Commit makes the row durable and starts to offer it. The row, the hash tree and
// the attachments must all be on disk.
func (w *RowWriter) Commit() error {
	v, l := w.Video, &w.Video.m.Layout
	v.s.overflow.flush(v)
	err := v.dir.locked(func() error {
		pages := v.pieces.all(pagePiece)
		whole := w.part.next == l.Stripes() && pages.Len() == int(l.Pages())
		for p := range v.pieces.inMemory() {
			whole = whole && p.kind == blockPiece
		}
		if !whole {
			return fmt.Errorf("part of the row or its hash tree is %w", ErrMissing)
		}
		v.account.edit(func() { v.catalogue.update(func(r *record) { r.Pushed, r.Heat = true, max(r.Heat, v.account.added) }) })
		return errors.Join(v.catalogue.saveEntry(), v.dir.disk.sync(w.part.file), v.dir.disk.sync(v.dir.tree))
	})
	if err != nil {
		return err
	}
	return w.part.commit()
}

// Close gives back the space of a row that was not committed, and forgets a video
// that was there for nothing else.
func (w *RowWriter) Close() {
	v, a := w.Video, w.Video.account
	_ = v.dir.locked(func() error { v.dir.disk.unlink(w.part.file); return nil })
	a.edit(func() {
		if a.incoming = 0; a.cache.writer == a {
			a.cache.writer = nil
		}
	})
	_ = v.s.remove(v, a.empty) // What stays is counted, and evicted in its turn.
	a.measure()
}
