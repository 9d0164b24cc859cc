package store

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/unit"
)

// VolunteerRoom returns how much of the volunteered space is free.
func (s *Store) VolunteerRoom() unit.Bytes {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.volunteerRoom()
}

func (s *Store) volunteerRoom() unit.Bytes {
	room := min(s.volunteer, s.target()-s.pinnedBytes())
	for _, v := range s.videos {
		if room -= v.incoming; v.entry.Pushed && len(v.rows) > 0 {
			room -= v.codedCost()
		}
	}
	return max(room, 0)
}

// RowWriter takes a pushed row, stripe by stripe. It is for one goroutine, which
// must call Close.
type RowWriter struct {
	Video  *Video // for the pages and attachments that come with the row
	row    unit.Row
	part   file
	next   unit.Stripe
	record []byte
}

// ReceiveRow sets volunteered space aside for coded row r of a video, and adds the
// video. If the space is lacking, it fails with ErrNoRoom and stores nothing.
func (s *Store) ReceiveRow(m *manifest.Manifest, l manifest.Listing, r unit.Row) (*RowWriter, error) {
	if !r.Coded() || r > unit.MaxRow {
		return nil, fmt.Errorf("%d is not a coded row", r)
	}
	s.naming.Lock()
	v, known := s.Video(m.ID)
	if !known {
		v = s.newVideo(m, l)
	}
	s.mu.Lock()
	cost := v.rowCost()
	if !v.entry.Pushed || len(v.rows) == 0 {
		cost += v.codedCost()
	}
	err := v.unusable()
	if room := s.volunteerRoom(); cost > room {
		err = fmt.Errorf("%w: the row needs %s, and %s of volunteered space is free", ErrNoRoom, size(cost), size(room))
	} else if v.incoming > 0 || v.entry.origin() || slices.Contains(v.rows, r) {
		err = errors.New("that row is not needed here")
	} else if err == nil {
		v.incoming = cost
		v.added = evict.Heat(0).Use(sinceEpoch())
		s.epoch++
	}
	s.mu.Unlock()
	if err == nil && !known {
		s.insert(v)
	}
	s.naming.Unlock()
	if err != nil {
		return nil, err
	}
	w := &RowWriter{Video: v, row: r, part: v.file(numbered(pushName, r)), record: make([]byte, v.recordAt(1))}
	// The file comes first, so that after a crash it says why the folder is there.
	err = v.store(fsBlock, true, func() error { return s.disk.writeAt(w.part, nil, 0) })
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
	v := w.Video
	if unit.Bytes(len(block)) != v.m.Layout.BlockSize || w.next == v.m.Layout.Stripes() {
		return ErrBadData
	}
	copy(w.record, block)
	growth := roundUp(v.recordAt(w.next+1)) - roundUp(v.recordAt(w.next))
	err := v.store(growth, true, func() error { return v.writeRecord(w.part, w.next, w.row, w.record) })
	if err == nil {
		w.next++
	}
	return err
}

// Commit makes the row durable and starts to offer it. The row, the hash tree and
// the attachments must all be on disk.
func (w *RowWriter) Commit() error {
	v, l := w.Video, &w.Video.m.Layout
	v.flush()
	if err := v.lock(); err != nil {
		return err
	}
	v.s.mu.Lock()
	whole := w.next == l.Stripes() && v.pages.HasRun(unit.Run{End: unit.Block(l.Pages())})
	for p := range v.memory {
		whole = whole && p.kind == blockPiece
	}
	v.entry.Pushed = v.entry.Pushed || whole
	v.entry.Heat = max(v.entry.Heat, v.added)
	v.s.mu.Unlock()
	err := fmt.Errorf("part of the row or its hash tree is %w", ErrMissing)
	if whole {
		err = errors.Join(v.saveEntry(), v.s.disk.sync(w.part), v.s.disk.sync(v.treeFile))
	}
	v.write.Unlock()
	if err == nil {
		err = v.commitRow(w.part, w.row)
	}
	if err == nil {
		v.s.notify(Change{ID: v.m.ID})
	}
	return err
}

// Close gives back the space of a row that was not committed, and forgets a video
// that was there for nothing else.
func (w *RowWriter) Close() {
	v, s := w.Video, w.Video.s
	if v.lock() == nil {
		s.disk.unlink(w.part)
		v.write.Unlock()
	}
	s.mu.Lock()
	v.incoming = 0
	if s.writer == v {
		s.writer = nil
	}
	s.epoch++
	s.mu.Unlock()
	_ = v.remove(v.empty) // What stays is counted, and evicted in its turn.
	v.settle()
}
