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
// an [io.ReadSeekCloser] and an [io.ReaderAt]. Give [net/http.ServeContent] the
// result of [Reader.WithContext], or the handler may wait on after its client has left.
//
// Its methods are safe for concurrent use. Reads and Seek wait for a read in
// progress; Close and SetPlayhead do not.
type Reader struct {
	src    Source
	closed atomic.Bool

	turn chan struct{} // is full while someone fetches or uses off
	off  int64
}

// NewReader returns a Reader at the start of src, which it closes with itself.
func NewReader(src Source) *Reader { return &Reader{src: src, turn: make(chan struct{}, 1)} }

// lock waits for the turn. It fails only if another has it when ctx ends.
func (r *Reader) lock(ctx context.Context) error {
	select {
	case r.turn <- struct{}{}:
		return nil
	default:
	}
	select {
	case r.turn <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (r *Reader) unlock() { <-r.turn }

// Size returns the video's length in bytes.
func (r *Reader) Size() int64 { return r.src.Size() }

// Read waits until there is at least one byte, however long that takes: if every
// source has gone, it goes on when one returns. Use ReadContext to give up sooner.
func (r *Reader) Read(p []byte) (int, error) { return r.ReadContext(context.Background(), p) }

// ReadContext is Read, but returns ctx's error if that ends first. The Reader
// stays usable. After Close the error is [fs.ErrClosed].
func (r *Reader) ReadContext(ctx context.Context, p []byte) (int, error) {
	if err := r.lock(ctx); err != nil {
		return 0, err
	}
	defer r.unlock()
	n, err := r.fetch(ctx, p, r.off)
	r.off += int64(n)
	return n, err
}

// ReadAt waits until it has filled p from off, or reached the end. It steers
// fetching as a seek and a read would, but does not move where Read goes on. Calls
// take turns: to fetch at several places at once, open a Reader for each.
func (r *Reader) ReadAt(p []byte, off int64) (n int, err error) {
	if off < 0 {
		return 0, errors.New("read: before the start of the video")
	}
	r.turn <- struct{}{}
	defer r.unlock()
	for more := true; more; more = err == nil && n < len(p) {
		var got int
		got, err = r.fetch(context.Background(), p[n:], off+int64(n))
		n += got
	}
	return n, err
}

// fetch needs the turn.
func (r *Reader) fetch(ctx context.Context, p []byte, off int64) (int, error) {
	switch {
	case r.closed.Load():
		return 0, fs.ErrClosed
	case len(p) == 0:
		return 0, nil
	case off >= r.src.Size():
		return 0, io.EOF
	}
	n, err := r.src.Fetch(ctx, p, off)
	if err != nil && r.closed.Load() {
		err = fs.ErrClosed
	}
	return n, err
}

// Seek sets where the next read starts. Nothing is fetched until that read.
func (r *Reader) Seek(offset int64, whence int) (int64, error) {
	return r.seek(context.Background(), offset, whence)
}

func (r *Reader) seek(ctx context.Context, offset int64, whence int) (int64, error) {
	if err := r.lock(ctx); err != nil {
		return 0, err
	}
	defer r.unlock()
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

// WithContext returns a view of r whose reads fail with ctx's error once ctx has
// ended, even those that are waiting. It shares r's position, and r stays usable.
func (r *Reader) WithContext(ctx context.Context) io.ReadSeeker { return view{r, ctx} }

type view struct {
	r   *Reader
	ctx context.Context
}

func (v view) Read(p []byte) (int, error) {
	if err := v.ctx.Err(); err != nil {
		return 0, err
	}
	return v.r.ReadContext(v.ctx, p)
}

func (v view) Seek(offset int64, whence int) (int64, error) { return v.r.seek(v.ctx, offset, whence) }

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
