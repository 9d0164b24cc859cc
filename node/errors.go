package node

import (
	"errors"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/transfer"
)

// Errors that callers can test for with [errors.Is].
var (
	// ErrBadLink means that a text is neither a link nor a video id.
	ErrBadLink = manifest.ErrBadLink
	// ErrNotFound means that no peer that could be reached has the video.
	ErrNotFound = errors.New("video not found")
	// ErrUnknown means that this node has neither published nor opened the video.
	ErrUnknown = errors.New("not on this node")
	// ErrBlocked means that the video is on this node's block list.
	ErrBlocked = errors.New("blocked on this node")
	// ErrLocked means that another node is using the data folder.
	ErrLocked = errors.New("the data folder is in use")
	// ErrClosed means that the node has been closed.
	ErrClosed = transfer.ErrClosed
)

// kindError has its cause's text, and also matches kind.
type kindError struct{ kind, cause error }

func (e kindError) Error() string   { return e.cause.Error() }
func (e kindError) Unwrap() []error { return []error{e.kind, e.cause} }
