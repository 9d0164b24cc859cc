package network

import (
	"bytes"
	"crypto/rand"
	"io"
	"slices"
	"testing"

	p2p "github.com/libp2p/go-libp2p/core/network"
	ma "github.com/multiformats/go-multiaddr"
	"golang.org/x/time/rate"
)

// serve answers every stream of a test protocol with data.
func serve(n *Network, data []byte) {
	n.host.SetStreamHandler("/test", func(s p2p.Stream) {
		_, _ = s.Write(data)
		_ = s.Close()
	})
}

func fetch(t *testing.T, n, from *Network) []byte {
	t.Helper()
	must(t, n.connect(from.info()))
	s, err := n.host.NewStream(t.Context(), from.host.ID(), "/test")
	must(t, err)
	defer s.Close()
	data, err := io.ReadAll(s)
	must(t, err)
	return data
}

func TestRelayCarriesVideoWithinItsLimits(t *testing.T) {
	t.Parallel()
	// Budgets that never refill show exactly what was charged to them.
	const budget = 64 << 20
	up, down := rate.NewLimiter(1e-9, budget), rate.NewLimiter(1e-9, budget)
	relay := joined(t, Config{Relay: true, Upload: up, Download: down})
	origin := joined(t, Config{Listen: []string{"/p2p-circuit"}, RelayVia: flagFor(relay.info())})
	eventually(t, "the origin is relayed", func() bool { return origin.Reachability().State == "relayed" })
	if addrs := origin.Addrs(); len(addrs) != 2 || !isRelayed(addrs[0]) || !isRelayed(addrs[1]) {
		t.Fatalf("advertises %v", addrs)
	}
	video := make([]byte, 4<<20) // libp2p's default stops at 128 KiB
	_, _ = rand.Read(video)
	serve(origin, video)
	if !bytes.Equal(fetch(t, joined(t, Config{}), origin), video) {
		t.Fatal("the bytes differ")
	}
	for name, charged := range map[string]float64{"upload": budget - up.Tokens(), "download": budget - down.Tokens(), "count": float64(relay.Relayed())} {
		if charged < float64(len(video))-2*relayBuffer || charged > 1.1*float64(len(video)) {
			t.Errorf("%s: %.0f bytes for a video of %d", name, charged, len(video))
		}
	}
}

func TestReservationOutlivesTheRelaysRestart(t *testing.T) {
	t.Parallel()
	relay := joined(t, Config{Relay: true})
	origin := joined(t, Config{Listen: []string{"/p2p-circuit"}, RelayVia: flagFor(relay.info())})
	serve(origin, []byte("hello"))
	eventually(t, "the origin is relayed", origin.hasRelay)
	must(t, relay.Close())
	eventually(t, "the origin says what is wrong", func() bool {
		r := origin.Reachability()
		return r.State == "private" && r.Advice != ""
	})
	joined(t, relay.cfg)
	eventually(t, "the origin is relayed again", origin.hasRelay)
	if got := fetch(t, joined(t, Config{}), origin); string(got) != "hello" {
		t.Errorf("got %q", got)
	}
}

func TestDirectConnectionReplacesTheRelayedOne(t *testing.T) {
	t.Parallel()
	relay := joined(t, Config{Relay: true})
	origin, viewer := joined(t, Config{RelayVia: flagFor(relay.info())}), joined(t, Config{})
	eventually(t, "the origin is relayed", origin.hasRelay)
	relayed := origin.info()
	relayed.Addrs = slices.DeleteFunc(relayed.Addrs, func(a ma.Multiaddr) bool { return !isRelayed(a) })
	must(t, viewer.connect(relayed))
	must(t, viewer.host.Connect(p2p.WithForceDirectDial(t.Context(), "test"), origin.info()))
	eventually(t, "only direct connections are left", func() bool {
		conns := viewer.host.Network().ConnsToPeer(origin.host.ID())
		return len(conns) > 0 && !slices.ContainsFunc(conns, func(c p2p.Conn) bool { return isRelayed(c.RemoteMultiaddr()) })
	})
}
