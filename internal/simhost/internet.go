package simhost

import (
	"fmt"
	"maps"
	"net"
	"net/netip"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/p2p/transport/quicreuse"
	"github.com/marcopolo/simnet"

	"github.com/tdht-project/tdht/internal/testenv"
)

// FlowLife is how long a router remembers a silent flow. Few forget sooner.
const FlowLife = 30 * time.Second

// Internet is a network in memory, with routers that translate addresses. It carries
// UDP only, so no test may name a TCP address in it.
type Internet struct {
	flight chan func() // in order of arrival, since every path is equally long

	mu      sync.Mutex
	sites   map[netip.Addr]*Site
	packets map[netip.AddrPort]int
}

// Router is what stands before a site's machines. It lets in only answers: packets
// from an address and port to which the machine has sent.
type Router int

// The kinds of router.
const (
	NoRouter Router = iota
	KeepsPorts
	RandomPorts // another for every destination
)

// Site is one public IP address: a server, or a router and its LAN.
type Site struct {
	IP netip.Addr

	net      *Internet
	kind     Router
	machines byte
	lastPort uint16
	cut      bool
	sockets  map[netip.AddrPort]*simnet.SimConn
	flows    []*flow
}

type flow struct {
	inside, remote netip.AddrPort
	port           uint16
	used           time.Time
}

// NewInternet returns an empty one, which lasts until the test ends.
func NewInternet(t *testing.T) *Internet {
	testenv.OneThreadUnderRace(t)
	w := &Internet{flight: make(chan func(), 1<<14), sites: map[netip.Addr]*Site{}, packets: map[netip.AddrPort]int{}}
	done := make(chan struct{})
	t.Cleanup(func() {
		time.Sleep(time.Minute) // for libp2p's own goroutines to time out
		close(done)
		time.Sleep(RTT)
	})
	go func() {
		for n := 1; ; n++ {
			select {
			case arrive := <-w.flight:
				if arrive(); n%8 == 0 {
					runtime.Gosched() // a socket holds only 32 packets
				}
			case <-done:
				return
			}
		}
	}()
	return w
}

// Site adds a site. Its address is from a reserved range that libp2p holds to be public.
func (w *Internet) Site(kind Router) *Site {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := &Site{net: w, kind: kind, IP: netip.AddrFrom4([4]byte{192, 0, 0, byte(129 + len(w.sites))}), lastPort: 20000, sockets: map[netip.AddrPort]*simnet.SimConn{}}
	w.sites[s.IP] = s
	return s
}

// Packets returns how many have been sent across the internet, by destination.
func (w *Internet) Packets() map[netip.AddrPort]int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return maps.Clone(w.packets)
}

// Sent returns the bytes that the site's machines have sent.
func (s *Site) Sent() (bytes int) {
	s.net.mu.Lock()
	defer s.net.mu.Unlock()
	for _, c := range s.sockets {
		bytes += c.Stats().BytesSent
	}
	return bytes
}

// Unplug cuts the site off for d, and returns after that. Its router forgets every flow.
func (s *Site) Unplug(d time.Duration) {
	set := func(cut bool) {
		s.net.mu.Lock()
		defer s.net.mu.Unlock()
		s.cut, s.flows = cut, nil
	}
	set(true)
	time.Sleep(d)
	set(false)
}

// Crash silences the sockets that the site has now, for good.
func (s *Site) Crash() {
	s.net.mu.Lock()
	defer s.net.mu.Unlock()
	clear(s.sockets)
}

// Machine returns an address to listen at, and the options that put sockets there.
func (s *Site) Machine() (listen string, sockets []quicreuse.Option) {
	ip := s.IP
	if s.machines++; s.kind != NoRouter {
		ip = netip.AddrFrom4([4]byte{192, 168, s.IP.As4()[3], s.machines})
	}
	return fmt.Sprintf("/ip4/%s/udp/%d/quic-v1", ip, 4000+int(s.machines)), []quicreuse.Option{
		quicreuse.OverrideSourceIPSelector(func() (quicreuse.SourceIPSelector, error) { return onlyIP(ip), nil }),
		quicreuse.OverrideListenUDP(func(_ string, at *net.UDPAddr) (net.PacketConn, error) {
			s.net.mu.Lock()
			defer s.net.mu.Unlock()
			local := netip.AddrPortFrom(ip, uint16(at.Port))
			if at.Port == 0 {
				s.lastPort++
				local = netip.AddrPortFrom(ip, s.lastPort)
			}
			c := simnet.NewSimConn(net.UDPAddrFromAddrPort(local))
			c.SetUpPacketReceiver(s)
			s.sockets[local] = c
			return c, nil
		}),
	}
}

type onlyIP netip.Addr

func (ip onlyIP) PreferredSourceIPForDestination(*net.UDPAddr) (net.IP, error) {
	return netip.Addr(ip).AsSlice(), nil
}

func addrPort(a net.Addr) netip.AddrPort {
	at := a.(*net.UDPAddr).AddrPort()
	return netip.AddrPortFrom(at.Addr().Unmap(), at.Port())
}

// RecvPacket takes a packet from one of the site's machines. Routers do not loop packets back.
func (s *Site) RecvPacket(p *simnet.Packet) {
	s.net.mu.Lock()
	defer s.net.mu.Unlock()
	from, to := addrPort(p.From), addrPort(p.To)
	if s.sockets[from] == nil {
		return // its machine has crashed
	}
	if c := s.sockets[to]; c != nil {
		c.RecvPacket(p)
		return
	}
	if s.cut || to.Addr() == s.IP {
		return
	}
	if s.kind != NoRouter {
		f := s.find(func(f *flow) bool { return f.inside == from && f.remote == to })
		if f == nil {
			f = &flow{inside: from, remote: to, port: from.Port()}
			if s.kind == RandomPorts {
				s.lastPort++
				f.port = s.lastPort
			}
			s.flows = append(s.flows, f)
		}
		f.used, from = time.Now(), netip.AddrPortFrom(s.IP, f.port)
	}
	s.net.packets[to]++
	p.From = net.UDPAddrFromAddrPort(from)
	if far, due := s.net.sites[to.Addr()], time.Now().Add(RTT/2); far != nil {
		s.net.flight <- func() {
			time.Sleep(time.Until(due))
			far.arrive(p, from, to)
		}
	}
}

func (s *Site) arrive(p *simnet.Packet, from, to netip.AddrPort) {
	s.net.mu.Lock()
	defer s.net.mu.Unlock()
	if s.kind != NoRouter {
		f := s.find(func(f *flow) bool { return f.port == to.Port() && f.remote == from })
		if f == nil {
			return
		}
		to = f.inside
	}
	if c := s.sockets[to]; c != nil && !s.cut {
		c.RecvPacket(p)
	}
}

func (s *Site) find(is func(*flow) bool) *flow {
	for _, f := range s.flows {
		if is(f) && time.Since(f.used) < FlowLife {
			return f
		}
	}
	return nil
}
