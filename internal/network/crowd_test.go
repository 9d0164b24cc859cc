package network

import (
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/net/connmgr"

	"github.com/tdht-project/tdht/internal/simhost"
)

func TestWhoIsDisplaced(t *testing.T) {
	now := time.Now()
	aged := func(seconds time.Duration) time.Time { return now.Add(-seconds * time.Second) }
	idle, idleLonger := caller{opened: aged(10)}, caller{opened: aged(20)}
	served := caller{opened: aged(90), value: servedWeight}
	partner, starting := caller{opened: aged(99), protected: true}, caller{opened: aged(1)}
	order := []caller{idleLonger, idle, served}
	for keep := range 7 {
		got := displace(now, []caller{served, idle, partner, starting, idleLonger}, keep)
		if want := order[:min(max(5-keep, 0), len(order))]; !slices.Equal(got, want) {
			t.Errorf("to keep %d: displaced %v, want %v", keep, got, want)
		}
	}
}

func TestACrowdLeavesRoomForNewcomers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := simhost.New(t)
		conns, err := connmgr.NewConnManager(trimTo, trimAbove, connmgr.WithGracePeriod(trimGrace))
		must(t, err)
		origin := sim.Host(libp2p.ConnectionManager(conns))
		n, err := Wrap(origin, Config{})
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
