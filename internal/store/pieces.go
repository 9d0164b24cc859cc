package store

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/tdht-project/tdht/internal/unit"
)

// pageSlot is the room for one page in the tree file: one file system block, so
// that pages can be counted and punched out singly.
const pageSlot = fsBlock

type kind uint8

const (
	blockPiece kind = iota
	pagePiece
	attachmentPiece
)

// piece names a block, a page or an attachment by its number.
type piece struct {
	kind kind
	n    unit.Block
}

func pageOf(p unit.Page) piece { return piece{pagePiece, unit.Block(p)} }

func only(n unit.Block) unit.Run { return unit.Run{Start: n, End: n + 1} }

// pageRun returns the blocks that p verifies.
func pageRun(l *unit.Layout, p unit.Page) unit.Run {
	first := unit.Block(p) * unit.PageBlocks
	return unit.Run{Start: first, End: min(first+unit.PageBlocks, l.Blocks())}
}

// pieces knows which blocks and pages of a video are held, on disk or in memory,
// and writes and frees them. It verifies nothing.
//
// The have file is one bit for each block on disk, the lowest bit first, and then
// from the next whole byte one for each page. A bit is set after its data is
// written and cleared before its data is punched out. It needs no checksum: a
// wrong bit costs one failed verification or one fetch.
type pieces struct {
	layout    *unit.Layout
	dir       *videoDir
	catalogue *catalogue
	buffered  *atomic.Int64 // the bytes in memory, of all videos
	bits      [8]byte       // scratch space, with dir locked

	mu     sync.Mutex
	held   [3]unit.BlockSet // by kind; attachments are known by their files
	blocks int              // held[blockPiece].Len()
	memory map[piece][]byte
}

// place returns the file of the blocks or pages, the room for each, and where
// their bits start in the have file.
func (p *pieces) place(k kind) (f file, slot, bitsAt unit.Bytes) {
	if k == pagePiece {
		return p.dir.tree, pageSlot, (unit.Bytes(p.layout.Blocks()) + 7) / 8
	}
	return p.dir.data, p.layout.BlockSize, 0
}

// find reports whether a block or page is held, and returns any piece that is in memory.
func (p *pieces) find(x piece) (held bool, buffered []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.held[x.kind].Has(x.n), p.memory[x]
}

// readMemory fills buf with a block or page that is in memory. It fails with ErrMissing.
func (p *pieces) readMemory(x piece, buf []byte) (onDisk bool, err error) {
	held, buffered := p.find(x)
	if !held {
		return false, ErrMissing
	}
	copy(buf, buffered)
	return buffered == nil, nil
}

func (p *pieces) has(x piece) bool {
	held, _ := p.find(x)
	return held
}

func (p *pieces) all(k kind) unit.BlockSet {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.held[k].Clone()
}

func (p *pieces) inMemory() map[piece][]byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	return maps.Clone(p.memory)
}

func (p *pieces) blockCount() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.blocks
}

func (p *pieces) complete() bool { return p.blockCount() == int(p.layout.Blocks()) }

// blockBytes returns the size of the held blocks, and how many pieces are in memory.
func (p *pieces) blockBytes() (n unit.Bytes, inMemory int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	l := p.layout
	n = unit.Bytes(p.blocks) * l.BlockSize
	if last := l.Blocks() - 1; p.held[blockPiece].Has(last) {
		n -= l.BlockSize - l.Len(last)
	}
	return n, len(p.memory)
}

// reset frees the memory, and marks every block and page as held, or none.
func (p *pieces) reset(held bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for x := range p.memory {
		p.unbuffer(x)
	}
	if p.held, p.blocks = [3]unit.BlockSet{}, 0; held {
		p.blocks = int(p.layout.Blocks())
		p.held[blockPiece].AddRun(unit.Run{End: p.layout.Blocks()})
		p.held[pagePiece].AddRun(unit.Run{End: unit.Block(p.layout.Pages())})
	}
}

// load reads the have file.
func (p *pieces) load() {
	raw, _ := readSmall(p.dir.have.path)
	p.mu.Lock()
	defer p.mu.Unlock()
	load := func(x piece) bool {
		_, _, at := p.place(x.kind)
		at += unit.Bytes(x.n / 8)
		set := at < unit.Bytes(len(raw)) && raw[at]>>(x.n%8)&1 == 1
		if set {
			p.mark(x)
		}
		return set
	}
	for page := range p.layout.Pages() {
		if load(pageOf(page)) { // or else its blocks cannot be verified
			for run := pageRun(p.layout, page); run.Start < run.End; run.Start++ {
				load(piece{blockPiece, run.Start})
			}
		}
	}
}

