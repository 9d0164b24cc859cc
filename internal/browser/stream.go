package browser

import (
	"context"
	"errors"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/pion/transport/v3/deadline"

	"github.com/tdht-project/tdht/internal/transfer"
)

// maxReserved bounds the large frames that all browsers together have under way.
const maxReserved = 16 << 20

var (
	errReset    = errors.New("the stream was reset")
	errNoMemory = errors.New("too many large frames are under way")
)

// stream is a transfer.Stream in a pipe. One goroutine reads and one writes.
type stream struct {
	pipe   *pipe
	number uint32
	ctx    context.Context
	stop   context.CancelCauseFunc

	in     chan []byte // closed when the far end has ended the stream
	unread []byte
	kind   byte // of the next message to send

	readBy, writeBy *deadline.Deadline
}

func newStream(p *pipe, number uint32, kind byte) *stream {
	s := &stream{pipe: p, number: number, kind: kind, in: make(chan []byte, 4), readBy: deadline.New(), writeBy: deadline.New()}
	s.ctx, s.stop = context.WithCancelCause(p.ctx)
	return s
}

func (s *stream) deliver(data []byte) {
	select {
	case s.in <- data:
	case <-s.ctx.Done():
	}
}

func (s *stream) Read(p []byte) (int, error) {
	for len(s.unread) == 0 {
		var open bool
		select {
		case s.unread, open = <-s.in:
			if !open {
				return 0, io.EOF
			}
		case <-s.readBy.Done():
			return 0, os.ErrDeadlineExceeded
		case <-s.ctx.Done():
			return 0, s.err()
		}
	}
	n := copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}

func (s *stream) Write(p []byte) (written int, err error) {
	for written < len(p) {
		if s.ctx.Err() != nil {
			return written, s.err()
		}
		part := p[written:min(len(p), written+maxMessage-headerLen)]
		select {
		case s.pipe.data <- outgoing{s, frame(s.kind, s.number, part)}:
			written, s.kind = written+len(part), typeData
		case <-s.writeBy.Done():
			return written, os.ErrDeadlineExceeded
		case <-s.ctx.Done():
		}
	}
	return written, nil
}

// err never is io.EOF, which would pass a broken pipe off as an orderly end.
func (s *stream) err() error {
	if cause := context.Cause(s.ctx); !errors.Is(cause, io.EOF) {
		return cause
	}
	return io.ErrUnexpectedEOF
}

func (s *stream) SetReadDeadline(t time.Time) error  { s.readBy.Set(t); return nil }
func (s *stream) SetWriteDeadline(t time.Time) error { s.writeBy.Set(t); return nil }

// Close is Reset: what has been written is ahead of the end in either case.
func (s *stream) Close() error { return s.Reset() }

func (s *stream) Reset() error {
	s.stop(errReset)
	s.readBy.Set(time.Time{}) // stops the timers
	s.writeBy.Set(time.Time{})
	if s.pipe.forget(s) {
		s.pipe.sendEnd(s.number)
	}
	return nil
}

func (s *stream) Abandon()              { s.pipe.stop(errAbandoned) }
func (s *stream) Peer() peer.ID         { return s.pipe.peer }
func (s *stream) Stats() transfer.Stats { return s.pipe.carrier.stats() }

func (s *stream) Reserve(bytes int) (func(), error) { return s.pipe.memory.reserve(int64(bytes)) }

// memory counts the bytes that streams have reserved.
type memory struct{ used atomic.Int64 }

func (m *memory) reserve(bytes int64) (release func(), err error) {
	release = sync.OnceFunc(func() { m.used.Add(-bytes) })
	if m.used.Add(bytes) > maxReserved {
		release()
		err = errNoMemory
	}
	return release, err
}
