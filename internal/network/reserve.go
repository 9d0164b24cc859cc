package network

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/client"
)

const (
	// relayWait is how long Join waits for a named relay.
	relayWait = 3 * time.Second
	// renewEvery is well inside the hour for which relays hold a place.
	renewEvery = 10 * time.Minute
	relayTag   = "tdht-relay"
)

// useRelays keeps a place at each relay that the user named, or else at those that
// it picks if the node turns out to need it.
func (n *Network) useRelays() {
	if len(n.flags.relayVia) == 0 {
		if n.basic != nil && !n.cfg.NoShare && !n.cfg.Relay {
			n.tasks.Go(newPicker(n).run)
		}
		return
	}
	tried := make(chan struct{}, len(n.flags.relayVia))
	for _, relay := range n.flags.relayVia {
		n.tasks.Go(func() { n.keepRelay(relay, sync.OnceFunc(func() { tried <- struct{}{} })) })
	}
	timeout := time.After(relayWait)
	for range n.flags.relayVia {
		select {
		case <-tried:
			if n.hasRelay() {
				return
			}
		case <-timeout:
			return
		}
	}
}

// keepRelay calls tried when an attempt has succeeded or failed. The relayed
// address is advertised throughout, so that links outlast the relay's restart.
func (n *Network) keepRelay(relay peer.AddrInfo, tried func()) {
	for failures := 0; ; {
		err := n.connect(relay)
		if err == nil {
			err = n.holdRelay(relay.ID, func() {}, func() { failures = 0; tried() }, func() bool { return true })
		}
		tried()
		if err != nil && n.ctx.Err() == nil {
			if failures++; failures == 1 {
				log.Warnf("relay %s/p2p/%s is not taking this node, and will be retried (does it run with --relay?): %s", relay.Addrs[0], relay.ID, oneLine(err))
			}
		}
		if !n.sleep(retryAfter(failures)) {
			return
		}
	}
}

// holdRelay reserves a place at a connected relay, calls advertise before that
// shows and held after, and renews the place while it is wanted and the connection lasts.
func (n *Network) holdRelay(relay peer.ID, advertise, held func(), wanted func() bool) error {
	n.host.ConnManager().Protect(relay, relayTag)
	defer n.host.ConnManager().Unprotect(relay, relayTag)
	defer n.setReserved(relay, nil)
	for {
		conns := n.host.Network().ConnsToPeer(relay)
		ctx, cancel := context.WithTimeout(n.ctx, dialTimeout)
		// Reserve ignores its context once it has a stream.
		stop := context.AfterFunc(n.ctx, func() { _ = n.host.Network().ClosePeer(relay) })
		place, err := client.Reserve(p2p.WithNoDial(ctx, "reserve"), n.host, peer.AddrInfo{ID: relay})
		stop()
		cancel()
		if err != nil && strings.Contains(err.Error(), "expiration date in the past") {
			// The relay has made the reservation, but our clock is ahead of its own.
			place, err = &client.Reservation{}, nil
			if offered, ok := n.serviceOf(relay); !ok || offered != carries {
				place.LimitDuration = signalTime
			}
		}
		if err != nil {
			return fmt.Errorf("reserve: %w", err)
		}
		advertise()
		n.setReserved(relay, place)
		held()
		renew := time.Now().Round(0).Add(renewEvery)
		for waiting := true; waiting; waiting = time.Now().Before(renew) {
			// A relay forgets its reservations when it loses the connection.
			if !n.sleep(tick) || !wanted() || slices.ContainsFunc(conns, p2p.Conn.IsClosed) {
				return nil
			}
		}
	}
}

func (n *Network) setReserved(relay peer.ID, place *client.Reservation) {
	defer n.cardNews.Send()
	n.mu.Lock()
	defer n.mu.Unlock()
	if place == nil {
		delete(n.reserved, relay)
	} else {
		n.reserved[relay] = place.LimitData == 0 && place.LimitDuration == 0
	}
}

// heldRelays lists the relays that hold a place for this node.
func (n *Network) heldRelays() []peer.ID {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Sorted(maps.Keys(n.reserved))
}

// carriesVideo reports whether one of this node's relays carries video. One that
// a flag names is taken to, until it has answered.
func (n *Network) carriesVideo(relay peer.ID) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	if unlimited, held := n.reserved[relay]; held {
		return unlimited
	}
	return slices.ContainsFunc(n.flags.relayVia, func(p peer.AddrInfo) bool { return p.ID == relay })
}

func (n *Network) hasRelay() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return len(n.reserved) > 0
}
