package gateway

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tdht-project/tdht/internal/stall"
	"github.com/tdht-project/tdht/node"
	"github.com/tdht-project/tdht/streaming"
)

// An opener is Node.Open, or the like.
type opener func(ctx context.Context, id string) (*streaming.Reader, error)

// A source is a video as http.ServeContent wants it. It opens the video at the
// first read, so HEAD, 304 and 416 fetch nothing, and it bounds each wait.
type source struct {
	ctx             context.Context
	open            opener
	video           node.Video
	dog             *stall.Watchdog
	patience, later time.Duration // for the next read, and for those after it

	// mu is there because ServeContent reads several ranges on another goroutine,
	// which can outlive it.
	mu     sync.Mutex
	reader *streaming.Reader
	offset int64
	moved  bool // the reader is not at offset
	closed bool
	err    atomic.Pointer[error]
}

func (s *source) Seek(offset int64, whence int) (int64, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch whence {
	case io.SeekCurrent:
		offset += s.offset
	case io.SeekEnd:
		offset += s.video.Size
	}
	s.offset, s.moved = offset, true
	return offset, nil
}

func (s *source) Read(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return 0, io.ErrClosedPipe
	}
	s.dog.Expect(s.patience)
	n, err := s.read(p)
	s.dog.Rest() // a paused player may take any time over these bytes
	s.offset, s.patience = s.offset+int64(n), s.later
	if err != nil && !errors.Is(err, io.EOF) {
		cause := cmp.Or(context.Cause(s.ctx), err)
		s.err.Store(&cause)
	}
	return n, err
}

func (s *source) read(p []byte) (n int, err error) {
	if s.reader == nil {
		if s.reader, err = s.open(s.ctx, s.video.ID); err != nil {
			return 0, err
		}
	}
	if s.moved {
		if _, err := s.reader.Seek(s.offset, io.SeekStart); err != nil {
			return 0, err
		}
		s.moved = false
	}
	return s.reader.ReadContext(s.ctx, p)
}

// failure returns why a read failed, if one did.
func (s *source) failure() error {
	if err := s.err.Load(); err != nil {
		return *err
	}
	return nil
}

// Close withdraws the demand for the video, which is what cancels fetching.
func (s *source) Close() {
	s.dog.Stop() // ends a read that is waiting
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	if s.reader != nil {
		_ = s.reader.Close()
	}
}
