package store

import (
	"github.com/tdht-project/tdht/internal/unit"
)

// The have file is one bit for each block on disk, the lowest bit first, and then
// from the next whole byte one for each page. A bit is set after its data is
// written and cleared before its data is punched out. It needs no checksum: a
// wrong bit costs one failed verification or one fetch.

func (v *Video) pageBitsAt() unit.Bytes { return (unit.Bytes(v.m.Layout.Blocks()) + 7) / 8 }

func (v *Video) loadBitmap() {
	raw, _ := readSmall(v.bitmap.path)
	bit := func(at unit.Bytes, n unit.Block) bool {
		at += unit.Bytes(n / 8)
		return at < unit.Bytes(len(raw)) && raw[at]>>(n%8)&1 == 1
	}
	for p := range v.m.Layout.Pages() {
		if !bit(v.pageBitsAt(), unit.Block(p)) {
			continue // and its blocks cannot be verified
		}
		v.pages.Add(unit.Block(p))
		for run := v.pageRun(p); run.Start < run.End; run.Start++ {
			if bit(0, run.Start) {
				v.have.Add(run.Start)
				v.held++
			}
		}
	}
}

// saveBits writes the bits of the blocks or pages in r, as they are in memory but
// with r itself set to on. v.write is held.
func (v *Video) saveBits(k kind, r unit.Run, on bool) error {
	set, at := &v.have, unit.Bytes(0)
	if k == pagePiece {
		set, at = &v.pages, v.pageBitsAt()
	}
	first := r.Start / 8
	v.s.mu.Lock()
	origin := v.entry.origin()
	raw := v.bits[:0]
	for i := first; i*8 < r.End; i++ {
		var bits byte
		for n := i * 8; n < i*8+8; n++ {
			if r.Contains(n) && on || !r.Contains(n) && set.Has(n) && v.memory[piece{k, n}] == nil {
				bits |= 1 << (n % 8)
			}
		}
		raw = append(raw, bits)
	}
	v.s.mu.Unlock()
	if origin {
		return nil // It holds everything, unless found otherwise.
	}
	return v.s.disk.writeAt(v.bitmap, raw, at+unit.Bytes(first))
}
