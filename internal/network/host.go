package network

import (
	"context"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/event"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/libp2p/go-libp2p/core/transport"
	basichost "github.com/libp2p/go-libp2p/p2p/host/basic"
	blankhost "github.com/libp2p/go-libp2p/p2p/host/blank"
	"github.com/libp2p/go-libp2p/p2p/host/eventbus"
	"github.com/libp2p/go-libp2p/p2p/host/observedaddrs"
	"github.com/libp2p/go-libp2p/p2p/host/peerstore/pstoremem"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"
	"github.com/libp2p/go-libp2p/p2p/net/connmgr"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/libp2p/go-libp2p/p2p/net/upgrader"
	"github.com/libp2p/go-libp2p/p2p/protocol/autonatv2"
	"github.com/libp2p/go-libp2p/p2p/security/noise"
	p2pquic "github.com/libp2p/go-libp2p/p2p/transport/quic"
	"github.com/libp2p/go-libp2p/p2p/transport/quicreuse"
	"github.com/libp2p/go-libp2p/p2p/transport/tcp"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/quic-go/quic-go"

	"github.com/tdht-project/tdht/internal/policy/crowd"
)

// buildHost assembles the host from libp2p's parts. libp2p.New would link
// WebRTC, WebTransport, WebSocket and a dependency injector, which every
// command would pay for in start-up time and memory.
func (n *Network) buildHost() error {
	resources, err := newResourceManager(n.limit, n.cfg.Metrics)
	if err != nil {
		return err
	}
	n.closers = append(n.closers, resources)

	bus := eventbus.NewBus()
	options := []swarm.Option{swarm.WithDialRanker(n.gate.handshakes.rankDials)}
	if n.cfg.Metrics != nil {
		options = append(options, swarm.WithMetricsTracer(swarm.NewMetricsTracer(swarm.WithRegisterer(n.cfg.Metrics))))
	}
	sw, up, err := n.newSwarm(n.cfg.Identity, bus, resources, options...)
	if err != nil {
		return err
	}
	autonat, err := n.newAutoNAT(resources)
	if err != nil {
		return err
	}
	observed, err := observedaddrs.NewManager(bus, sw)
	if err != nil {
		return err
	}
	conns, err := connmgr.NewConnManager(n.limit.TrimTo(), n.limit.TrimAbove(), connmgr.WithGracePeriod(crowd.TrimGrace))
	if err != nil {
		return err
	}
	opts := &basichost.HostOpts{
		EventBus:             bus,
		ConnManager:          conns,
		AddrsFactory:         n.own.advertise,
		EnablePing:           true,
		UserAgent:            agent,
		EnableMetrics:        n.cfg.Metrics != nil,
		PrometheusRegisterer: n.cfg.Metrics,
		ObservedAddrsManager: observed,
		AutoNATv2:            autonat,
	}
	if (n.cfg.PortMap || n.cfg.Testnet) && n.listensBeyondLoopback() {
		n.portMap = newPortMap(n.cfg.State, routerFinder(sw.LocalPeer()))
		opts.NATManager = func(p2p.Network) basichost.NATManager { return n.portMap }
	}
	if n.basic, err = basichost.NewHost(sw, opts); err != nil {
		_ = conns.Close()
		return err
	}
	n.host = n.basic
	observed.Start(sw)
	n.basic.Start()
	n.closers = append(n.closers, n.basic, observed)

	if n.reachability, err = bus.Emitter(new(event.EvtLocalReachabilityChanged), eventbus.Stateful); err != nil {
		return err
	}
	n.closers = append(n.closers, n.reachability)
	if err := addCircuits(n.host, sw, up); err != nil {
		return err
	}
	if err := n.startPuncher(observed); err != nil {
		return err
	}
	n.dialer = newDialer(n, sw)
	n.gate.mayRelay = n.dialer.mayRelay
	sw.Notify(&p2p.NotifyBundle{ConnectedF: func(_ p2p.Network, c p2p.Conn) {
		if !isRelayed(c.RemoteMultiaddr()) {
			n.gate.knocks.answered(c.RemoteMultiaddr())
		}
		n.dialer.connected(c)
	}})
	if err := n.startIntroductions(); err != nil {
		return err
	}
	return n.listen(sw)
}

func (n *Network) listensBeyondLoopback() bool {
	return slices.ContainsFunc(n.flags.listen, func(a ma.Multiaddr) bool { return scopeOf(a) != loopback })
}

// newAutoNAT tests other nodes' addresses from a second identity and other
// ports, so that a hole in their NAT that is open only to us does not count.
func (n *Network) newAutoNAT(resources p2p.ResourceManager) (*autonatv2.AutoNAT, error) {
	key, _, err := crypto.GenerateEd25519Key(rand.Reader)
	if err != nil {
		return nil, err
	}
	sw, _, err := n.newSwarm(key, eventbus.NewBus(), resources, swarm.WithDialRanker(swarm.NoDelayDialRanker))
	if err != nil {
		return nil, err
	}
	return autonatv2.New(blankhost.NewBlankHost(sw))
}

