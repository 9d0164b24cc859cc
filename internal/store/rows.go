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

// A row file has one record for each stripe: the coded block, and a big-endian
// CRC-32C of it that starts from the stripe's number XOR the row's shifted left
// by 16, so that a block in the wrong place fails too.

var stripeBuffers = sync.Pool{New: func() any { return new([unit.StripeBlocks * manifest.MaxBlockSize]byte) }}

func (v *Video) recordAt(s unit.Stripe) unit.Bytes {
	return unit.Bytes(s) * (v.m.Layout.BlockSize + crc32.Size)
}

func rowChecksum(s unit.Stripe, r unit.Row, block []byte) uint32 {
	return crc32.Update(uint32(s)^uint32(r)<<16, castagnoli, block)
}

// writeRecord fills in the checksum at the end of record, and writes it.
func (v *Video) writeRecord(f file, s unit.Stripe, r unit.Row, record []byte) error {
	end := len(record) - crc32.Size
	binary.BigEndian.PutUint32(record[end:], rowChecksum(s, r, record[:end]))
	return v.s.disk.writeAt(f, record, v.recordAt(s))
}

// commitRow gives a whole, synced row its final name.
func (v *Video) commitRow(part file, r unit.Row) error {
	if err := v.lock(); err != nil {
		return err
	}
	defer v.write.Unlock()
	v.s.disk.closeUnder(v)
	if err := v.s.disk.rename(part.path, v.file(numbered(rowName, r)).path); err != nil {
		return err
	}
	syncDir(v.dir)
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	if !slices.Contains(v.rows, r) {
		v.rows = append(v.rows, r)
	}
	v.entry.Prefix = false
	v.s.epoch++
	return nil
}

// ReadCoded returns row r of stripe s, in buf if that is large enough. It is
// always BlockSize long. It comes from a stored row, or is made from the stripe's
// blocks; if neither is held, the error is ErrMissing. A stored row that has
// rotted is dropped.
func (v *Video) ReadCoded(s unit.Stripe, r unit.Row, buf []byte) ([]byte, error) {
	l := &v.m.Layout
	if s >= l.Stripes() || r > unit.MaxRow {
		return nil, ErrMissing
	}
	buf = slices.Grow(buf[:0], int(l.BlockSize))[:l.BlockSize]
	v.s.mu.Lock()
	stored := slices.Contains(v.rows, r)
	v.s.mu.Unlock()
	var err error
	if stored {
		if err = v.readRecord(s, r, buf); lost(err) {
			v.dropRow(r)
			stored = false
		}
	}
	if !stored {
		err = v.encode(s, r, buf)
	}
	if err != nil {
		return nil, err
	}
	return buf, nil
}

func (v *Video) readRecord(s unit.Stripe, r unit.Row, buf []byte) error {
	h, err := v.s.disk.acquire(v.file(numbered(rowName, r)), false)
	if err != nil {
		return err
	}
	defer v.s.disk.release(h)
	var sum [crc32.Size]byte
	if _, err := h.ReadAt(buf, int64(v.recordAt(s))); err != nil {
		return err
	}
	if _, err := h.ReadAt(sum[:], int64(v.recordAt(s+1))-crc32.Size); err != nil {
		return err
	}
	if binary.BigEndian.Uint32(sum[:]) != rowChecksum(s, r, buf) {
		return errDamaged
	}
	return nil
}

// dropRow gives up a damaged row. Only the origin could mend it, by pushing another.
func (v *Video) dropRow(r unit.Row) {
	if v.lock() != nil {
		return
	}
	log.Warnf("row %d of %q is damaged on disk, and is dropped", r, v.m.Name)
	v.s.mu.Lock()
	v.rows = slices.DeleteFunc(v.rows, func(o unit.Row) bool { return o == r })
	v.s.epoch++
	v.s.mu.Unlock()
	v.s.disk.unlink(v.file(numbered(rowName, r)))
	v.write.Unlock()
	v.settle()
	v.s.notify(Change{ID: v.m.ID})
}

// encode makes row r of stripe s from verified blocks.
func (v *Video) encode(s unit.Stripe, r unit.Row, dst []byte) error {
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
