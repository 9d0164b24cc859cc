package transfer

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/supply"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

const (
	// writeBatch is about how much one write carries.
	writeBatch = 128 << 10
	// reportEvery is how often a receiver hears of congestion.
	reportEvery = 500 * time.Millisecond
)

// batches are the writers' buffers; most sessions are idle most of the time.
var batches = sync.Pool{New: func() any { return new([]byte) }}

// path writes to one of a session's streams. Each takes the next piece when it has
// room. Only the first carries control.
type path struct {
	n     *session
	st    *stream
	stop  context.CancelCauseFunc
	wake  nudge.Chan
	first bool

	// Guarded by u.mu. ending says that the receiver has given the path up.
	pages  []unit.Page
	ending bool

	// Since the last report, at reportedAt, writes have blocked for this long.
	reported   Stats
	reportedAt time.Time
	blocked    time.Duration
}

// wakePaths needs u.mu.
func (n *session) wakePaths() {
	for _, p := range n.paths {
		p.wake.Send()
	}
}

// serveFurther adds a stream to the paths of its peer's newest session.
func (u *supplier) serveFurther(st *stream, frames *wire.Reader, id manifest.ID, stop context.CancelCauseFunc) error {
	p := &path{st: st, stop: stop, wake: nudge.New()}
	u.mu.Lock()
	if o := u.offers[id]; o != nil {
		for _, n := range o.sessions {
			if n.ID == st.Peer() && len(n.paths) < partners.MaxPaths {
				p.n = n
			}
		}
	}
	if p.n == nil {
		u.mu.Unlock()
		return nil
	}
	p.n.paths = append(p.n.paths, p)
	u.mu.Unlock()

	written := make(chan error, 1)
	go func() {
		err := p.write()
		if written <- err; err != nil {
			stop(err)
		}
	}()
	err := st.readAsk(frames, &wire.Ask{})
	if err != nil {
		stop(err)
	}
	u.mu.Lock()
	p.ending, p.n.paths = true, slices.DeleteFunc(p.n.paths, func(other *path) bool { return other == p })
	u.mu.Unlock()
	p.wake.Send()
	if err = cmp.Or(<-written, err); err != nil {
		p.n.stop(err) // pieces may have been lost with it
	}
	return err
}

func (p *path) write() error {
	var news <-chan time.Time
	if p.first {
		news = p.n.news.timer.C
	}
	for p.reportedAt = time.Now(); ; {
		p.n.u.mu.Lock()
		if p.ending {
			p.n.u.mu.Unlock()
			return nil
		}
		b := p.take()
		p.n.u.mu.Unlock()
		if err := p.send(b); err != nil {
			return err
		}
		if !b.more {
			select {
			case <-p.wake:
			case <-news:
			case <-p.st.ctx.Done():
				return nil
			}
		}
	}
}

// batch is one write: control first, then pages, which must come before their
// blocks, then pieces. more says that something was left behind.
type batch struct {
	tell   *wire.Tell
	pages  []unit.Page
	pieces []supply.Send
	more   bool
}

// take needs u.mu.
func (p *path) take() (b batch) {
	n := p.n
	if p.first {
		p.report()
		b.tell = n.takeTell()
	}
	count := min(len(n.pieces), max(writeBatch/int(n.offer.video.Manifest().Layout.BlockSize), 1))
	if p.st.up != nil || len(n.paths) > 1 {
		count = min(count, 1)
	}
	b.pages, b.pieces = p.pages, slices.Clone(n.pieces[:count])
	p.pages, n.pieces = nil, slices.Delete(n.pieces, 0, count)
	b.more = len(n.pieces) > 0 || p.first && n.news.any()
	return b
}

// report queues the connection's loss and delay if the transport is what holds the
// pieces up, or has been. It needs u.mu.
func (p *path) report() {
	passed := time.Since(p.reportedAt)
	if passed < reportEvery {
		return
	}
	now, was := p.st.Stats(), p.reported
	if now.Sent > was.Sent && (p.st.up == nil && p.blocked > passed/2 || len(p.n.paths) > 1) {
		p.n.out.Congestion = &wire.Congestion{
			Lost: uint32(now.Lost - min(was.Lost, now.Lost)), QueueMs: uint32(max(now.Queue.Milliseconds(), 0)),
		}
	}
	p.reported, p.reportedAt, p.blocked = now, time.Now(), 0
}

func (p *path) send(b batch) error {
	v := p.n.offer.video
	pooled := batches.Get().(*[]byte)
	buf := (*pooled)[:0]
	defer func() { *pooled = buf; batches.Put(pooled) }()
	if b.tell != nil {
		buf = wire.AppendControl(buf, b.tell)
	}
	for _, page := range b.pages {
		if raw, err := v.Page(page); err == nil {
			buf = wire.AppendPage(buf, page, raw)
		}
		if len(buf) >= writeBatch {
			if err := p.st.send(buf, true); err != nil {
				return err
			}
			buf = buf[:0]
		}
	}
	for i, s := range b.pieces {
		if s.More && i+1 < len(b.pieces) {
			buf = wire.AppendMore(buf)
		}
		buf = wire.AppendPiece(buf, s.Piece, v.Manifest().Layout.BlockSize, func(into []byte) int { return p.n.readPiece(v, s.Piece, into) })
	}
	began := time.Now()
	err := p.st.send(buf, len(b.pieces)+len(b.pages) > 0 || len(buf) > slice)
	p.blocked += time.Since(began)
	return err
}

// readPiece returns 0 for a piece that has gone or rotted since it was asked for.
func (n *session) readPiece(v Video, p exchange.Piece, into []byte) int {
	var data []byte
	var err error
	if p.Row.Coded() {
		data, err = v.ReadCoded(p.Stripe, p.Row, into)
	} else {
		data, err = v.ReadBlock(p.Block(), into)
	}
	if err != nil {
		return 0
	}
	if &data[0] != &into[0] {
		copy(into, data)
	}
	n.u.e.Counters.Uploaded.Add(int64(len(data)))
	return len(data)
}
