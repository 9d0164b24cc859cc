package network

import (
	"context"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/relay"
	"golang.org/x/time/rate"
)

const (
	maxReservations = 128
	maxCircuits     = 64 // to or from one peer
	relayBuffer     = 16 << 10
)

// serveRelay carries other nodes' connections. Circuits have no limit of time
// or size, which would stop a video, and share the node's rate limits instead.
func (n *Network) serveRelay() error {
	options := []relay.Option{
		relay.WithResources(relay.Resources{
			ReservationTTL:        time.Hour,
			MaxReservations:       maxReservations,
			MaxReservationsPerIP:  maxReservations / 2,
			MaxReservationsPerASN: maxReservations / 2,
			MaxCircuits:           maxCircuits,
			BufferSize:            relayBuffer,
		}),
	}
	if n.cfg.Metrics != nil {
		options = append(options, relay.WithMetricsTracer(relay.NewMetricsTracer(relay.WithRegisterer(n.cfg.Metrics))))
	}
	service, err := relay.New(pacedHost{n.host, n}, options...)
	if err != nil {
		return err
	}
	n.closers = append(n.closers, service)
	return nil
}

// Relayed returns how many bytes this node has sent as a relay.
func (n *Network) Relayed() int64 { return n.relayed.Load() }

// pacedHost gives the relay service streams that obey the rate limits.
type pacedHost struct {
	host.Host
	n *Network
}

func (h pacedHost) SetStreamHandler(id protocol.ID, handle p2p.StreamHandler) {
	h.Host.SetStreamHandler(id, func(s p2p.Stream) { handle(pacedStream{s, h.n}) })
}

func (h pacedHost) NewStream(ctx context.Context, p peer.ID, ids ...protocol.ID) (p2p.Stream, error) {
	s, err := h.Host.NewStream(ctx, p, ids...)
	if err != nil {
		return nil, err
	}
	return pacedStream{s, h.n}, nil
}

// pacedStream is used with at most relayBuffer bytes at a time, which fits the
// limiters' burst.
type pacedStream struct {
	p2p.Stream
	n *Network
}

func (s pacedStream) Read(p []byte) (int, error) {
	got, err := s.Stream.Read(p)
	if err == nil {
		err = s.wait(s.n.cfg.Download, got)
	}
	return got, err
}

func (s pacedStream) Write(p []byte) (int, error) {
	if err := s.wait(s.n.cfg.Upload, len(p)); err != nil {
		return 0, err
	}
	sent, err := s.Stream.Write(p)
	s.n.relayed.Add(int64(sent))
	return sent, err
}

func (s pacedStream) wait(limit *rate.Limiter, bytes int) error {
	if limit == nil {
		return nil
	}
	return limit.WaitN(s.n.ctx, bytes)
}
