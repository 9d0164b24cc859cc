package tab

import (
	"github.com/tdht-project/tdht/internal/hashtree"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
)

// ProgramBlock is the size of the blocks in which pages trade the packed wasm.
const ProgramBlock = 16 * unit.KiB

// program is the packed wasm as a video, so that the supply policy orders requests for it
// among those for the film. Its id is the hash of its bytes, which every page's script
// knows. It has no manifest to send, and no listing.
type program struct{ *memory }

func newProgram(packed []byte) *program {
	// The duration only has to make a bitrate that slows nothing.
	m := &manifest.Manifest{Draft: manifest.Draft{Layout: unit.Layout{Size: unit.Bytes(len(packed)), BlockSize: ProgramBlock, Duration: unit.Second}}}
	layout, v := &m.Layout, newMemory(m, manifest.Listing{}, unit.Bytes(len(packed)))
	tree := hashtree.NewBuilder(layout.Size, ProgramBlock)
	for b := range layout.Blocks() {
		v.blocks[b] = packed[layout.Offset(b):][:layout.Len(b)]
		v.held.Add(b)
		v.pages[b.Page()] = tree.AppendLeaves(v.pages[b.Page()], b, v.blocks[b])
	}
	for p, leaves := range v.pages {
		tree.SetPage(p, leaves)
	}
	m.Root = tree.Finish().Root
	m.ID = m.Root
	for p, leaves := range v.pages {
		v.pages[p] = tree.AppendSiblings(leaves, p)
	}
	return &program{v}
}
