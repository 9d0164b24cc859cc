package node

import (
	"errors"

	"github.com/tdht-project/tdht/internal/convert"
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
	// ErrNoKey means that the video is private, and that neither the link nor the node has its key.
	ErrNoKey = manifest.ErrNoKey
	// ErrWrongKey means that what follows # in a link is cut short, mistyped, or another video's key.
	ErrWrongKey = manifest.ErrWrongKey
	// ErrCollection means that a link leads to a collection, where one video is needed.
	ErrCollection = errors.New("a collection")
	// ErrNoFFmpeg means that Convert or PublishOptions.JoinHLS needs ffmpeg, which is not on PATH.
	ErrNoFFmpeg = convert.ErrNoFFmpeg
	// ErrLocked means that another node is using the data folder.
	ErrLocked = errors.New("the data folder is in use")
	// ErrClosed means that the node has been closed.
	ErrClosed = transfer.ErrClosed
)

// kindError has its cause's text, and also matches kind.
type kindError struct{ kind, cause error }

func (e kindError) Error() string   { return e.cause.Error() }
func (e kindError) Unwrap() []error { return []error{e.kind, e.cause} }
