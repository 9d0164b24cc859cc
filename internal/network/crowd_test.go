package network

import (
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/net/connmgr"

	"github.com/tdht-project/tdht/internal/simhost"
)

func TestWhoIsDisplaced(t *testing.T) {
	now := time.Now()
	aged := func(seconds time.Duration) time.Time { return now.Add(-seconds * time.Second) }
	idle, idleLonger := caller{opened: aged(10), load: 1}, caller{opened: aged(20), load: 2}
	served := caller{opened: aged(90), load: 1, value: servedWeight}
	partner, starting := caller{opened: aged(99), load: 1, protected: true}, caller{opened: aged(4), load: 1, served: true}
	arriving := caller{opened: aged(1), load: 1}
	order := []caller{idleLonger, idle, served}
	for excess, count := range []int{0, 1, 1, 2, 3, 3} {
		if got := displace(now, []caller{served, idle, partner, starting, arriving, idleLonger}, excess); !slices.Equal(got, order[:count]) {
			t.Errorf("for an excess of %d: displaced %v", excess, got)
		}
	}
}

// A few peers with many streams stand in for a crowd with a few each.
func TestStreamsOverTCPLeaveBuffersForNewcomers(t *testing.T) {
	t.Parallel()
	const peers = 4
	onTCP := Config{Listen: onLoopback[1:]}
	origin := joined(t, onTCP)
	origin.host.SetStreamHandler("/test", func(s p2p.Stream) { _, _ = s.Write([]byte{1}) })
	for range peers {
		viewer := joined(t, onTCP)
		must(t, viewer.connect(origin.info()))
		for range crowdedStreams/peers + 1 {
			s, err := viewer.host.NewStream(t.Context(), origin.host.ID(), "/test")
			must(t, err)
			_, err = s.Read(make([]byte, 1))
			must(t, err)
		}
	}
	newKeeper(origin).makeRoom(time.Now().Add(startGrace))
	eventually(t, "a quarter of the buffers is free", func() (free bool) {
		must(t, origin.host.Network().ResourceManager().ViewSystem(func(s p2p.ResourceScope) error {
			free = s.Stat().Memory <= maxBuffers*3/4
			return nil
		}))
		return free
	})
}

func TestACrowdLeavesRoomForNewcomers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const crowdedAbove = 320
		sim := simhost.New(t)
		conns, err := connmgr.NewConnManager(trimTo, trimAbove, connmgr.WithGracePeriod(trimGrace))
		must(t, err)
		origin := sim.Host(libp2p.ConnectionManager(conns))
		n, err := Wrap(origin, Config{MaxPeers: maxConns})
		must(t, err)
		defer n.Close()
		served, idle := sim.Host(), sim.Host()
		n.Serving(func() []peer.ID { return []peer.ID{served.ID()} })
		n.Join()
		served.Dial(origin)
		idle.Dial(origin)
		// The crowd is there within trimGrace, so the connection manager spares all of it.
		var crowd sync.WaitGroup
		for range crowdedAbove - 2 {
			viewer := sim.Host()
			crowd.Go(func() { viewer.Dial(origin) })
		}
		crowd.Wait()
		time.Sleep(2 * startGrace)

		newcomer := sim.Host()
		newcomer.Dial(origin)
		time.Sleep(2 * simhost.RTT)
		if got := len(origin.Network().Conns()); got != crowdedAbove || n.connected(idle.ID()) || !n.connected(served.ID()) || !n.connected(newcomer.ID()) {
			t.Errorf("%d connections; idle %v, served %v, newcomer %v", got, n.connected(idle.ID()), n.connected(served.ID()), n.connected(newcomer.ID()))
		}
	})
}
