package transfer

import (
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// Store holds videos. It, and they, keep the contracts and errors of package store.
type Store interface {
	Video(manifest.ID) (Video, bool)
	Add(*manifest.Manifest, manifest.Listing) (Video, error)
}

// Video is one video in a Store.
type Video interface {
	described
	source
	sink
	attached
}

type described interface {
	Manifest() *manifest.Manifest
	Listing() manifest.Listing
	SetListing(manifest.Listing) (newer bool, err error)
	State() store.State
}

// source is what blocks are read from.
type source interface {
	Has(unit.Block) bool
	Complete() bool
	Blocks() unit.BlockSet
	Rows() []unit.Row
	Page(unit.Page) ([]byte, error)
	ReadBlock(b unit.Block, buf []byte) ([]byte, error)
	ReadCoded(s unit.Stripe, r unit.Row, buf []byte) ([]byte, error)
	Requested()
}

// sink verifies and keeps blocks, within the room that it has around the readers.
type sink interface {
	HasPage(unit.Page) bool
	PutPage(p unit.Page, raw []byte) error
	PutBlockAfter(b unit.Block, data []byte, verified func()) error
	Use() (release func())
	Focus(at []unit.Block)
	Window() int
}

type attached interface {
	Attachment(i int) ([]byte, error)
	AttachmentAt(i int, p []byte, off unit.Bytes) (int, error)
	PutAttachment(i int, data []byte) error
}
