package network

import (
	"context"
	"net/netip"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/relay"
	ma "github.com/multiformats/go-multiaddr"
	"golang.org/x/time/rate"
)

const (
	maxReservations = 128
	maxCircuits     = 64 // to or from one peer
	relayBuffer     = 16 << 10
)

// A node without --relay offers circuits for signalling only, so that released
// nodes can arrange a hole punch with those that it introduces.
const (
	// signalProtocol is the name under which identify lists that service. Under
	// the relay protocol's own, released nodes would expect it to carry video.
	signalProtocol protocol.ID = "/tdht/signal/1"

	signalBytes = 32 << 10 // each way, on one circuit
	signalTime  = time.Minute
	// All circuits together carry signalRate bytes a second after signalBurst.
	signalRate, signalBurst = 8 << 10, 512 << 10
	// One IP address may open signalsPerIP, and then one every signalEvery.
	signalsPerIP, signalEvery = 32, 10 * time.Second
)

// serveRelay carries other nodes' connections. With Relay, circuits have no limit
// of time or size, which would stop a video, and share the node's rate limits instead.
func (n *Network) serveRelay() error {
	resources := relay.Resources{
		ReservationTTL:        time.Hour,
		MaxReservations:       maxReservations,
		MaxReservationsPerIP:  maxReservations / 2,
		MaxReservationsPerASN: maxReservations / 2,
		MaxCircuits:           maxCircuits,
		BufferSize:            relayBuffer,
	}
	var options []relay.Option
	h := pacedHost{Host: n.host, n: n, up: n.cfg.Upload, down: n.cfg.Download}
	if !n.cfg.Relay {
		resources.Limit = &relay.RelayLimit{Duration: signalTime, Data: signalBytes}
		h.up, h.down = rate.NewLimiter(signalRate, signalBurst), nil
		options = append(options, relay.WithACL(signalACL{newBudget[netip.Addr](signalsPerIP, signalEvery)}))
	}
	options = append(options, relay.WithResources(resources))
	if n.cfg.Metrics != nil {
		options = append(options, relay.WithMetricsTracer(relay.NewMetricsTracer(relay.WithRegisterer(n.cfg.Metrics))))
	}
	service, err := relay.New(h, options...)
	if err != nil {
		return err
	}
	n.closers = append(n.closers, service)
	return nil
}

// Relayed returns how many bytes this node has sent as a relay.
func (n *Network) Relayed() int64 { return n.relayed.Load() }

type signalACL struct{ circuits budget[netip.Addr] }

func (signalACL) AllowReserve(peer.ID, ma.Multiaddr) bool { return true }

func (l signalACL) AllowConnect(_ peer.ID, from ma.Multiaddr, _ peer.ID) bool {
	return l.circuits.allow(time.Now(), ipOf(from))
}

// pacedHost gives the relay service streams that obey the rate limits.
type pacedHost struct {
	host.Host
	n        *Network
	up, down *rate.Limiter
}

func (h pacedHost) SetStreamHandler(id protocol.ID, handle p2p.StreamHandler) {
	listed := id
	if !h.n.cfg.Relay {
		listed = signalProtocol
	}
	h.SetStreamHandlerMatch(listed, func(asked protocol.ID) bool { return asked == id }, func(s p2p.Stream) { handle(pacedStream{s, h}) })
}

func (h pacedHost) NewStream(ctx context.Context, p peer.ID, ids ...protocol.ID) (p2p.Stream, error) {
	s, err := h.Host.NewStream(ctx, p, ids...)
	if err != nil {
		return nil, err
	}
	return pacedStream{s, h}, nil
}

// pacedStream is used with at most relayBuffer bytes at a time, which fits the
// limiters' burst.
type pacedStream struct {
	p2p.Stream
	host pacedHost
}

func (s pacedStream) Read(p []byte) (int, error) {
	got, err := s.Stream.Read(p)
	if err == nil {
		err = s.wait(s.host.down, got)
	}
	return got, err
}

func (s pacedStream) Write(p []byte) (int, error) {
	if err := s.wait(s.host.up, len(p)); err != nil {
		return 0, err
	}
	sent, err := s.Stream.Write(p)
	s.host.n.relayed.Add(int64(sent))
	return sent, err
}

func (s pacedStream) wait(limit *rate.Limiter, bytes int) error {
	if limit == nil {
		return nil
	}
	return limit.WaitN(s.host.n.ctx, bytes)
}
