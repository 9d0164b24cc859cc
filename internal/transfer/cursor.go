package transfer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// skip is the longest hop forward that is no seek: demuxers pass over tracks.
const skip = unit.StripeBlocks

// Cursor reads a video, and tells the scheduler what its reads mean. It is a
// streaming.Source.
type Cursor struct {
	s       *Swarm
	v       Video
	id      schedule.Reader
	patient bool
	done    func()

	// Guarded by s.mu.
	at              unit.Block
	started, closed bool

	// The last block that was read in part.
	partial unit.Block
	data    []byte
	buf     []byte
}

// NewCursor returns a cursor that fetches nothing until it is read. A patient one
// has nobody waiting for a first frame. The manifest must be known. Close calls done.
func (s *Swarm) NewCursor(patient bool, done func()) *Cursor {
	v := s.stored()
	release := v.Use()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.demand.readers++
	return &Cursor{s: s, v: v, id: s.demand.readers, patient: patient, done: func() { release(); done() }}
}

// Size returns the video's length in bytes.
func (c *Cursor) Size() int64 { return int64(c.v.Manifest().Layout.Size) }

// Fetch waits for the byte at off, and returns it with as many after it as are
// stored and fit in p. Calls must not overlap.
func (c *Cursor) Fetch(ctx context.Context, p []byte, off int64) (n int, err error) {
	layout := &c.v.Manifest().Layout
	for n == 0 && err == nil {
		b := layout.BlockOf(unit.Bytes(off))
		if c.data == nil || c.partial != b {
			if err = c.reach(ctx, b); err != nil {
				return 0, err
			}
		}
		// A block that has rotted since is fetched again.
		if n, err = c.copy(p, unit.Bytes(off)); errors.Is(err, store.ErrMissing) {
			err = nil
		}
	}
	if next := layout.BlockOf(unit.Bytes(off) + unit.Bytes(n)); n > 0 && next != layout.BlockOf(unit.Bytes(off)) {
		c.s.mu.Lock()
		c.moveTo(next, false)
		c.s.mu.Unlock()
	}
	return n, err
}

// reach waits until b is stored.
func (c *Cursor) reach(ctx context.Context, b unit.Block) error {
	if err := c.s.err(); err != nil {
		return err
	}
	var failure error
	err := c.s.await(ctx, func() bool {
		d := &c.s.demand
		if c.closed {
			failure = io.ErrClosedPipe
			return true
		}
		if !c.started || b != c.at {
			c.moveTo(b, !c.started || b+1 < c.at || b > c.at+skip)
			d.unstoredErr = nil // the store may make room, now that it knows of this reader
		}
		if c.v.Has(b) {
			return true
		}
		if d.unstored == b && d.unstoredErr != nil {
			failure, d.unstoredErr = fmt.Errorf("this node cannot store the video: %w", d.unstoredErr), nil
		}
		return failure != nil
	})
	return cmp.Or(failure, err)
}

// moveTo needs s.mu.
func (c *Cursor) moveTo(b unit.Block, seek bool) {
	s := c.s
	if c.closed {
		return
	}
	c.at, c.started = b, true
	if !seek {
		s.step(schedule.Read{Reader: c.id, Block: b})
		s.demand.focus()
		return
	}
	s.demand.seeks++
	s.demand.focus()
	s.step(schedule.Sought{Reader: c.id, Block: b, Patient: c.patient})
	s.demand.focus()
	if s.demand.soughtAt.IsZero() && s.sched.Buffering() {
		s.demand.soughtAt = time.Now()
	}
	s.poke.Send()
}

// copy fills p from the stored blocks at off. Whole blocks go straight into it.
func (c *Cursor) copy(p []byte, off unit.Bytes) (n int, err error) {
	layout := &c.v.Manifest().Layout
	for n < len(p) && off < layout.Size {
		b := layout.BlockOf(off)
		within := off - layout.Offset(b)
		var data []byte
		switch {
		case c.data != nil && c.partial == b:
			data = c.data[within:]
		case n > 0 && !c.v.Has(b):
			return n, nil
		case within == 0 && unit.Bytes(len(p)-n) >= layout.BlockSize:
			data, err = c.v.ReadBlock(b, p[n:n+int(layout.BlockSize)])
		default:
			if c.buf == nil {
				c.buf = make([]byte, layout.BlockSize)
			}
			if c.data, err = c.v.ReadBlock(b, c.buf); err == nil {
				c.partial, data = b, c.data[within:]
			}
		}
		if err != nil {
			c.data = nil
			if n > 0 {
				err = nil
			}
			return n, err
		}
		copied := len(data)
		if &data[0] != &p[n] {
			copied = copy(p[n:], data)
		}
		n, off = n+copied, off+unit.Bytes(copied)
	}
	return n, nil
}

// SetPlayhead reports where the reader's player is, until its next seek.
func (c *Cursor) SetPlayhead(at time.Duration, speed float64) {
	s := c.s
	s.mu.Lock()
	defer s.mu.Unlock()
	if c.closed {
		return
	}
	if !c.started {
		c.moveTo(min(s.layout.BlockOf(s.layout.OffsetAt(unit.MediaTime(at))), s.layout.Blocks()-1), true)
	}
	s.step(schedule.Played{Reader: c.id, At: unit.MediaTime(at), Speed: speed})
	s.poke.Send()
}

// Close withdraws the cursor's demand and ends a Fetch that is waiting.
func (c *Cursor) Close() error {
	s := c.s
	s.mu.Lock()
	if c.closed {
		s.mu.Unlock()
		return nil
	}
	c.closed = true
	if c.started {
		s.demand.soughtAt = time.Time{}
		s.step(schedule.Closed{Reader: c.id})
		s.demand.focus()
	}
	s.broadcast()
	s.poke.Send()
	s.mu.Unlock()
	c.done()
	return nil
}
