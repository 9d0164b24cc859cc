package transfer

import (
	"context"
	"errors"
	"io"
	"strings"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	msmux "github.com/multiformats/go-multistream"
	"github.com/quic-go/quic-go"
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
	ErrNotHeld     = errors.New("it does not have the video")
)

// stream is a libp2p stream within the node's rate limits. It is reset when its
// context ends.
type stream struct {
	ctx      context.Context
	raw      network.Stream
	rw       io.ReadWriter
	up, down *rate.Limiter
	heard    atomic.Int64 // Unix nanoseconds; in the future while we are the ones waiting
}

// open dials p. It waits for neither identify nor protocol negotiation, so the
// first request leaves with the handshake.
func (e *Engine) open(ctx context.Context, p peer.ID) (*stream, error) {
	dialCtx, cancel := context.WithTimeout(ctx, handshakeTime)
	defer cancel()
	raw, err := e.host.Network().NewStream(dialCtx, p)
	if err != nil {
		log.Debugw("dial failed", "peer", p, "cause", strings.ReplaceAll(err.Error(), "\n", " "))
		return nil, ErrUnreachable
	}
	context.AfterFunc(ctx, func() { _ = raw.Reset() })
	if err := raw.SetProtocol(wire.Protocol); err != nil {
		return nil, err
	}
	_ = raw.SetReadDeadline(time.Now().Add(handshakeTime))
	return &stream{ctx: ctx, raw: raw, rw: msmux.NewMSSelect(raw, wire.Protocol), down: e.cfg.Download}, nil
}

// forgetBackoff lets the next dial go ahead: a swarm paces its own retries.
func forgetBackoff(h host.Host, p peer.ID) {
	if sw, ok := h.Network().(interface{ Backoff() *swarm.DialBackoff }); ok {
		sw.Backoff().Clear(p)
	}
}

func (s *stream) Read(p []byte) (int, error) {
	if s.down != nil {
		p = p[:min(len(p), slice)]
	}
	n, err := s.rw.Read(p)
	if n == 0 {
		return 0, err
	}
	if s.down != nil {
		s.heard.Store(time.Now().Add(time.Hour).UnixNano())
		err = errors.Join(err, s.down.WaitN(s.ctx, n))
	}
	s.heard.Store(time.Now().UnixNano())
	return n, err
}

// readAsk reads a receiver's next message. A large one counts against the host's
// memory and must not dawdle, or strangers could hold a buffer on every stream.
func (s *stream) readAsk(frames *wire.Reader, ask *wire.Ask) error {
	_, n, err := frames.Peek()
	if err != nil {
		return err
	}
	if n > usualAsk {
		if err := s.raw.Scope().ReserveMemory(n, network.ReservationPriorityMedium); err != nil {
			return err
		}
		defer s.raw.Scope().ReleaseMemory(n)
		defer frames.Release()
		defer time.AfterFunc(writeTime, func() { _ = s.raw.Reset() }).Stop()
	}
	return frames.Control(ask)
}

// send writes p. Only data waits for the upload limit: a receiver must be able
// to hear from us however busy we are.
func (s *stream) send(p []byte, data bool) error {
	for s.up != nil && len(p) > 0 {
		n := min(len(p), slice)
		if !data {
			s.up.ReserveN(time.Now(), n)
		} else if err := s.up.WaitN(s.ctx, n); err != nil {
			return err
		}
		if _, err := s.rw.Write(p[:n]); err != nil {
			return err
		}
		p = p[n:]
	}
	if len(p) == 0 {
		return nil
	}
	_, err := s.rw.Write(p)
	return err
}

// rtt returns the transport's least round trip, or 0 if it does not say.
func (s *stream) rtt() time.Duration {
	var conn *quic.Conn
	if s.raw.Conn().As(&conn) {
		return conn.ConnectionStats().MinRTT
	}
	return 0
}
