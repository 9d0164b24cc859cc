package store

import (
	"errors"
	"slices"

	"github.com/tdht-project/tdht/internal/unit"
)

// ReadBlock returns block b, in buf if that is large enough. It verifies whatever it
// reads from disk. A block that fails is dropped and reported, and ErrMissing is returned.
func (v *Video) ReadBlock(b unit.Block, buf []byte) ([]byte, error) {
	o := v.origin.Load()
	if o != nil {
		o.watch()
	}
	n := int(v.m.Layout.Len(b))
	buf = slices.Grow(buf[:0], n)[:n]
	err := v.readBlock(b, buf)
	if o != nil && err != nil && !errors.Is(err, ErrMissing) {
		if leaf, bad := v.verifier.leaf(b); bad == nil {
			err = o.readAnywhere(b, leaf, buf)
		}
	}
	if lost(err) {
		err = v.confirmDamage(func() error { return v.readBlock(b, buf) }, func() []unit.Block {
			if _, err := v.verifier.leaf(b); err != nil {
				return v.dropPage(b.Page())
			}
			log.Warnf("block %d of %q is damaged on disk, and will be fetched again", b, v.m.Name)
			return v.pieces.drop(blockPiece, only(b))
		})
	}
	if err != nil {
		return nil, err
	}
	return buf, nil
}

func (v *Video) readBlock(b unit.Block, buf []byte) error {
	if onDisk, err := v.pieces.readMemory(piece{blockPiece, b}, buf); !onDisk {
		return err
	}
	from := v.dir.data
	if o := v.origin.Load(); o != nil {
		if src := o.status.Load().current; src != nil {
			from = src.file
		}
	} else if v.s.recent.get(v.m.ID, b, 0, buf) {
		return nil
	}
	leaf, err := v.verifier.leaf(b)
	if errors.Is(err, ErrNoPage) {
		return errDamaged
	} else if err != nil {
		return err
	}
	return v.verifier.readBlock(from, b, leaf, buf)
}

// confirmDamage repeats a failed read with writers shut out, because eviction may
// have overtaken it. If the data is still lost, it is dropped and is ErrMissing.
func (v *Video) confirmDamage(read func() error, drop func() []unit.Block) error {
	err := ErrMissing
	v.discard(func() []unit.Block {
		if err = read(); !lost(err) {
			return nil
		}
		err = ErrMissing
		return drop()
	})
	return err
}

// CheckBlock verifies data as block b. Its errors are those of PutBlock.
func (v *Video) CheckBlock(b unit.Block, data []byte) error {
	if b >= v.m.Layout.Blocks() {
		return ErrBadData
	}
	leaf, err := v.verifier.leaf(b)
	if lost(err) {
		if _, err = v.Page(b.Page()); err == nil {
			leaf, err = v.verifier.leaf(b)
		} else if errors.Is(err, ErrMissing) {
			err = ErrNoPage
		}
	}
	if err == nil && !v.verifier.matches(b, leaf, data) {
		return ErrBadData
	}
	return err
}

// PutBlock verifies and stores block b, and does not keep data. It may wait
// briefly for eviction. When the cache or the disk has no room, the block goes to
// a bounded buffer in memory; otherwise it survives the death of the process.
//
// Only ErrBadData is the sender's fault. ErrNoPage is nobody's, and all else is local.
func (v *Video) PutBlock(b unit.Block, data []byte) error {
	return v.PutBlockAfter(b, data, func() {})
}

// PutBlockAfter is PutBlock, but calls verified before the block can be read.
func (v *Video) PutBlockAfter(b unit.Block, data []byte, verified func()) error {
	if err := v.CheckBlock(b, data); err != nil {
		return err
	}
	verified()
	watched := v.account.readers.notePut(b)
	if v.Has(b) {
		return nil
	}
	if watched { // The reader, or a partner, is likely to want it at once.
		v.s.recent.put(v.m.ID, b, data)
	}
	err := v.s.overflow.put(v, piece{blockPiece, b}, data)
	if err == nil && v.Complete() {
		v.SetPrefix(false)
		v.s.notify(Change{ID: v.m.ID})
	}
	return err
}

// Page returns page p, verified, or ErrMissing. A damaged page is dropped, along
// with the blocks that depend on it.
func (v *Video) Page(p unit.Page) ([]byte, error) {
	raw := make([]byte, v.verifier.tree.PageSize(p))
	read := func() error { return v.verifier.readPage(p, raw) }
	err := read()
	if lost(err) {
		err = v.confirmDamage(read, func() []unit.Block { return v.dropPage(p) })
	}
	if err != nil {
		return nil, err
	}
	return raw, nil
}

// PutPage verifies and stores page p, and does not keep raw. It fails with ErrBadData.
func (v *Video) PutPage(p unit.Page, raw []byte) error {
	if !v.verifier.tree.CheckPage(p, raw) {
		return ErrBadData
	}
	if v.HasPage(p) {
		return nil
	}
	return v.s.overflow.put(v, pageOf(p), raw)
}

// dropPage gives up a damaged page and its blocks. The origin has nobody to fetch
// it from, and hashes its file again. dir is locked.
func (v *Video) dropPage(p unit.Page) []unit.Block {
	log.Warnf("page %d of the hash tree of %q is damaged on disk, and will be replaced", p, v.m.Name)
	dropped := v.pieces.drop(blockPiece, pageRun(&v.m.Layout, p))
	v.pieces.drop(pagePiece, only(unit.Block(p)))
	if o := v.origin.Load(); o != nil {
		o.treeDamaged = true
		v.s.maintainNow.Send()
	}
	return dropped
}