// newSwarm returns a swarm that speaks QUIC and TCP, and leaves it to Close.
func (n *Network) newSwarm(key crypto.PrivKey, bus event.Bus, resources p2p.ResourceManager, options ...swarm.Option) (*swarm.Swarm, transport.Upgrader, error) {
	id, err := peer.IDFromPrivateKey(key)
	if err != nil {
		return nil, nil, err
	}
	peers, err := pstoremem.NewPeerstore(pstoremem.WithMaxAddresses(maxStoredAddrs))
	if err != nil {
		return nil, nil, err
	}
	n.closers = append(n.closers, peers)
	if err := peers.AddPrivKey(id, key); err != nil {
		return nil, nil, err
	}
	if err := peers.AddPubKey(id, key.GetPublic()); err != nil {
		return nil, nil, err
	}
	overQUIC, err := n.newQUIC(key, resources)
	if err != nil {
		return nil, nil, err
	}
	up, err := n.newUpgrader(key, resources)
	if err != nil {
		return nil, nil, err
	}
	// With SO_REUSEPORT two nodes would silently share a port. The price is
	// that holes are punched by QUIC only.
	overTCP, err := tcp.NewTCPTransport(withBBR{up}, resources, nil, tcp.DisableReuseport())
	if err != nil {
		return nil, nil, err
	}
	// The black hole detectors would take an outage for a network without UDP
	// or IPv6, and go on refusing those after it.
	sw, err := swarm.NewSwarm(id, peers, bus, append(options,
		swarm.WithConnectionGater(n.gate), swarm.WithResourceManager(resources),
		swarm.WithUDPBlackHoleSuccessCounter(nil), swarm.WithIPv6BlackHoleSuccessCounter(nil))...)
	if err != nil {
		return nil, nil, err
	}
	n.closers = append(n.closers, sw)
	if !key.Equals(n.cfg.Identity) { // AutoNAT has limits of its own
		return sw, up, errors.Join(sw.AddTransport(overQUIC.Transport), sw.AddTransport(overTCP))
	}
	n.quic = overQUIC
	return sw, up, errors.Join(sw.AddTransport(overQUIC), sw.AddTransport(politeTCP{overTCP, n.gate}))
}

func (n *Network) newUpgrader(key crypto.PrivKey, resources p2p.ResourceManager) (transport.Upgrader, error) {
	muxers := []upgrader.StreamMuxer{{ID: yamux.ID, Muxer: yamux.DefaultTransport}}
	// Offered TLS, older nodes would choose it, and fail where clocks differ.
	byNoise, err := noise.New(noise.ID, key, muxers)
	if err != nil {
		return nil, err
	}
	return upgrader.New([]sec.SecureTransport{byNoise}, muxers, nil, resources, n.gate)
}

func (n *Network) newQUIC(key crypto.PrivKey, resources p2p.ResourceManager) (politeQUIC, error) {
	// Keys that outlive the process let a restarted node reset its old
	// connections, so that peers need not wait for them to time out.
	secret, err := key.Raw()
	if err != nil {
		return politeQUIC{}, err
	}
	keys, err := hkdf.Key(sha256.New, secret, nil, "tdht quic reset and token keys", 64)
	if err != nil {
		return politeQUIC{}, err
	}
	// A handshake counts against the limits from its first packet.
	admit := func(ctx context.Context, from *quic.ClientInfo) (context.Context, error) {
		addr, err := quicreuse.ToQuicMultiaddr(from.RemoteAddr, quic.Version1)
		if err != nil {
			return ctx, err
		}
		if err := n.skewed.admit(ctx, addr); err != nil {
			return ctx, err
		}
		scope, err := resources.OpenConnection(p2p.DirInbound, false, addr)
		if err != nil {
			return ctx, err
		}
		context.AfterFunc(ctx, scope.Done)
		return p2p.WithConnManagementScope(ctx, scope), nil
	}
	options := []quicreuse.Option{quicreuse.OverrideListenUDP(n.gate.prompt.listenUDP), quicreuse.ConnContext(admit), quicreuse.VerifySourceAddress(resources.VerifySourceAddress)}
	sockets, err := quicreuse.NewConnManager(quic.StatelessResetKey(keys[:32]), quic.TokenGeneratorKey(keys[32:]), append(options, n.cfg.Sockets...)...)
	if err != nil {
		return politeQUIC{}, fmt.Errorf("start QUIC: %w", err)
	}
	n.closers = append(n.closers, sockets)
	overQUIC, err := p2pquic.NewTransport(key, sockets, nil, n.gate, resources, undatedCertificate())
	return politeQUIC{overQUIC, sockets, n.gate}, err
}
