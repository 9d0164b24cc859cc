package network

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/x/simlibp2p"
	"github.com/marcopolo/simnet"
)

// simulatedPair returns two connected networks, and a switch that cuts the link
// between them. Only the first has joined.
func simulatedPair(t *testing.T) (a, b *Network, cut *atomic.Bool) {
	t.Helper()
	cut = new(atomic.Bool)
	speed := simnet.LinkSettings{BitsPerSecond: 20 * simlibp2p.OneMbps}
	wire, sim, err := simlibp2p.SimpleLibp2pNetwork(
		[]simlibp2p.NodeLinkSettingsAndCount{{LinkSettings: simnet.NodeBiDiLinkSettings{Downlink: speed, Uplink: speed}, Count: 2}},
		func(*simnet.Packet) time.Duration {
			if cut.Load() {
				return 24 * time.Hour
			}
			return 25 * time.Millisecond
		}, simlibp2p.NetworkSettings{})
	must(t, err)
	wire.Start()
	t.Cleanup(func() { wire.Close() })
	wrap := func(i int) *Network {
		serveAsMember(sim.Nodes[i])
		n, err := Wrap(sim.Nodes[i], Config{})
		must(t, err)
		t.Cleanup(func() { must(t, n.Close()) })
		return n
	}
	a, b = wrap(0), wrap(1)
	a.Join()
	must(t, a.connect(b.info()))
	return a, b, cut
}

func serveAsMember(h host.Host) {
	h.SetStreamHandler("/tdht/test", func(s p2p.Stream) { _ = s.Reset() })
}

func TestRejoinsAfterAnOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b, cut := simulatedPair(t)
		var rejoins atomic.Int32
		a.Rejoined(func() { rejoins.Add(1) })
		time.Sleep(5 * time.Second)
		cut.Store(true)
		time.Sleep(4 * time.Minute)
		if a.connected(b.host.ID()) || rejoins.Load() != 0 {
			t.Fatal("the outage went unnoticed")
		}
		cut.Store(false)
		time.Sleep(20 * time.Second)
		if !a.connected(b.host.ID()) || rejoins.Load() != 1 {
			t.Errorf("connected: %v, after %d rejoins", a.connected(b.host.ID()), rejoins.Load())
		}
	})
}

func TestSweepClosesOnlyDeadConnections(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b, cut := simulatedPair(t)
		k := &keeper{Network: a, swept: make(chan struct{}, 2)}
		if k.sweep(); !a.connected(b.host.ID()) {
			t.Fatal("a live connection was closed")
		}
		cut.Store(true)
		began := time.Now()
		if k.sweep(); a.connected(b.host.ID()) || time.Since(began) > probeTimeout {
			t.Errorf("after %v the dead connection is open: %v", time.Since(began), a.connected(b.host.ID()))
		}
	})
}

func TestWrappedHostRefusesBlockedPeer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b, _ := simulatedPair(t)
		must(t, b.Block(a.host.ID()))
		time.Sleep(time.Minute) // a keeps calling
		if b.connected(a.host.ID()) {
			t.Error("the blocked peer is back")
		}
	})
}
