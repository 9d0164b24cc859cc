package network

import (
	"fmt"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	kad "github.com/libp2p/go-libp2p-kad-dht"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/policy/crowd"
)

// These addresses are only ever classified, never dialled.
const (
	publicQUIC   = "/ip4/192.0.0.130/udp/1/quic-v1"
	publicTCP    = "/ip4/192.0.0.130/tcp/1"
	privateQUIC  = "/ip4/192.168.1.5/udp/1/quic-v1"
	privateTCP   = "/ip4/192.168.1.5/tcp/1"
	loopbackQUIC = "/ip4/127.0.0.1/udp/1/quic-v1"
	viaRelay     = "/p2p/12D3KooWD3eckifWpRn9wQpMG9R9hX3sD158z7EqHWmweQAJU5SA/p2p-circuit"
)

type connTo struct{ remote ma.Multiaddr }

func (c connTo) LocalMultiaddr() ma.Multiaddr  { return nil }
func (c connTo) RemoteMultiaddr() ma.Multiaddr { return c.remote }

func meetPublicPeer(g *gate) {
	g.InterceptSecured(p2p.DirInbound, "someone", connTo{ma.StringCast(publicQUIC)})
}

func TestSourceSpeaksOnlyForItsScope(t *testing.T) {
	named := multiaddrs(publicQUIC, privateQUIC, loopbackQUIC, privateTCP+viaRelay, publicTCP+"/ws")
	for source, want := range map[scope][]ma.Multiaddr{
		public:   multiaddrs(publicQUIC),
		private:  multiaddrs(publicQUIC, privateQUIC, privateTCP+viaRelay),
		loopback: named[:4],
	} {
		g, err := newGate(nil)
		must(t, err)
		meetPublicPeer(g)
		if got := g.admit(source, "p", named); !slices.EqualFunc(got, want, ma.Multiaddr.Equal) {
			t.Errorf("scope %d: kept %v, want %v", source, got, want)
		}
		for _, a := range named[:4] {
			hop, at := firstHop("p", a)
			if got := g.InterceptAddrDial(hop, at); got != ma.Contains(want, a) {
				t.Errorf("scope %d: dial %s allowed: %v", source, a, got)
			}
		}
		if g.InterceptAddrDial("q", named[1]) {
			t.Errorf("scope %d: vouching for one peer opened the address for another", source)
		}
	}
}

// Kademlia writes to the peerstore behind Learn's back.
func TestPrivateAddressFromKademliaIsNotDialled(t *testing.T) {
	t.Parallel()
	guide, target := joined(t, Config{}), joined(t, Config{})
	serveKademlia(t, target)
	table := serveKademlia(t, guide).RoutingTable()
	must(t, guide.connect(target.info()))
	eventually(t, "the guide knows the target", func() bool { return table.Size() == 1 })

	for _, onInternet := range []bool{false, true} {
		n := joined(t, Config{})
		if onInternet {
			meetPublicPeer(n.gate)
		}
		must(t, n.connect(guide.info()))
		dht, err := kad.New(n.host, kad.Mode(kad.ModeClient))
		must(t, err)
		eventually(t, "the guide is in the table", func() bool { return dht.RoutingTable().Size() > 0 })
		_, _ = dht.FindPeer(t.Context(), target.host.ID())
		must(t, dht.Close())
		if len(n.host.Peerstore().Addrs(target.host.ID())) == 0 {
			t.Fatal("Kademlia did not name the target")
		}
		if err := n.host.Connect(t.Context(), peer.AddrInfo{ID: target.host.ID()}); (err != nil) != onInternet {
			t.Errorf("with a public peer met = %v, the dial gave %v", onInternet, err)
		}
		n.Learn(guide.host.ID(), target.info())
		must(t, n.host.Connect(t.Context(), peer.AddrInfo{ID: target.host.ID()}))
	}
}

func TestHearsayCannotCrowdOutALink(t *testing.T) {
	t.Parallel()
	n, origin := joined(t, Config{}), joined(t, Config{})
	for i := range maxStoredAddrs {
		n.host.Peerstore().AddAddr(peer.ID(fmt.Sprint(i)), ma.StringCast(loopbackQUIC), time.Hour)
	}
	must(t, n.connect(origin.info()))
}

