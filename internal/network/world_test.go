package network

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/transport/quicreuse"
	"github.com/marcopolo/simnet"

	"github.com/tdht-project/tdht/internal/testenv"
)

const (
	simRTT = 50 * time.Millisecond
	// simFlowLife is how long a router remembers a silent flow. Few forget sooner.
	simFlowLife = 30 * time.Second
)

// world is an internet in memory, with routers that translate addresses. It carries
// UDP only, so no test may name a TCP address in it.
type world struct {
	t      *testing.T
	flight chan func() // in order of arrival, since every path is equally long

	mu      sync.Mutex
	sites   map[netip.Addr]*site
	packets map[netip.AddrPort]int // sent across the internet, by destination
}

type routerKind int

const (
	noRouter routerKind = iota
	keepsPorts
	randomPorts // another for every destination
)

// site is one public IP address: a server, or a router and its LAN.
type site struct {
	*world
	kind     routerKind
	ip       netip.Addr
	machines byte
	lastPort uint16
	cut      bool
	sent     int // bytes
	sockets  map[netip.AddrPort]*simnet.SimConn
	flows    []*simFlow
}

type simFlow struct {
	inside, remote netip.AddrPort
	port           uint16
	used           time.Time
}

// inWorld runs a test in virtual time.
func inWorld(t *testing.T, test func(*testing.T, *world)) {
	t.Helper()
	testenv.OneThreadUnderRace(t)
	synctest.Test(t, func(t *testing.T) {
		w := &world{t: t, flight: make(chan func(), 1<<14), sites: map[netip.Addr]*site{}, packets: map[netip.AddrPort]int{}}
		done := make(chan struct{})
		t.Cleanup(func() {
			time.Sleep(time.Minute) // for libp2p's own goroutines to time out
			close(done)
			time.Sleep(simRTT)
		})
		go func() {
			for {
				select {
				case arrive := <-w.flight:
					arrive()
				case <-done:
					return
				}
			}
		}()
		test(t, w)
	})
}

// site takes its address from a reserved range that libp2p holds to be public.
func (w *world) site(kind routerKind) *site {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := &site{world: w, kind: kind, ip: netip.AddrFrom4([4]byte{192, 0, 0, byte(129 + len(w.sites))}), lastPort: 20000, sockets: map[netip.AddrPort]*simnet.SimConn{}}
	w.sites[s.ip] = s
	return s
}

func (w *world) sentTo(to netip.AddrPort) int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.packets[to]
}

func (s *site) bytesSent() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.sent
}

// unplug cuts the site off for a while, and its router forgets every flow.
func (s *site) unplug(d time.Duration) {
	set := func(cut bool) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.cut, s.flows = cut, nil
	}
	set(true)
	time.Sleep(d)
	set(false)
}

// machine returns an address to listen at, and the options that put sockets there.
func (s *site) machine() (listen string, sockets []quicreuse.Option) {
	ip := s.ip
	if s.machines++; s.kind != noRouter {
		ip = netip.AddrFrom4([4]byte{192, 168, s.ip.As4()[3], s.machines})
	}
	return fmt.Sprintf("/ip4/%s/udp/%d/quic-v1", ip, 4000+int(s.machines)), []quicreuse.Option{
		quicreuse.OverrideSourceIPSelector(func() (quicreuse.SourceIPSelector, error) { return onlyIP(ip), nil }),
		quicreuse.OverrideListenUDP(func(_ string, at *net.UDPAddr) (net.PacketConn, error) {
			s.mu.Lock()
			defer s.mu.Unlock()
			local := netip.AddrPortFrom(ip, uint16(at.Port))
			if at.Port == 0 {
				s.lastPort++
				local = netip.AddrPortFrom(ip, s.lastPort)
			}
			c := simnet.NewSimConn(net.UDPAddrFromAddrPort(local))
			c.SetUpPacketReceiver(s)
			s.sockets[local] = c
			return countedSocket{c, s}, nil
		}),
	}
}

