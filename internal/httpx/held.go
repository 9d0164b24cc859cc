package httpx

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"sync"
	"time"
)

// Buffer is large enough that system calls cost little, and small enough to stay in the CPU's cache.
type Buffer [256 << 10]byte

// Buffers holds *Buffer.
var Buffers = sync.Pool{New: func() any { return new(Buffer) }}

// A Held response keeps the status back until there is a byte to send, so that
// it can still become an error, and then sends bytes as soon as it has them.
type Held struct {
	http.ResponseWriter
	// Pause is how long the client may go without reading. Zero is for ever.
	Pause time.Duration

	status int
	sent   bool
}

// WriteHeader notes the status.
func (h *Held) WriteHeader(status int) { h.status = status }

// Sent reports whether the status has gone out.
func (h *Held) Sent() bool { return h.sent }

// Release sends the status, unless it has gone out.
func (h *Held) Release() {
	if !h.sent {
		h.sent = true
		h.ResponseWriter.WriteHeader(cmp.Or(h.status, http.StatusOK))
	}
}

func (h *Held) Write(p []byte) (int, error) {
	h.Release()
	control := http.NewResponseController(h.ResponseWriter)
	if h.Pause > 0 {
		_ = control.SetWriteDeadline(time.Now().Add(h.Pause))
	}
	n, err := h.ResponseWriter.Write(p)
	if err != nil {
		return n, err
	}
	if err := control.Flush(); !errors.Is(err, http.ErrNotSupported) { // middleware may hide Flush
		return n, err
	}
	return n, nil
}

// ReadFrom is what io.Copy uses in place of its own small buffer.
func (h *Held) ReadFrom(r io.Reader) (int64, error) {
	buf := Buffers.Get().(*Buffer)
	defer Buffers.Put(buf)
	return io.CopyBuffer(struct{ io.Writer }{h}, r, buf[:])
}
