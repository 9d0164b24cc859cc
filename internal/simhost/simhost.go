// Package simhost gives tests real libp2p hosts on a simulated network, for use
// inside testing/synctest.
package simhost

import (
	"fmt"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	libp2pquic "github.com/libp2p/go-libp2p/p2p/transport/quic"
	"github.com/libp2p/go-libp2p/p2p/transport/quicreuse"
	"github.com/libp2p/go-libp2p/x/simlibp2p"
	"github.com/marcopolo/simnet"
	"github.com/quic-go/quic-go"
	"go.uber.org/fx"

	"github.com/tdht-project/tdht/internal/testenv"
)

// RTT is the round trip between any two hosts.
const RTT = 50 * time.Millisecond

// headers is what IPv4 and UDP add to a packet.
const headers = 28

// Net is a simulated network. It and its hosts are closed when the test ends.
type Net struct {
	t     *testing.T
	sim   *simnet.Simnet
	hosts int
}

// New returns an empty network.
func New(t *testing.T) *Net {
	testenv.OneThreadUnderRace(t)
	n := &Net{t: t, sim: &simnet.Simnet{LatencyFunc: simnet.StaticLatency(RTT / 2)}}
	n.sim.Start()
	t.Cleanup(func() { n.sim.Close() })
	return n
}

// Host is a libp2p host whose link can be counted and cut.
type Host struct {
	host.Host
	t *testing.T

	mu     sync.Mutex
	frozen bool
	sent   int64
}

// Host adds a host that speaks QUIC.
func (n *Net) Host(opts ...libp2p.Option) *Host {
	n.t.Helper()
	n.hosts++
	link := simnet.LinkSettings{BitsPerSecond: 100 * simlibp2p.OneMbps}
	settings := simnet.NodeBiDiLinkSettings{Uplink: link, Downlink: link}
	h, ip := &Host{t: n.t}, net.IPv4(10, 0, byte(n.hosts>>8), byte(n.hosts))
	var err error
	h.Host, err = libp2p.New(append(opts,
		libp2p.ListenAddrStrings(fmt.Sprintf("/ip4/%s/udp/8000/quic-v1", ip)),
		libp2p.Transport(libp2pquic.NewTransport), libp2p.DisableRelay(), libp2p.DisableMetrics(),
		libp2p.DisableIdentifyAddressDiscovery(), libp2p.ResourceManager(&network.NullResourceManager{}),
		libp2p.QUICReuse(func(l fx.Lifecycle, reset quic.StatelessResetKey, token quic.TokenGeneratorKey) (*quicreuse.ConnManager, error) {
			m, err := quicreuse.NewConnManager(reset, token,
				quicreuse.OverrideSourceIPSelector(func() (quicreuse.SourceIPSelector, error) { return source(ip), nil }),
				quicreuse.OverrideListenUDP(func(_ string, addr *net.UDPAddr) (net.PacketConn, error) {
					return &socket{n.sim.NewEndpoint(addr, settings), h}, nil
				}))
			if err == nil {
				l.Append(fx.StopHook(m.Close))
			}
			return m, err
		}))...)
	if err != nil {
		n.t.Fatal(err)
	}
	n.t.Cleanup(func() { _ = h.Close() })
	return h
}

// Dial connects h to other.
func (h *Host) Dial(other host.Host) {
	h.t.Helper()
	if err := h.Connect(h.t.Context(), peer.AddrInfo{ID: other.ID(), Addrs: other.Addrs()}); err != nil {
		h.t.Fatal(err)
	}
}

// Freeze loses every packet to or from h, or stops doing so. To its peers it
// looks like a crash.
func (h *Host) Freeze(frozen bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.frozen = frozen
}

// Sent returns the bytes that h has sent, with their IP and UDP headers.
func (h *Host) Sent() int64 {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.sent
}

// pass counts a packet, and reports whether it gets through.
func (h *Host) pass(sent int) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.sent += int64(sent)
	return !h.frozen
}

type source net.IP

func (s source) PreferredSourceIPForDestination(*net.UDPAddr) (net.IP, error) { return net.IP(s), nil }

type socket struct {
	*simnet.SimConn
	host *Host
}

func (s *socket) WriteTo(p []byte, to net.Addr) (int, error) {
	if !s.host.pass(len(p) + headers) {
		return len(p), nil
	}
	return s.SimConn.WriteTo(p, to)
}

func (s *socket) ReadFrom(p []byte) (int, net.Addr, error) {
	for {
		if n, from, err := s.SimConn.ReadFrom(p); err != nil || s.host.pass(0) {
			return n, from, err
		}
	}
}
