package store

import (
	"errors"
	"sync"

	"github.com/tdht-project/tdht/internal/hashtree"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
)

// leaf is the hash of one block.
type leaf = [hashtree.HashSize]byte

// verifier reads a video's pages and blocks from disk, and checks them against its root.
type verifier struct {
	m      *manifest.Manifest
	tree   hashtree.Tree
	pieces *pieces
	pages  *verifiedCache
	// matches is tree.CheckBlock, which tests count.
	matches func(b unit.Block, leaf leaf, data []byte) bool
}

func newVerifier(m *manifest.Manifest, p *pieces, pages *verifiedCache) *verifier {
	f := &verifier{m: m, pieces: p, pages: pages, tree: hashtree.Tree{Root: m.Root, Size: m.Layout.Size, BlockSize: m.Layout.BlockSize}}
	f.matches = f.tree.CheckBlock
	return f
}

// leaf returns the hash that b must have. It fails with ErrNoPage, or with the
// reason why the page cannot be read.
func (f *verifier) leaf(b unit.Block) (leaf leaf, err error) {
	p := pageOf(b.Page())
	if !f.pieces.has(p) {
		return leaf, ErrNoPage
	}
	if f.pages.get(f.m.ID, p.n, int(b%unit.PageBlocks)*len(leaf), leaf[:]) {
		return leaf, nil
	}
	raw := make([]byte, f.tree.PageSize(b.Page()))
	if err := f.readPage(b.Page(), raw); errors.Is(err, ErrMissing) {
		return leaf, ErrNoPage
	} else if err != nil {
		return leaf, err
	}
	f.pages.put(f.m.ID, p.n, raw)
	return hashtree.Leaf(raw, b), nil
}

func (f *verifier) readPage(p unit.Page, raw []byte) error {
	if onDisk, err := f.pieces.readMemory(pageOf(p), raw); !onDisk {
		return err
	}
	dir := f.pieces.dir
	err := dir.disk.readAt(dir.tree, raw, unit.Bytes(p)*pageSlot)
	if err == nil && !f.tree.CheckPage(p, raw) {
		return errDamaged
	}
	return err
}

func (f *verifier) readBlock(from file, b unit.Block, leaf leaf, buf []byte) error {
	err := from.owner.disk.readAt(from, buf, f.m.Layout.Offset(b))
	if err == nil && from.readOnly {
		// The user's own file is plain. If it was edited, the check below keeps the
		// new bytes from leaving under the old key.
		f.pieces.catalogue.now().m.Stream().XOR(buf, f.m.Layout.Offset(b))
	}
	if err == nil && !f.matches(b, leaf, buf) {
		return errDamaged
	}
	return err
}

// verifiedCache holds copies of verified pages, or of blocks: 8 MiB of the largest.
// Each has one possible slot, since a miss costs only some microseconds.
type verifiedCache [128]verifiedSlot

type verifiedSlot struct {
	mu    sync.Mutex
	video manifest.ID
	n     unit.Block
	data  []byte
	fresh bool // filled since the last expire
}

func (c *verifiedCache) lock(video manifest.ID, n unit.Block) *verifiedSlot {
	slot := &c[(unit.Block(video[0])+n)%unit.Block(len(c))]
	slot.mu.Lock()
	return slot
}

func (c *verifiedCache) put(video manifest.ID, n unit.Block, data []byte) {
	slot := c.lock(video, n)
	defer slot.mu.Unlock()
	slot.video, slot.n, slot.data, slot.fresh = video, n, append(slot.data[:0], data...), true
}

// get fills dst from offset off of a copy, if there is one.
func (c *verifiedCache) get(video manifest.ID, n unit.Block, off int, dst []byte) bool {
	slot := c.lock(video, n)
	defer slot.mu.Unlock()
	return slot.data != nil && slot.n == n && slot.video == video && copy(dst, slot.data[off:]) == len(dst)
}

// expire frees the copies that were made before the last call.
func (c *verifiedCache) expire() {
	for i := range c {
		slot := &c[i]
		if slot.mu.Lock(); !slot.fresh {
			slot.data = nil
		}
		slot.fresh = false
		slot.mu.Unlock()
	}
}
