package streaming

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"math"
	"testing"
	"testing/iotest"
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