// mark notes that x is held. mu is held.
func (p *pieces) mark(x piece) {
	if x.kind == blockPiece && !p.held[blockPiece].Has(x.n) {
		p.blocks++
	}
	if x.kind != attachmentPiece {
		p.held[x.kind].Add(x.n)
	}
}

// buffer keeps a copy of x in memory, if it fits.
func (p *pieces) buffer(x piece, data []byte) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.dir.removed.Load() || p.held[x.kind].Has(x.n) || p.memory[x] != nil {
		return true
	}
	if p.buffered.Add(int64(len(data))) > int64(bufferSize) {
		p.buffered.Add(-int64(len(data)))
		return false
	}
	if p.memory == nil {
		p.memory = map[piece][]byte{}
	}
	p.memory[x] = slices.Clone(data)
	p.mark(x)
	return true
}

// unbuffer frees the copy of x in memory, if there is one. mu is held.
func (p *pieces) unbuffer(x piece) {
	p.buffered.Add(-int64(len(p.memory[x])))
	if delete(p.memory, x); len(p.memory) == 0 {
		p.memory = nil
	}
}

// dropAttachment frees an attachment that is in memory.
func (p *pieces) dropAttachment(x piece) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.unbuffer(x)
}

// write puts a verified piece on disk. dir is locked.
func (p *pieces) write(x piece, data []byte) (err error) {
	if f, slot, _ := p.place(x.kind); x.kind == attachmentPiece {
		err = p.dir.disk.replace(p.dir.file(numbered(attachmentName, x.n)).path, data, false)
	} else if err = p.dir.disk.writeAt(f, data, unit.Bytes(x.n)*slot); err == nil {
		err = p.saveBits(x.kind, only(x.n), true)
	}
	if err == nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.unbuffer(x)
		p.mark(x)
	}
	return err
}

// drop gives up blocks or pages, and returns those that were held. dir is locked.
func (p *pieces) drop(k kind, runs ...unit.Run) (dropped []unit.Block) {
	p.mu.Lock()
	set := &p.held[k]
	for _, r := range runs {
		for n, ok := set.Next(r.Start); ok && n < r.End; n, ok = set.Next(n + 1) {
			dropped = append(dropped, n)
			p.unbuffer(piece{k, n})
		}
		set.RemoveRun(r)
	}
	if k == blockPiece {
		p.blocks -= len(dropped)
	}
	emptied := k == blockPiece && p.blocks == 0
	p.mu.Unlock()
	if r := p.catalogue.now(); r.origin() || !r.saved {
		return dropped
	}
	// Where these fail, a stale bit fails verification and the space stays counted.
	f, slot, _ := p.place(k)
	for _, r := range runs {
		if _ = p.saveBits(k, r, false); !emptied {
			if err := p.dir.disk.punch(f, unit.Range{Start: unit.Bytes(r.Start) * slot, End: unit.Bytes(r.End) * slot}); err != nil {
				log.Debugf("cannot free space: %v", err)
			}
		}
	}
	if emptied {
		p.dir.disk.unlink(f)
	}
	return dropped
}

// saveBits writes the bits of the blocks or pages around r as they are on disk, with
// those of r itself set to on. dir is locked.
func (p *pieces) saveBits(k kind, r unit.Run, on bool) error {
	if p.catalogue.now().origin() {
		return nil // It holds everything, unless found otherwise.
	}
	first, raw := r.Start/8, p.bits[:0]
	p.mu.Lock()
	for i := first; i*8 < r.End; i++ {
		var bits byte
		for n := i * 8; n < i*8+8; n++ {
			if r.Contains(n) && on || !r.Contains(n) && p.held[k].Has(n) && p.memory[piece{k, n}] == nil {
				bits |= 1 << (n % 8)
			}
		}
		raw = append(raw, bits)
	}
	p.mu.Unlock()
	_, _, at := p.place(k)
	return p.dir.disk.writeAt(p.dir.have, raw, at+unit.Bytes(first))
}
