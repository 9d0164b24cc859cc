// Package p2p carries the transfer protocol over libp2p.
package p2p

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	ma "github.com/multiformats/go-multiaddr"
	msmux "github.com/multiformats/go-multistream"
	"github.com/quic-go/quic-go"

	tdhtnet "github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

// Over returns the transport of a network.
func Over(n *tdhtnet.Network) transfer.Transport { return transport{n, n.Host()} }

type transport struct {
	*tdhtnet.Network
	host host.Host
}

func (t transport) Self() peer.ID { return t.host.ID() }

// Open waits for neither identify nor protocol negotiation, so the first request
// leaves with the handshake.
func (t transport) Open(ctx context.Context, p peer.ID) (transfer.Stream, error) {
	// The partners machine paces its own retries.
	if sw, ok := t.host.Network().(interface{ Backoff() *swarm.DialBackoff }); ok {
		sw.Backoff().Clear(p)
	}
	raw, err := t.host.Network().NewStream(ctx, p)
	if err != nil {
		return nil, classify(err)
	}
	if err := raw.SetProtocol(wire.Protocol); err != nil {
		_ = raw.Reset()
		return nil, err
	}
	return &stream{Stream: raw, rw: msmux.NewMSSelect(raw, wire.Protocol), ended: t.Keep(p)}, nil
}

// classify marks the errors of a peer, or of this node, that has too many connections.
func classify(err error) error {
	if err != nil && tdhtnet.IsCrowded(err) {
		return fmt.Errorf("%w: %w", transfer.ErrBusy, err)
	}
	return err
}

func (t transport) OpenFurther(ctx context.Context, p peer.ID) (transfer.Stream, error) {
	raw, err := t.OpenPath(ctx, p, wire.Protocol)
	if err != nil {
		return nil, err
	}
	return &stream{Stream: raw, rw: raw, ended: func() {}}, nil
}

func (t transport) Serve(handler func(transfer.Stream)) {
	if handler == nil {
		t.host.RemoveStreamHandler(wire.Protocol)
		return
	}
	t.host.SetStreamHandler(wire.Protocol, func(raw network.Stream) {
		handler(&stream{Stream: raw, rw: raw, ended: func() {}, site: tdhtnet.Site(raw.Conn().RemoteMultiaddr())})
	})
}

func (t transport) Connected(p peer.ID) bool {
	return t.host.Network().Connectedness(p) == network.Connected
}

func (t transport) Contact(p peer.ID, claimed []ma.Multiaddr) (addrs []ma.Multiaddr, reach unit.Reach) {
	if p == t.Self() {
		addrs, reach = t.Addrs(), t.Reach()
	} else {
		addrs, reach = t.Network.Contact(p, claimed)
	}
	// This node gains nothing by relaying what it could send itself.
	if reach == unit.ReachHardNAT && slices.ContainsFunc(t.Carriers(p), func(relay peer.ID) bool { return relay != t.Self() }) {
		reach = unit.ReachRelayed
	}
	return addrs, reach
}

type stream struct {
	network.Stream
	rw    io.ReadWriter
	ended func()
	site  string
}

func (s *stream) Read(p []byte) (int, error) {
	n, err := s.rw.Read(p)
	return n, classify(err)
}

func (s *stream) Write(p []byte) (int, error) {
	n, err := s.rw.Write(p)
	return n, classify(err)
}

func (s *stream) Peer() peer.ID { return s.Conn().RemotePeer() }
func (s *stream) Abandon()      { _ = s.Conn().Close() }

func (s *stream) Reset() error {
	s.ended()
	return s.Stream.Reset()
}

func (s *stream) Stats() transfer.Stats {
	var conn *quic.Conn
	if !s.Conn().As(&conn) {
		_, err := s.Conn().RemoteMultiaddr().ValueForProtocol(ma.P_CIRCUIT)
		return transfer.Stats{Relayed: err == nil, Site: s.site}
	}
	c := conn.ConnectionStats()
	return transfer.Stats{RTT: c.MinRTT, Queue: c.SmoothedRTT - c.MinRTT, Sent: c.PacketsSent, Lost: c.PacketsLost, Site: s.site}
}

func (s *stream) Reserve(bytes int) (release func(), err error) {
	return func() { s.Scope().ReleaseMemory(bytes) }, s.Scope().ReserveMemory(bytes, network.ReservationPriorityMedium)
}