func TestDialOrder(t *testing.T) {
	for _, want := range []map[string]time.Duration{
		{publicQUIC: 0, privateQUIC: 0, loopbackQUIC: 0, publicTCP: tcpDelay, privateTCP: tcpDelay},
		{publicTCP: 0},
		{publicQUIC + viaRelay: 0},
		{privateQUIC: 0, publicQUIC + viaRelay: lanDelay},
		{publicQUIC: 0, publicQUIC + viaRelay: lanDelay},
		{privateQUIC: 0, privateTCP: tcpDelay, privateQUIC + viaRelay: tcpDelay + relayDelay},
	} {
		var addrs []ma.Multiaddr
		for s := range want {
			addrs = append(addrs, ma.StringCast(s))
		}
		ranked := new(handshakes).rankDials(addrs)
		if len(ranked) != len(want) {
			t.Errorf("%v became %v", addrs, ranked)
		}
		for _, r := range ranked {
			if r.Delay != want[r.Addr.String()] {
				t.Errorf("among %v, %s waits %v", addrs, r.Addr, r.Delay)
			}
		}
	}
}

func TestAFullProcessorPutsTCPFirstBetweenOpenNodes(t *testing.T) {
	for name, c := range map[string]struct {
		contended, open bool
		addrs           []string
		first           string
	}{
		"both open":           {true, true, []string{publicQUIC, publicTCP}, publicTCP},
		"a free processor":    {false, true, []string{publicQUIC, publicTCP}, publicQUIC},
		"a caller behind NAT": {true, false, []string{publicQUIC, publicTCP}, publicQUIC},
		"a callee behind NAT": {true, true, []string{publicQUIC, publicTCP, publicQUIC + viaRelay}, publicQUIC},
		"no public TCP":       {true, true, []string{publicQUIC, privateTCP}, publicQUIC},
	} {
		h := handshakes{contended: func() bool { return c.contended }, open: func() bool { return c.open }}
		for _, r := range h.rankDials(multiaddrs(c.addrs...)) {
			if (r.Delay == 0) != (r.Addr.String() == c.first) {
				t.Errorf("%s: %s waits %v", name, r.Addr, r.Delay)
			}
		}
	}
}

func TestBestAddressesComeFirst(t *testing.T) {
	want := multiaddrs(publicQUIC, publicTCP, publicQUIC+viaRelay, privateQUIC, privateTCP, "/ip4/172.17.0.1/udp/1/quic-v1", loopbackQUIC)
	got := slices.Clone(want)
	slices.Reverse(got)
	if !slices.EqualFunc(bestFirst(got), want, ma.Multiaddr.Equal) {
		t.Errorf("got %v", got)
	}
}

func TestLimitsAdmitAClass(t *testing.T) {
	// open returns how many of the connections were admitted, and how many of
	// those were made to prove their address first, at the cost of a round trip.
	open := func(count int, ip func(i int) string) (admitted, delayed int) {
		resources, err := newResourceManager(crowd.DefaultLimit, nil)
		must(t, err)
		defer resources.Close()
		for i := range count {
			if resources.VerifySourceAddress(net.UDPAddrFromAddrPort(netip.MustParseAddrPort(ip(i) + ":1"))) {
				delayed++
			}
			conn, err := resources.OpenConnection(p2p.DirInbound, true, ma.StringCast("/ip4/"+ip(i)+"/tcp/1"))
			if err == nil && conn.SetPeer(peer.ID(fmt.Sprint(i))) == nil {
				admitted++
			}
		}
		return admitted, delayed
	}
	for name, ip := range map[string]func(int) string{
		"loopback":        func(int) string { return "127.0.0.1" },
		"one LAN address": func(int) string { return "10.1.1.1" },
		"a private /24":   func(i int) string { return fmt.Sprint("10.1.1.", i) },
		"a public /24":    func(i int) string { return fmt.Sprint("192.0.0.", 128+i) },
	} {
		if admitted, delayed := open(100, ip); admitted != 100 || delayed != 0 {
			t.Errorf("%s: %d of 100 admitted, %d delayed", name, admitted, delayed)
		}
	}
	if admitted, _ := open(200, func(int) string { return "192.0.0.130" }); admitted != maxConnsPerIP {
		t.Errorf("%d admitted from one public address", admitted)
	}
	if admitted, _ := open(1000, func(int) string { return "10.1.1.1" }); admitted != crowd.DefaultLimit.Inbound() {
		t.Errorf("%d admitted in all", admitted)
	}
}

func FuzzPeerAddress(f *testing.F) {
	for _, seed := range []string{publicQUIC + viaRelay, "/p2p-circuit", viaRelay, privateTCP + viaRelay[:len(viaRelay)-12], "/dnsaddr/a", "/ip6zone/x/ip6/::1/tcp/1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		_, _ = parseFlags(Config{Listen: []string{s}})
		_, _ = parseFlags(Config{RelayVia: []string{s}})
		a, err := ma.NewMultiaddr(s)
		if err != nil {
			return
		}
		g, err := newGate(nil)
		must(t, err)
		new(handshakes).rankDials(g.admit(public, "p", []ma.Multiaddr{a}))
		if g.vouched.Len() > 0 {
			t.Errorf("a public peer vouched for %s", a)
		}
	})
}
