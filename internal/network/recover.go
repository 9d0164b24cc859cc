package network

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/p2p/protocol/identify"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/multiformats/go-multistream"
)

const (
	// sleepGap between two ticks means that the process was not running.
	sleepGap = 10 * time.Second
	// outageGap without any peer is an outage, and less is a reconnection.
	outageGap    = 3 * time.Second
	probeTimeout = 4 * time.Second
)

// upset is what a watch concludes from one tick.
type upset int

const (
	calm upset = iota
	// returned: the node has peers again after an outage, or a new public or
	// relayed address. Its connections are good.
	returned
	// displaced: the node slept or its interfaces changed, so any connection
	// may be dead.
	displaced
)

// watch notices sleeps, outages and new addresses. It is a pure state machine.
type watch struct {
	last    time.Time // the previous tick
	company time.Time // the last tick with a peer
	addrs   []ma.Multiaddr
}

func (w *watch) tick(now time.Time, peers int, addrs []ma.Multiaddr, interfacesChanged bool) upset {
	was := *w
	w.last, w.addrs = now, addrs
	if peers > 0 {
		w.company = now
	}
	switch {
	case was.last.IsZero():
		return calm
	// The monotonic clock stands still while a laptop sleeps, so Round strips it.
	case interfacesChanged, now.Round(0).Sub(was.last.Round(0)) >= sleepGap:
		return displaced
	case peers > 0 && !was.company.IsZero() && was.last.Sub(was.company) >= outageGap,
		!slices.EqualFunc(addrs, was.addrs, ma.Multiaddr.Equal):
		return returned
	}
	return calm
}

func (k *keeper) recover(now time.Time, peers int) {
	moved := k.basic != nil && k.own.refresh(k.host.Network())
	switch k.watch.tick(now, peers, k.Addrs(), moved) {
	case displaced:
		log.Info("woke or moved: checking connections")
		k.stopMDNS() // it announces the interfaces that it started with
		k.startMDNS()
		if k.portMap != nil {
			k.tasks.Go(k.portMap.restart)
		}
		k.gate.knocks.forgive()
		k.roster.restart()
		k.tasks.Go(k.sweep)
	case returned:
		k.rejoin()
	case calm:
	}
}

// sweep closes the connections that no longer answer. Left alone, they would
// take half a minute to time out, and block new dials until then.
func (k *keeper) sweep() {
	var probes sync.WaitGroup
	for _, c := range k.host.Network().Conns() {
		probes.Go(func() {
			if k.guest == nil && !answers(k.ctx, c) {
				_ = c.Close()
			}
		})
	}
	probes.Wait()
	select {
	case k.swept <- struct{}{}:
	case <-k.ctx.Done():
	}
}

// answers makes one round trip on this very connection, by proposing a protocol.
func answers(ctx context.Context, c p2p.Conn) bool {
	ctx, cancel := context.WithTimeout(p2p.WithAllowLimitedConn(ctx, "probe"), probeTimeout)
	defer cancel()
	s, err := c.NewStream(ctx)
	if err != nil {
		return errors.Is(err, p2p.ErrResourceLimitExceeded)
	}
	context.AfterFunc(ctx, func() { _ = s.Reset() })
	return multistream.SelectProtoOrFail(identify.ID, s) == nil
}

func (k *keeper) rejoin() {
	for _, p := range k.host.Peerstore().PeersWithAddrs() {
		k.clearBackoff(p)
	}
	k.roster.restart()
	k.meetNow.Send()
	k.mu.Lock()
	observers := slices.Clone(k.rejoined)
	k.mu.Unlock()
	for _, f := range observers {
		f()
	}
}
