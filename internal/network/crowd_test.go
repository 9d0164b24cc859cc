package network

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/net/connmgr"

	"github.com/tdht-project/tdht/internal/policy/crowd"
	"github.com/tdht-project/tdht/internal/simhost"
)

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
	newKeeper(origin).makeRoom(time.Now().Add(crowd.StartGrace))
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
		conns, err := connmgr.NewConnManager(crowd.DefaultLimit.TrimTo(), crowd.DefaultLimit.TrimAbove(), connmgr.WithGracePeriod(crowd.TrimGrace))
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
		// The crowd is there within its grace, so the connection manager spares all of it.
		var callers sync.WaitGroup
		for range crowdedAbove - 2 {
			viewer := sim.Host()
			callers.Go(func() { viewer.Dial(origin) })
		}
		callers.Wait()
		time.Sleep(2 * crowd.StartGrace)

		newcomer := sim.Host()
		newcomer.Dial(origin)
		time.Sleep(2 * simhost.RTT)
		if got := len(origin.Network().Conns()); got != crowdedAbove || n.connected(idle.ID()) || !n.connected(served.ID()) || !n.connected(newcomer.ID()) {
			t.Errorf("%d connections; idle %v, served %v, newcomer %v", got, n.connected(idle.ID()), n.connected(served.ID()), n.connected(newcomer.ID()))
		}
	})
}
