package tab

import (
	"bytes"
	"errors"
	"maps"
	"sync"

	"github.com/tdht-project/tdht/codec"
	"github.com/tdht-project/tdht/internal/hashtree"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// maxPages are kept, at under 3 KiB each, before those that verify no held block go.
const maxPages = 2048

// errNotKept is not store.ErrMissing, so that the engine does not fetch what the
// page reads from the node.
var errNotKept = errors.New("a page keeps no attachments")

// memory is a transfer.Video. It keeps as many blocks as fit in its
// room, around the readers.
type memory struct {
	m       *manifest.Manifest
	tree    hashtree.Tree
	changed func(store.Change) // is called with no lock held

	mu      sync.Mutex
	room    unit.Bytes
	listing manifest.Listing
	pages   map[unit.Page][]byte
	blocks  map[unit.Block][]byte
	held    unit.BlockSet
	spare   [][]byte // wasm never gives memory back, so buffers are used again
	readers []unit.Block
}

func newMemory(m *manifest.Manifest, l manifest.Listing, room unit.Bytes) *memory {
	return &memory{
		m: m, listing: l, room: room, changed: func(store.Change) {},
		tree:  hashtree.Tree{Root: m.Root, Size: m.Layout.Size, BlockSize: m.Layout.BlockSize},
		pages: map[unit.Page][]byte{}, blocks: map[unit.Block][]byte{},
	}
}

func (v *memory) setRoom(room unit.Bytes) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.room = room
}

func (v *memory) Manifest() *manifest.Manifest { return v.m }
func (*memory) State() store.State             { return store.Partial }
func (*memory) Rows() []unit.Row               { return nil }
func (*memory) Requested()                     {}
func (*memory) Use() (release func())          { return func() {} }

func (*memory) Attachment(int) ([]byte, error)                    { return nil, errNotKept }
func (*memory) AttachmentAt(int, []byte, unit.Bytes) (int, error) { return 0, errNotKept }
func (*memory) PutAttachment(int, []byte) error                   { return errNotKept }

func (v *memory) Listing() manifest.Listing {
	v.mu.Lock()
	defer v.mu.Unlock()
	l := v.listing
	l.Mirrors = nil // a page has one origin, its node
	return l
}

func (v *memory) SetListing(l manifest.Listing) (newer bool, err error) {
	v.mu.Lock()
	if newer = l.Seq > v.listing.Seq; newer {
		v.listing = l
	}
	v.mu.Unlock()
	if newer {
		v.changed(store.Change{ID: v.m.ID})
	}
	return newer, nil
}

func (v *memory) Has(b unit.Block) bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.held.Has(b)
}

func (v *memory) Complete() bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	return len(v.blocks) == int(v.m.Layout.Blocks())
}

func (v *memory) Blocks() unit.BlockSet {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.held.Clone()
}

func (v *memory) ReadBlock(b unit.Block, buf []byte) ([]byte, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if !v.held.Has(b) {
		return nil, store.ErrMissing
	}
	return append(buf[:0], v.blocks[b]...), nil
}

// ReadCoded makes a piece from a whole stripe. The engine finds out with it who has polluted one.
func (v *memory) ReadCoded(s unit.Stripe, r unit.Row, buf []byte) ([]byte, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if !v.held.HasRun(v.m.Layout.StripeRun(s)) {
		return nil, store.ErrMissing
	}
	var stripe [codec.K][]byte
	for i := range stripe {
		stripe[i] = v.blocks[s.First()+unit.Block(i)]
	}
	buf = append(buf[:0], make([]byte, v.m.Layout.BlockSize)...)
	return buf, codec.Encode(buf, codec.Row(r), &stripe)
}

func (v *memory) HasPage(p unit.Page) bool {
	_, err := v.Page(p)
	return err == nil
}

func (v *memory) Page(p unit.Page) ([]byte, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if raw, ok := v.pages[p]; ok {
		return raw, nil
	}
	return nil, store.ErrMissing
}

func (v *memory) PutPage(p unit.Page, raw []byte) error {
	if !v.tree.CheckPage(p, raw) {
		return store.ErrBadData
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	if len(v.pages) >= maxPages {
		maps.DeleteFunc(v.pages, func(p unit.Page, _ []byte) bool {
			b, ok := v.held.Next(unit.Block(p) * unit.PageBlocks)
			return !ok || b.Page() != p
		})
	}
	v.pages[p] = bytes.Clone(raw)
	return nil
}

func (v *memory) PutBlockAfter(b unit.Block, data []byte, verified func()) error {
	page, err := v.Page(b.Page())
	if err != nil {
		return store.ErrNoPage
	}
	if b >= v.m.Layout.Blocks() || !v.tree.CheckBlock(b, hashtree.Leaf(page, b), data) {
		return store.ErrBadData
	}
	verified()
	if dropped := v.keep(b, data); len(dropped) > 0 {
		v.changed(store.Change{ID: v.m.ID, Dropped: dropped})
	}
	return nil
}

// keep stores a verified block, and returns those that made room for it.
func (v *memory) keep(b unit.Block, data []byte) (dropped []unit.Block) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.held.Has(b) {
		return nil
	}
	var buf []byte
	if n := len(v.spare); n > 0 {
		buf, v.spare = v.spare[n-1], v.spare[:n-1]
	}
	v.blocks[b] = append(buf[:0], data...)
	v.held.Add(b)
	if v.size() <= v.room {
		return nil
	}
	for _, run := range evict.Victims(&v.held, nil, v.readers, v.window(), unit.StripeBlocks) {
		for b := run.Start; b < run.End; b++ {
			if dropped = append(dropped, b); len(v.spare) < unit.StripeBlocks {
				v.spare = append(v.spare, v.blocks[b])
			}
			delete(v.blocks, b)
		}
		v.held.RemoveRun(run)
	}
	return dropped
}

func (v *memory) Focus(at []unit.Block) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.readers = append(v.readers[:0], at...)
}

func (v *memory) Window() int {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.window()
}

// size and window need v.mu.
func (v *memory) size() unit.Bytes { return unit.Bytes(len(v.blocks)) * v.m.Layout.BlockSize }
func (v *memory) window() int      { return evict.Window(v.room, v.m.Layout.BlockSize, len(v.readers)) }
