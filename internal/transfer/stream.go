package transfer

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/internal/wire"
)

const (
	// handshakeTime allows for a relayed dial on a slow network.
	handshakeTime = 15 * time.Second
	// slice keeps a limited stream moving often enough to be seen as alive.
	slice = 8 << 10
	// usualAsk is more than nearly every Ask needs.
	usualAsk = 8 << 10
)

// Why a peer could not supply a video.
var (
	ErrUnreachable = errors.New("it cannot be reached")
	ErrBusy        = errors.New("it has no room for another peer; try again later")
	ErrNotHeld     = errors.New("it does not have the video")
)

// stream is a Stream within the node's rate limits. It is reset when its context ends.
type stream struct {
	Stream
	ctx      context.Context
	up, down *rate.Limiter
	waiting  atomic.Int64 // Unix nanoseconds since which Read has been blocked, or 0
}

// open dials p with one of the transport's ways. The error is ErrBusy, or else
// ErrUnreachable around the transport's.
func (e *Engine) open(ctx context.Context, p peer.ID, dial func(context.Context, peer.ID) (Stream, error)) (*stream, error) {
	dialCtx, cancel := context.WithTimeout(ctx, handshakeTime)
	defer cancel()
	raw, err := dial(dialCtx, p)
	if err != nil {
		log.Debugw("dial failed", "peer", p, "cause", strings.ReplaceAll(err.Error(), "\n", " "))
		if errors.Is(err, ErrBusy) {
			return nil, ErrBusy
		}
		return nil, fmt.Errorf("%w: %w", ErrUnreachable, err)
	}
	context.AfterFunc(ctx, func() { _ = raw.Reset() })
	_ = raw.SetReadDeadline(time.Now().Add(handshakeTime))
	return &stream{Stream: raw, ctx: ctx, down: e.cfg.Download}, nil
}

func (s *stream) Read(p []byte) (int, error) {
	if s.down != nil {
		p = p[:min(len(p), slice)]
	}
	s.waiting.Store(time.Now().UnixNano())
	n, err := s.Stream.Read(p)
	s.waiting.Store(0)
	if n > 0 && s.down != nil {
		err = errors.Join(err, s.down.WaitN(s.ctx, n))
	}
	return n, err
}

// silence returns how long we have been waiting for the peer. Time that the reader
// spends on our own disk or download limit is not the peer's.
func (s *stream) silence() time.Duration {
	if since := s.waiting.Load(); since != 0 {
		return time.Since(time.Unix(0, since))
	}
	return 0
}

// readAsk reads a receiver's next message. A large one counts against the host's
// memory and must not dawdle, or strangers could hold a buffer on every stream.
func (s *stream) readAsk(frames *wire.Reader, ask *wire.Ask) error {
	_, n, err := frames.Peek()
	if err != nil {
		return err
	}
	if n > usualAsk {
		release, err := s.Reserve(n)
		if err != nil {
			return err
		}
		defer release()
		defer frames.Release()
		defer time.AfterFunc(writeTime, func() { _ = s.Reset() }).Stop()
	}
	return frames.Control(ask)
}

// send writes p. Only data waits for the upload limit: a receiver must be able
// to hear from us however busy we are.
func (s *stream) send(p []byte, data bool) error {
	for len(p) > 0 {
		n := len(p)
		if s.up != nil {
			if n = min(n, slice); !data {
				s.up.ReserveN(time.Now(), n)
			} else if err := s.up.WaitN(s.ctx, n); err != nil {
				return err
			}
		}
		_ = s.SetWriteDeadline(time.Now().Add(writeTime))
		if _, err := s.Write(p[:n]); err != nil {
			return err
		}
		p = p[n:]
	}
	return nil
}
