package streaming

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"math"
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"
)

// trickle gives three bytes at a time.
type trickle struct {
	data            []byte
	fetches, closes int
	speed           float64
}

func (s *trickle) Size() int64                                { return int64(len(s.data)) }
func (s *trickle) SetPlayhead(_ time.Duration, speed float64) { s.speed = speed }
func (s *trickle) Close() error                               { s.closes++; return nil }
func (s *trickle) Fetch(_ context.Context, p []byte, off int64) (int, error) {
	s.fetches++
	return copy(p[:min(len(p), 3)], s.data[off:]), nil
}

func TestReader(t *testing.T) {
	src := &trickle{data: []byte("any video will do")}
	r := NewReader(src)
	if _, err := r.Seek(-1, io.SeekStart); err == nil || src.fetches > 0 {
		t.Errorf("a seek before the start gave %v, and %d fetches", err, src.fetches)
	}
	if err := iotest.TestReader(r, src.data); err != nil {
		t.Error(err)
	}
	for given, want := range map[float64]float64{2: 2, -1: 0, math.Inf(1): 16, math.NaN(): 1} {
		if r.SetPlayhead(0, given); src.speed != want {
			t.Errorf("speed %v became %v", given, src.speed)
		}
	}
	_, _ = r.Close(), r.Close()
	if _, err := r.Read(make([]byte, 1)); !errors.Is(err, fs.ErrClosed) || src.closes != 1 {
		t.Errorf("after Close: %v, and %d closes", err, src.closes)
	}
}

func TestReadAt(t *testing.T) {
	r, p := NewReader(&trickle{data: []byte("any video will do")}), make([]byte, 10)
	if n, err := r.ReadAt(p, 4); err != nil || string(p[:n]) != "video will" {
		t.Errorf("in the middle: %q, %v", p[:n], err)
	}
	if n, err := r.ReadAt(p, 10); !errors.Is(err, io.EOF) || string(p[:n]) != "will do" {
		t.Errorf("across the end: %q, %v", p[:n], err)
	}
	if _, err := r.ReadAt(p, -1); err == nil {
		t.Error("read before the start")
	}
	if n, _ := r.Read(p); string(p[:n]) != "any" {
		t.Errorf("Read went on with %q", p[:n])
	}
	_ = r.Close()
	if _, err := r.ReadAt(p, 0); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("after Close: %v", err)
	}
}

// away is a video whose every source has gone.
type away struct {
	trickle
	closed chan struct{}
}

func (s *away) Close() error { close(s.closed); return nil }
func (s *away) Fetch(ctx context.Context, _ []byte, _ int64) (int, error) {
	select {
	case <-ctx.Done():
		return 0, ctx.Err()
	case <-s.closed:
		return 0, io.ErrClosedPipe
	}
}

// A handler that stayed would deadlock the bubble.
func TestHandlerEndsWithItsClient(t *testing.T) {
	for _, behindAnother := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			r := NewReader(&away{trickle{data: make([]byte, 100)}, make(chan struct{})})
			defer r.Close()
			if behindAnother {
				go func() { _, _ = r.ReadAt(make([]byte, 1), 0) }()
				synctest.Wait()
			}
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			began := time.Now()
			http.ServeContent(httptest.NewRecorder(), httptest.NewRequest("GET", "/", nil), "a.png", time.Time{}, r.WithContext(ctx))
			if took := time.Since(began); took != time.Second {
				t.Errorf("the handler took %v", took)
			}
		})
	}
}

func TestViewEndsAndTheReaderGoesOn(t *testing.T) {
	src := &trickle{data: []byte("any video will do")}
	ctx, cancel := context.WithCancel(t.Context())
	r := NewReader(src)
	view := r.WithContext(ctx)
	if err := iotest.TestReader(view, src.data); err != nil {
		t.Error(err)
	}
	_, _ = view.Seek(4, io.SeekStart)
	cancel()
	if _, err := view.Read(make([]byte, 1)); !errors.Is(err, context.Canceled) {
		t.Errorf("after its context: %v", err)
	}
	if rest, err := io.ReadAll(r); err != nil || string(rest) != "video will do" {
		t.Errorf("the Reader went on with %q, %v", rest, err)
	}
}
