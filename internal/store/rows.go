package store

import (
	"encoding/binary"
	"hash/crc32"
	"slices"
	"sync"

	"github.com/tdht-project/tdht/codec"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
)

// rows knows the coded rows that a video has whole, and reads them.
//
// A row file has one record for each stripe: the coded block, and a big-endian
// CRC-32C of it that starts from the stripe's number XOR the row's shifted left
// by 16, so that a block in the wrong place fails too.
type rows struct {
	layout *unit.Layout
	dir    *videoDir

	mu    sync.Mutex
	whole []unit.Row
}

func rowChecksum(s unit.Stripe, r unit.Row, block []byte) uint32 {
	return crc32.Update(uint32(s)^uint32(r)<<16, castagnoli, block)
}

func (w *rows) recordAt(s unit.Stripe) unit.Bytes {
	return unit.Bytes(s) * (w.layout.BlockSize + crc32.Size)
}

// cost is the space of one row, and of the file system's records of it.
func (w *rows) cost() unit.Bytes { return roundUp(w.recordAt(w.layout.Stripes())) + fsBlock }

func (w *rows) file(r unit.Row) file { return w.dir.file(numbered(rowName, r)) }

func (w *rows) list() []unit.Row {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.whole)
}

func (w *rows) count() int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return len(w.whole)
}

func (w *rows) has(r unit.Row) bool { return slices.Contains(w.list(), r) }

func (w *rows) set(r unit.Row, whole bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.whole = slices.DeleteFunc(w.whole, func(o unit.Row) bool { return o == r }); whole {
		w.whole = append(w.whole, r)
	}
}

func (w *rows) reset() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.whole = nil
}

func (w *rows) read(s unit.Stripe, r unit.Row, buf []byte) error {
	var sum [crc32.Size]byte
	f := w.file(r)
	err := w.dir.disk.readAt(f, buf, w.recordAt(s))
	if err == nil {
		err = w.dir.disk.readAt(f, sum[:], w.recordAt(s+1)-crc32.Size)
	}
	if err == nil && binary.BigEndian.Uint32(sum[:]) != rowChecksum(s, r, buf) {
		return errDamaged
	}
	return err
}

// partialRow is a row that is being written, stripe by stripe, under another name.
type partialRow struct {
	v      *Video
	row    unit.Row
	file   file
	next   unit.Stripe
	record []byte
}

func newPartialRow(v *Video, prefix string, r unit.Row) partialRow {
	return partialRow{v: v, row: r, file: v.dir.file(numbered(prefix, r)), record: make([]byte, v.rows.recordAt(1))}
}

// block is where the next stripe's block is put before append.
func (p *partialRow) block() []byte { return p.record[:p.v.m.Layout.BlockSize] }

// append writes the next stripe's record. dir is locked.
func (p *partialRow) append() error {
	record := binary.BigEndian.AppendUint32(p.block(), rowChecksum(p.next, p.row, p.block()))
	err := p.v.dir.disk.writeAt(p.file, record, p.v.rows.recordAt(p.next))
	if err == nil {
		p.next++
	}
	return err
}

// commit gives the whole, synced row its final name.
func (p *partialRow) commit() error {
	v := p.v
	err := v.dir.locked(func() error {
		if err := v.dir.moveIn(p.file.path, v.rows.file(p.row)); err != nil {
			return err
		}
		syncDir(v.dir.path)
		v.rows.set(p.row, true)
		v.SetPrefix(false)
		return nil
	})
	if err == nil {
		v.s.notify(Change{ID: v.m.ID})
	}
	return err
}

// ReadCoded returns row r of stripe s, in buf if that is large enough. It is
// always BlockSize long. It comes from a stored row, or is made from the stripe's
// blocks; if neither is held, the error is ErrMissing. A stored row that is damaged
// is dropped: only the origin could replace it, by pushing another.
func (v *Video) ReadCoded(s unit.Stripe, r unit.Row, buf []byte) (_ []byte, err error) {
	l := &v.m.Layout
	if s >= l.Stripes() || r > unit.MaxRow {
		return nil, ErrMissing
	}
	buf = slices.Grow(buf[:0], int(l.BlockSize))[:l.BlockSize]
	stored := v.rows.has(r)
	if stored {
		err = v.rows.read(s, r, buf)
	}
	if lost(err) && v.dir.locked(func() error {
		log.Warnf("row %d of %q is damaged on disk, and is dropped", r, v.m.Name)
		v.account.edit(func() { v.rows.set(r, false) })
		v.dir.disk.unlink(v.rows.file(r))
		return nil
	}) == nil {
		v.changed()
	}
	if !stored || lost(err) {
		err = encodeRow(v, s, r, buf)
	}
	if err != nil {
		return nil, err
	}
	return buf, nil
}

var stripeBuffers = sync.Pool{New: func() any { return new([unit.StripeBlocks * manifest.MaxBlockSize]byte) }}

// encodeRow makes row r of stripe s from verified blocks.
func encodeRow(v *Video, s unit.Stripe, r unit.Row, dst []byte) error {
	l := &v.m.Layout
	run := l.StripeRun(s)
	if !r.Coded() {
		// Only one block counts, so the rest need not be held.
		run.Start += unit.Block(r)
		run.End = min(run.End, run.Start+1)
	}
	scratch := stripeBuffers.Get().(*[unit.StripeBlocks * manifest.MaxBlockSize]byte)
	defer stripeBuffers.Put(scratch)
	var stripe [codec.K][]byte
	for b := run.Start; b < run.End; b++ {
		block, err := v.ReadBlock(b, scratch[unit.Bytes(b.Row())*l.BlockSize:])
		if err != nil {
			return err
		}
		stripe[b.Row()] = block
	}
	return codec.Encode(dst, codec.Row(r), &stripe)
}