// node starts a node at the site, and waits until it has settled in with its bootstrap peers.
func (s *site) node(cfg Config, bootstrap ...*Network) *Network {
	s.t.Helper()
	listen, sockets := s.machine()
	cfg.Listen, cfg.sockets = []string{listen}, sockets
	for _, b := range bootstrap {
		cfg.Bootstrap = append(cfg.Bootstrap, flagFor(b.info())...)
	}
	n := joined(s.t, cfg)
	time.Sleep(3 * time.Second)
	return n
}

type onlyIP netip.Addr

func (ip onlyIP) PreferredSourceIPForDestination(*net.UDPAddr) (net.IP, error) {
	return netip.Addr(ip).AsSlice(), nil
}

type countedSocket struct {
	*simnet.SimConn
	site *site
}

func (c countedSocket) WriteTo(p []byte, to net.Addr) (int, error) {
	c.site.mu.Lock()
	c.site.sent += len(p)
	c.site.mu.Unlock()
	return c.SimConn.WriteTo(p, to)
}

func addrPort(a net.Addr) netip.AddrPort {
	at := a.(*net.UDPAddr).AddrPort()
	return netip.AddrPortFrom(at.Addr().Unmap(), at.Port())
}

// RecvPacket takes a packet from one of the site's machines. Routers do not loop packets back.
func (s *site) RecvPacket(p *simnet.Packet) {
	s.mu.Lock()
	defer s.mu.Unlock()
	from, to := addrPort(p.From), addrPort(p.To)
	if c := s.sockets[to]; c != nil {
		c.RecvPacket(p)
		return
	}
	if s.cut || to.Addr() == s.ip {
		return
	}
	if s.kind != noRouter {
		f := s.flow(func(f *simFlow) bool { return f.inside == from && f.remote == to })
		if f == nil {
			f = &simFlow{inside: from, remote: to, port: from.Port()}
			if s.kind == randomPorts {
				s.lastPort++
				f.port = s.lastPort
			}
			s.flows = append(s.flows, f)
		}
		f.used, from = time.Now(), netip.AddrPortFrom(s.ip, f.port)
	}
	s.packets[to]++
	p.From = net.UDPAddrFromAddrPort(from)
	if far, due := s.sites[to.Addr()], time.Now().Add(simRTT/2); far != nil {
		s.flight <- func() {
			time.Sleep(time.Until(due))
			far.arrive(p, from, to)
		}
	}
}

func (s *site) arrive(p *simnet.Packet, from, to netip.AddrPort) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.kind != noRouter {
		f := s.flow(func(f *simFlow) bool { return f.port == to.Port() && f.remote == from })
		if f == nil {
			return
		}
		to = f.inside
	}
	if c := s.sockets[to]; c != nil && !s.cut {
		c.RecvPacket(p)
	}
}

func (s *site) flow(is func(*simFlow) bool) *simFlow {
	for _, f := range s.flows {
		if is(f) && time.Since(f.used) < simFlowLife {
			return f
		}
	}
	return nil
}

// dial opens a stream, as the rest of the node does, and returns how long the
// connection for it took.
func dial(ctx context.Context, n *Network, p peer.ID) (time.Duration, error) {
	began := time.Now()
	s, err := n.Host().Network().NewStream(ctx, p)
	if err == nil {
		_ = s.Reset()
	}
	return time.Since(began), err
}

// reaches checks that n connects to other by the given path, in so many round trips at most.
func reaches(t *testing.T, n, other *Network, path string, trips float64) {
	t.Helper()
	took, err := dial(t.Context(), n, other.host.ID())
	must(t, err)
	if got := float64(took) / float64(simRTT); got > trips+0.25 {
		t.Errorf("connected in %.1f round trips, want %.1f", got, trips)
	}
	time.Sleep(time.Second)
	if got := n.Path(other.host.ID()); got != path {
		t.Errorf("the path is %q, want %q", got, path)
	}
}
