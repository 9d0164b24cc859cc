package store

import (
	"errors"
	"sync"

	"github.com/tdht-project/tdht/internal/hashtree"
	"github.com/tdht-project/tdht/internal/unit"
)

// pageSlot is the room for one page in the tree file: one file system block, so
// that pages can be counted and punched out singly.
const pageSlot = fsBlock

// leaf is the hash of one block.
type leaf = [hashtree.HashSize]byte

// leafCache holds the leaves of recently used pages, verified. Each page has one
// possible place, since a miss costs only some microseconds.
type leafCache [128]struct {
	mu     sync.Mutex
	video  uint32 // Video.serial, which is never 0
	page   unit.Page
	leaves [hashtree.MaxPageSize]byte
}

// leaf returns the hash that b must have. It fails with ErrNoPage, or with the
// reason why the page cannot be read.
func (v *Video) leaf(b unit.Block) (leaf leaf, err error) {
	p := b.Page()
	if !v.HasPage(p) {
		return leaf, ErrNoPage
	}
	slot := &v.s.leaves[(v.serial*37+uint32(p))%uint32(len(v.s.leaves))]
	slot.mu.Lock()
	defer slot.mu.Unlock()
	if slot.video != v.serial || slot.page != p {
		slot.video = 0
		if err := v.readPage(p, slot.leaves[:v.tree.PageSize(p)]); errors.Is(err, ErrMissing) {
			return leaf, ErrNoPage
		} else if err != nil {
			return leaf, err
		}
		slot.video, slot.page = v.serial, p
	}
	return hashtree.Leaf(slot.leaves[:], b), nil
}

// HasPage reports whether page p of the hash tree is held.
func (v *Video) HasPage(p unit.Page) bool {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	return v.pages.Has(unit.Block(p))
}

// Page returns page p, verified, or ErrMissing. A damaged page is dropped, along
// with the blocks that depend on it.
func (v *Video) Page(p unit.Page) ([]byte, error) {
	raw := make([]byte, v.tree.PageSize(p))
	err := v.readPage(p, raw)
	if lost(err) {
		if v.lock() != nil {
			return nil, ErrMissing
		}
		var dropped []unit.Block
		if err = v.readPage(p, raw); lost(err) {
			dropped, err = v.dropPage(p), ErrMissing
		}
		v.write.Unlock()
		v.report(dropped)
	}
	if err != nil {
		return nil, err
	}
	return raw, nil
}

func (v *Video) readPage(p unit.Page, raw []byte) error {
	v.s.mu.Lock()
	held, buffered := v.pages.Has(unit.Block(p)), v.memory[piece{pagePiece, unit.Block(p)}]
	v.s.mu.Unlock()
	switch {
	case !held:
		return ErrMissing
	case buffered != nil:
		copy(raw, buffered)
		return nil
	}
	if err := v.s.disk.readAt(v.treeFile, raw, unit.Bytes(p)*pageSlot); err != nil {
		return err
	}
	if !v.tree.CheckPage(p, raw) {
		return errDamaged
	}
	return nil
}

// PutPage verifies and stores page p, and does not keep raw. It fails with ErrBadData.
func (v *Video) PutPage(p unit.Page, raw []byte) error {
	if !v.tree.CheckPage(p, raw) {
		return ErrBadData
	}
	if v.HasPage(p) {
		return nil
	}
	return v.put(piece{pagePiece, unit.Block(p)}, raw)
}

// writePage puts a verified page on disk. v.write is held.
func (v *Video) writePage(p unit.Page, raw []byte) error {
	if err := v.s.disk.writeAt(v.treeFile, raw, unit.Bytes(p)*pageSlot); err != nil {
		return err
	}
	return v.saveBits(pagePiece, unit.Run{Start: unit.Block(p), End: unit.Block(p) + 1}, true)
}

// pageRun returns the blocks that p verifies.
func (v *Video) pageRun(p unit.Page) unit.Run {
	first := unit.Block(p) * unit.PageBlocks
	return unit.Run{Start: first, End: min(first+unit.PageBlocks, v.m.Layout.Blocks())}
}

// dropPage gives up a damaged page and its blocks. The origin has nobody to fetch
// it from, and hashes its file again. v.write is held.
func (v *Video) dropPage(p unit.Page) []unit.Block {
	log.Warnf("page %d of the hash tree of %q is damaged on disk, and will be replaced", p, v.m.Name)
	dropped := v.drop(v.pageRun(p))
	v.forgetPage(p)
	if v.origin != nil {
		v.origin.treeDamaged = true
		v.s.askForChores()
	}
	return dropped
}

// forgetPage frees a page that verifies no held block. v.write is held.
func (v *Video) forgetPage(p unit.Page) {
	n := unit.Block(p)
	v.s.mu.Lock()
	onDisk := v.memory[piece{pagePiece, n}] == nil && !v.entry.origin()
	v.unbuffer(piece{pagePiece, n})
	v.pages.Remove(n)
	v.s.mu.Unlock()
	if onDisk {
		// Where these fail, the page is found damaged later, or stays counted.
		_ = v.saveBits(pagePiece, unit.Run{Start: n, End: n + 1}, false)
		_ = v.s.disk.punch(v.treeFile, unit.Range{Start: unit.Bytes(p) * pageSlot, End: unit.Bytes(p+1) * pageSlot})
	}
}

// unusedPages returns the held pages that verify no held block and lie outside
// every reader's window. mu is held.
func (v *Video) unusedPages() (unused []unit.Page) {
	window := unit.Block(v.window())
	for n, ok := v.pages.Next(0); ok; n, ok = v.pages.Next(n + 1) {
		p, needed := unit.Page(n), v.have.Word(int(n)) != 0
		for _, at := range v.readers() {
			needed = needed || at.Page() <= p && p <= (at+window).Page()
		}
		if !needed {
			unused = append(unused, p)
		}
	}
	return unused
}
