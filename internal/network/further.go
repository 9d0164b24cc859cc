package network

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/core/transport"
	"github.com/libp2p/go-libp2p/p2p/host/eventbus"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/libp2p/go-libp2p/p2p/protocol/identify"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/multiformats/go-multistream"
)

const (
	// MaxPaths is how many connections to one peer may carry video, the first included.
	MaxPaths = 4
	// quicAfter gives TCP its three round trips, and one lost packet, before a further
	// connection settles for QUIC.
	quicAfter = 1500 * time.Millisecond
)

// ErrNoPath means that a peer has all the connections that it may have, or no direct one.
var ErrNoPath = errors.New("no further connection to the peer is possible")

// further owns the connections that OpenPath has made. Each lives in a swarm of its own,
// where the host cannot choose it for other streams.
type further struct {
	mu     sync.Mutex
	closed bool
	count  map[peer.ID]int
	owners sync.WaitGroup
}

// OpenPath opens a stream on a further connection to p, which has a congestion window
// of its own. It is by TCP if p takes that at an IP address where it is connected, and
// else by QUIC, through the same hole. The connection ends when the stream is closed or
// reset, or p's other connections end. ctx bounds only the opening.
//
// The peer's protocol is confirmed at the first Read.
func (n *Network) OpenPath(ctx context.Context, p peer.ID, proto protocol.ID) (p2p.Stream, error) {
	side, err := n.sideSwarm(p)
	if err != nil {
		return nil, err
	}
	life, end := context.WithCancel(n.ctx)
	if !n.further.own(p, func() { n.keepPath(life, end, p, side) }) {
		end()
		return nil, errors.Join(ErrNoPath, side.Close())
	}
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	s, err := side.NewStream(ctx, p)
	if err == nil {
		err = s.SetProtocol(proto)
	}
	if err != nil {
		end()
		return nil, fmt.Errorf("open a further connection: %w", err)
	}
	return &pathStream{s, multistream.NewMSSelect(s, proto), end}, nil
}

// own runs keep, and counts a connection to p meanwhile, unless there are enough.
func (f *further) own(p peer.ID, keep func()) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.closed || 1+f.count[p] >= MaxPaths {
		return false
	}
	if f.count == nil {
		f.count = map[peer.ID]int{}
	}
	f.count[p]++
	f.owners.Go(func() {
		keep()
		f.mu.Lock()
		defer f.mu.Unlock()
		if f.count[p]--; f.count[p] == 0 {
			delete(f.count, p)
		}
	})
	return true
}

// wait waits for the connections, which end with the network's context.
func (f *further) wait() {
	f.mu.Lock()
	f.closed = true
	f.mu.Unlock()
	f.owners.Wait()
}

// keepPath closes side when life ends, or the host loses p, as it does a blocked peer.
func (n *Network) keepPath(life context.Context, end func(), p peer.ID, side *swarm.Swarm) {
	check := func(nw p2p.Network, _ p2p.Conn) {
		if nw.Connectedness(p) != p2p.Connected {
			end()
		}
	}
	lost := &p2p.NotifyBundle{DisconnectedF: check}
	n.host.Network().Notify(lost)
	check(n.host.Network(), nil)
	<-life.Done()
	n.host.Network().StopNotify(lost)
	_ = side.Close()
}

// sideSwarm returns a swarm that can dial only p, with the host's transports.
func (n *Network) sideSwarm(p peer.ID) (*swarm.Swarm, error) {
	main, ok := n.host.Network().(*swarm.Swarm)
	addrs := n.furtherAddrs(p)
	if !ok || len(addrs) == 0 || n.guest != nil {
		return nil, ErrNoPath
	}
	side, err := swarm.NewSwarm(n.host.ID(), onlyAt{n.host.Peerstore(), addrs}, eventbus.NewBus(),
		swarm.WithResourceManager(main.ResourceManager()), swarm.WithDialRanker(tcpFirst),
		swarm.WithUDPBlackHoleSuccessCounter(nil), swarm.WithIPv6BlackHoleSuccessCounter(nil))
	if err != nil {
		return nil, err
	}
	for _, a := range addrs {
		if t := main.TransportForDialing(a); t != nil {
			_ = side.AddTransport(borrowed{t}) // fails only if it is there already
		}
	}
	side.SetStreamHandler(n.serveSideStream)
	return side, nil
}

// furtherAddrs returns at most one address by TCP and one by QUIC. Both are where p is
// known to be, so it cannot aim these dials at another host.
func (n *Network) furtherAddrs(p peer.ID) []ma.Multiaddr {
	var byTCP, byQUIC ma.Multiaddr
	for _, c := range n.host.Network().ConnsToPeer(p) {
		at := c.RemoteMultiaddr()
		switch {
		case isRelayed(at):
			continue
		case isQUIC(at):
			byQUIC = at
		case c.Stat().Direction == p2p.DirOutbound:
			return []ma.Multiaddr{at}
		}
		for _, a := range n.host.Peerstore().Addrs(p) {
			if listenable.Matches(a) && !isQUIC(a) && ipOf(a) == ipOf(at) {
				byTCP = a
			}
		}
	}
	return slices.DeleteFunc([]ma.Multiaddr{byTCP, byQUIC}, func(a ma.Multiaddr) bool { return a == nil })
}

func tcpFirst(addrs []ma.Multiaddr) (ranked []p2p.AddrDelay) {
	for _, a := range addrs {
		var delay time.Duration
		if isQUIC(a) && len(addrs) > 1 {
			delay = quicAfter
		}
		ranked = append(ranked, p2p.AddrDelay{Addr: a, Delay: delay})
	}
	return ranked
}

// serveSideStream answers the peer, to whom this is a connection like any other: it
// identifies each one, and opens streams on whichever has the most.
func (n *Network) serveSideStream(s p2p.Stream) {
	_ = s.SetDeadline(time.Now().Add(dialTimeout))
	proto, handle, err := n.host.Mux().Negotiate(s)
	// The same push comes by the host's own connection, and identify would never forget this one.
	if err != nil || proto == identify.IDPush || s.SetProtocol(proto) != nil {
		_ = s.Reset()
		return
	}
	_ = s.SetDeadline(time.Time{})
	_ = handle(proto, s)
}

// onlyAt is a peerstore that gives the same addresses for any peer, and learns none.
type onlyAt struct {
	peerstore.Peerstore
	addrs []ma.Multiaddr
}

func (o onlyAt) Addrs(peer.ID) []ma.Multiaddr                  { return slices.Clone(o.addrs) }
func (onlyAt) AddAddrs(peer.ID, []ma.Multiaddr, time.Duration) {}

// borrowed hides a transport's Close from a swarm that does not own it.
type borrowed struct{ transport.Transport }

// pathStream proposes its protocol with its first bytes, and takes its connection with it.
type pathStream struct {
	p2p.Stream
	lazy multistream.LazyConn
	end  func()
}

func (s *pathStream) Read(p []byte) (int, error)  { return s.lazy.Read(p) }
func (s *pathStream) Write(p []byte) (int, error) { return s.lazy.Write(p) }

func (s *pathStream) CloseWrite() error { return errors.Join(s.lazy.Flush(), s.Stream.CloseWrite()) }

func (s *pathStream) Close() error {
	defer s.end()
	return s.Stream.Close()
}

func (s *pathStream) Reset() error {
	defer s.end()
	return s.Stream.Reset()
}

func (s *pathStream) ResetWithError(code p2p.StreamErrorCode) error {
	defer s.end()
	return s.Stream.ResetWithError(code)
}
