package hashtree

import "github.com/tdht-project/tdht/internal/unit"

// Builder computes a tree while keeping only one hash per page. Hash every block
// with AppendLeaves, give each page's leaves to SetPage, then call Finish. Until
// then, different pages may be worked on concurrently.
type Builder struct {
	tree   Tree
	levels [][]value // from the tops of the pages up to the root
}

// NewBuilder starts the tree of a file.
func NewBuilder(size, blockSize unit.Bytes) *Builder {
	t := Tree{Size: size, BlockSize: blockSize}
	return &Builder{t, [][]value{make([]value, t.layout().Pages())}}
}

// AppendLeaves appends the leaves of the blocks in data, which starts at first.
func (b *Builder) AppendLeaves(dst []byte, first unit.Block, data []byte) []byte {
	for ; len(data) > 0; first++ {
		n := min(len(data), int(b.tree.BlockSize))
		leaf := b.tree.hash(first, data[:n])
		dst, data = append(dst, leaf[:]...), data[n:]
	}
	return dst
}

// SetPage takes all the leaves of p.
func (b *Builder) SetPage(p unit.Page, leaves []byte) { b.levels[0][p] = b.tree.top(leaves) }

// Finish returns the tree, with its root.
func (b *Builder) Finish() Tree {
	level := b.levels[0]
	for len(level) > 1 {
		level = climb(nil, level, true)
		b.levels = append(b.levels, level)
	}
	b.tree.Root = encode(level[0])
	return b.tree
}

// AppendSiblings appends what follows the leaves in page p. Call it after Finish.
func (b *Builder) AppendSiblings(dst []byte, p unit.Page) []byte {
	for _, level := range b.levels {
		if int(p^1) < len(level) {
			sibling := encode(level[p^1])
			dst = append(dst, sibling[:]...)
		}
		p /= 2
	}
	return dst
}
