package replicate

import (
	"context"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/time/rate"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

const (
	// limitedChunk keeps a stream under a low rate limit moving often enough to be seen as alive.
	limitedChunk = 8 << 10
	// idleTimeout ends a stream. It is longer than an origin pauses for its viewers.
	idleTimeout = time.Minute
	// chunkSize is the most of an attachment that one frame carries.
	chunkSize = 64 << 10
	// minRate is the least mean rate of a push.
	minRate unit.Rate = 1000
)

// rowTimeout is how long a row may take, so that a peer that trickles holds neither
// a volunteer's space nor an origin's turn for good.
func rowTimeout(m *manifest.Manifest) time.Duration {
	return 10*idleTimeout + minRate.Time(m.Layout.RowSize())
}

// stream is a libp2p stream within the node's rate limits. It is reset when its
// context ends.
type stream struct {
	ctx      context.Context
	raw      network.Stream
	up, down *rate.Limiter
	frames   *wire.Reader
	buf      []byte
	keep     func() bool // stops the reset
}

func (s *Service) wrap(ctx context.Context, raw network.Stream) *stream {
	st := &stream{ctx: ctx, raw: raw, up: s.cfg.Upload, down: s.cfg.Download}
	st.frames = wire.NewReader(st)
	st.keep = context.AfterFunc(ctx, func() { _ = raw.Reset() })
	return st
}

func (s *Service) dial(ctx context.Context, p peer.ID) (*stream, error) {
	dialCtx, cancel := context.WithTimeout(ctx, idleTimeout)
	defer cancel()
	raw, err := s.cfg.Host.NewStream(dialCtx, p, Protocol)
	if err != nil {
		return nil, err
	}
	return s.wrap(ctx, raw), nil
}

// close lets what was written arrive, which a reset could overtake.
func (st *stream) close() {
	if st.keep() {
		_ = st.raw.Close()
	}
}

func (st *stream) Read(p []byte) (int, error) {
	_ = st.raw.SetReadDeadline(time.Now().Add(idleTimeout))
	if st.down == nil {
		return st.raw.Read(p)
	}
	n, err := st.raw.Read(p[:min(len(p), limitedChunk)])
	if waitErr := st.down.WaitN(st.ctx, n); waitErr != nil {
		return 0, waitErr
	}
	return n, err
}

// send writes a control frame. It counts against the limit without waiting for
// it, so that a busy volunteer is not taken for one that has gone.
func (st *stream) send(m proto.Message) error {
	st.buf = wire.AppendControl(st.buf[:0], m)
	return st.write(func(n int) error {
		st.up.ReserveN(time.Now(), n)
		return nil
	})
}

func (st *stream) sendChunk(data []byte) error {
	st.buf = wire.AppendChunk(st.buf[:0], data)
	return st.write(func(n int) error { return st.up.WaitN(st.ctx, n) })
}

func (st *stream) write(pay func(n int) error) error {
	step := len(st.buf)
	if st.up != nil {
		step = limitedChunk
	}
	for part := range slices.Chunk(st.buf, step) {
		if st.up != nil {
			if err := pay(len(part)); err != nil {
				return err
			}
		}
		_ = st.raw.SetWriteDeadline(time.Now().Add(idleTimeout))
		if _, err := st.raw.Write(part); err != nil {
			return err
		}
	}
	return nil
}

// chunk returns the next frame's data, which is valid until the next read. A size
// of 0 allows any.
func (st *stream) chunk(size int) ([]byte, error) {
	f, err := st.frames.Next()
	switch {
	case err != nil:
		return nil, err
	case f.Kind != wire.KindChunk || size > 0 && len(f.Body) != size:
		return nil, wire.ErrMalformed
	}
	return f.Body, nil
}
