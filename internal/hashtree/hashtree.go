// Package hashtree verifies single blocks against the plain BLAKE3 hash of a file.
//
// A block is a whole subtree of BLAKE3's own tree, and its leaf is that subtree's
// chaining value. A page is the leaves of unit.PageBlocks blocks, followed by
// the siblings on the way up to the root, the lowest first, so it verifies alone.
// The one leaf of a one-block file is the root itself.
package hashtree

import (
	"encoding/binary"
	"math/bits"

	"lukechampine.com/blake3/guts"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// HashSize is the size of a leaf, a sibling and the root.
	HashSize = 32
	// MaxPageSize is the size of a full page in the deepest tree.
	MaxPageSize = (unit.PageBlocks + 26) * HashSize
)

// value is a chaining value.
type value = [8]uint32

// Tree describes the tree of one file. Size must be positive, and BlockSize a
// power of two of at least 1 KiB.
type Tree struct {
	Root      [HashSize]byte
	Size      unit.Bytes
	BlockSize unit.Bytes
}

func (t *Tree) layout() *unit.Layout { return &unit.Layout{Size: t.Size, BlockSize: t.BlockSize} }

// leaves returns the number of leaves in p, which must exist.
func (t *Tree) leaves(p unit.Page) int {
	return int(min(unit.PageBlocks, t.layout().Blocks()-unit.Block(p)*unit.PageBlocks))
}

// PageSize returns the size of p in bytes, or 0 if there is no such page.
func (t *Tree) PageSize(p unit.Page) int {
	width := t.layout().Pages()
	if p >= width {
		return 0
	}
	hashes := t.leaves(p)
	for ; width > 1; p, width = p/2, (width+1)/2 {
		if p^1 < width {
			hashes++
		}
	}
	return hashes * HashSize
}

// CheckPage reports whether raw is page p.
func (t *Tree) CheckPage(p unit.Page, raw []byte) bool {
	if len(raw) == 0 || len(raw) != t.PageSize(p) {
		return false
	}
	split := t.leaves(p) * HashSize
	top, siblings := t.top(raw[:split]), raw[split:]
	for width := t.layout().Pages(); width > 1; p, width = p/2, (width+1)/2 {
		if p^1 >= width {
			continue // The last node of an odd level moves up unchanged.
		}
		left, right := top, decode(siblings)
		if p&1 == 1 {
			left, right = right, left
		}
		top, siblings = parent(left, right, width == 2), siblings[HashSize:]
	}
	return encode(top) == t.Root
}

// Leaf returns the leaf of b from its page, which CheckPage has accepted.
func Leaf(page []byte, b unit.Block) [HashSize]byte {
	return [HashSize]byte(page[b%unit.PageBlocks*HashSize:])
}

// CheckBlock reports whether data is block b, whose leaf is given.
func (t *Tree) CheckBlock(b unit.Block, leaf [HashSize]byte, data []byte) bool {
	return len(data) > 0 && unit.Bytes(len(data)) == t.layout().Len(b) && t.hash(b, data) == leaf
}

// hash returns the leaf that data makes as block b.
func (t *Tree) hash(b unit.Block, data []byte) [HashSize]byte {
	node := subtree(data, uint64(t.layout().Offset(b)/guts.ChunkSize))
	if t.Size <= t.BlockSize {
		node.Flags |= guts.FlagRoot
	}
	return encode(guts.ChainingValue(node))
}

// top merges the leaves of one page.
func (t *Tree) top(leaves []byte) value {
	var buf [unit.PageBlocks]value
	level := buf[:len(leaves)/HashSize]
	for i := range level {
		level[i] = decode(leaves[i*HashSize:])
	}
	for len(level) > 1 {
		level = climb(level[:0], level, t.layout().Pages() == 1)
	}
	return level[0]
}

// climb appends to dst the level above. whole says that the level spans the file.
func climb(dst, level []value, whole bool) []value {
	for i := 0; i+1 < len(level); i += 2 {
		dst = append(dst, parent(level[i], level[i+1], whole && len(level) == 2))
	}
	if len(level)%2 == 1 {
		dst = append(dst, level[len(level)-1])
	}
	return dst
}

// subtree returns the top node over data, which starts at the given chunk.
func subtree(data []byte, chunk uint64) guts.Node {
	if len(data) <= guts.MaxSIMD*guts.ChunkSize {
		return guts.CompressSlice(data, &guts.IV, chunk, 0)
	}
	half := 1 << (bits.Len(uint(len(data)-1)) - 1)
	left := guts.ChainingValue(subtree(data[:half], chunk))
	right := guts.ChainingValue(subtree(data[half:], chunk+uint64(half/guts.ChunkSize)))
	return guts.ParentNode(left, right, &guts.IV, 0)
}

func parent(left, right value, root bool) value {
	node := guts.ParentNode(left, right, &guts.IV, 0)
	if root {
		node.Flags |= guts.FlagRoot
	}
	return guts.ChainingValue(node)
}

func encode(v value) (h [HashSize]byte) {
	for i, word := range v {
		binary.LittleEndian.PutUint32(h[4*i:], word)
	}
	return h
}

func decode(h []byte) (v value) {
	for i := range v {
		v[i] = binary.LittleEndian.Uint32(h[4*i:])
	}
	return v
}
