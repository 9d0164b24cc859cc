// Package streaming is the viewer's side of a video: a Reader that looks like a
// file, and whose reads and seeks decide what the node fetches next.
//
// Readers come from [github.com/tdht-project/tdht/node.Node.Open].
package streaming

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"sync"
	"sync/atomic"
	"time"
)

// maxSpeed is the fastest that browsers play.
const maxSpeed = 16

// Source is a video whose bytes arrive over time. A node makes one for each
// Reader; other implementations can stand in for a node in tests.
type Source interface {
	// Size returns the video's length in bytes.
	Size() int64
	// Fetch waits for the byte at off, and returns it with as many after it as are
	// at hand and fit in p. Calls do not overlap, p is not empty, and off is below Size.
	Fetch(ctx context.Context, p []byte, off int64) (int, error)
	// SetPlayhead reports where the player is, and how fast it moves.
	SetPlayhead(at time.Duration, speed float64)
	// Close withdraws the demand, and ends a Fetch that is waiting.
	Close() error
}

// Reader reads a video while it arrives, and returns only verified bytes. It is
// an [io.ReadSeekCloser], so it suits [net/http.ServeContent].
//
// Its methods are safe for concurrent use. Seek waits for a read in progress;
// Close and SetPlayhead do not.
type Reader struct {
	src    Source
	closed atomic.Bool

	mu  sync.Mutex
	off int64
}

// NewReader returns a Reader at the start of src, which it closes with itself.
func NewReader(src Source) *Reader { return &Reader{src: src} }

// Size returns the video's length in bytes.
func (r *Reader) Size() int64 { return r.src.Size() }

// Read waits until there is at least one byte, however long that takes: if every
// source has gone, it goes on when one returns. Use ReadContext to give up sooner.
func (r *Reader) Read(p []byte) (int, error) { return r.ReadContext(context.Background(), p) }

// ReadContext is Read, but returns ctx's error if that ends first. The Reader
// stays usable. After Close the error is [fs.ErrClosed].
func (r *Reader) ReadContext(ctx context.Context, p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.closed.Load():
		return 0, fs.ErrClosed
	case len(p) == 0:
		return 0, nil
	case r.off >= r.src.Size():
		return 0, io.EOF
	}
	n, err := r.src.Fetch(ctx, p, r.off)
	if r.off += int64(n); err != nil && r.closed.Load() {
		err = fs.ErrClosed
	}
	return n, err
}

// Seek sets where the next read starts. Nothing is fetched until that read.
func (r *Reader) Seek(offset int64, whence int) (int64, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch whence {
	case io.SeekStart:
	case io.SeekCurrent:
		offset += r.off
	case io.SeekEnd:
		offset += r.src.Size()
	default:
		return 0, fmt.Errorf("seek: unknown whence %d", whence)
	}
	switch {
	case r.closed.Load():
		return 0, fs.ErrClosed
	case offset < 0:
		return 0, errors.New("seek: before the start of the video")
	}
	r.off = offset
	return offset, nil
}

// SetPlayhead reports the player's true position and its speed: 1 is normal, and
// 0 is paused. Without it the playhead is estimated from the last seek and the
// clock, which costs the origin more when a player pauses, and can stall one that
// plays fast. A report holds until a read follows a seek.
func (r *Reader) SetPlayhead(at time.Duration, speed float64) {
	if math.IsNaN(speed) {
		speed = 1
	}
	r.src.SetPlayhead(max(at, 0), min(max(speed, 0), maxSpeed))
}

// Close stops fetching for this Reader, and ends a read that is waiting.
func (r *Reader) Close() error {
	if r.closed.Swap(true) {
		return nil
	}
	return r.src.Close()
}
