package gateway

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tdht-project/tdht/internal/stall"
	"github.com/tdht-project/tdht/node"
	"github.com/tdht-project/tdht/streaming"
)

// buffer is large enough that system calls cost little, and small enough to stay in the CPU's cache.
type buffer [256 << 10]byte

var buffers = sync.Pool{New: func() any { return new(buffer) }}

// visitorPause is how long a client on another machine may hold a stream without reading.
const visitorPause = 5 * time.Minute

// A source is a video as http.ServeContent wants it. It opens the video at the
// first read, so HEAD, 304 and 416 fetch nothing, and it bounds each wait.
type source struct {
	ctx             context.Context
	node            *node.Node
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
		if s.reader, err = s.node.Open(s.ctx, s.video.ID); err != nil {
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

// A heldResponse keeps the status back until there is a byte to send, so that
// it can still become an error, and then sends bytes as soon as it has them.
type heldResponse struct {
	http.ResponseWriter
	impatient bool // drop a client that stops reading
	status    int
	sent      bool
}

func (h *heldResponse) WriteHeader(status int) { h.status = status }

func (h *heldResponse) release() {
	if !h.sent {
		h.sent = true
		h.ResponseWriter.WriteHeader(cmp.Or(h.status, http.StatusOK))
	}
}

func (h *heldResponse) Write(p []byte) (int, error) {
	h.release()
	control := http.NewResponseController(h.ResponseWriter)
	if h.impatient {
		_ = control.SetWriteDeadline(time.Now().Add(visitorPause))
	}
	n, err := h.ResponseWriter.Write(p)
	if err == nil {
		err = control.Flush()
	}
	return n, err
}

// ReadFrom is what io.Copy uses in place of its own small buffer.
func (h *heldResponse) ReadFrom(r io.Reader) (int64, error) {
	buf := buffers.Get().(*buffer)
	defer buffers.Put(buf)
	return io.CopyBuffer(struct{ io.Writer }{h}, r, buf[:])
}
