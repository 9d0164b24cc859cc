// Package store stands in for the node's, which needs a disk. It has only the
// words of the contract between a transfer.Engine and its Store.
package store

import (
	"errors"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
)

// Errors of a store.
var (
	ErrMissing = errors.New("not stored")
	ErrBadData = errors.New("does not match the video's hash")
	ErrNoPage  = errors.New("the block's page of the hash tree is not stored")
)

// State says why a video is stored.
type State string

// The states that the engine and the page name.
const (
	Pinned  State = "pinned"
	Partial State = "partial"
)

// Change says what a video has lost.
type Change struct {
	ID      manifest.ID
	Dropped []unit.Block
	Removed bool
}
