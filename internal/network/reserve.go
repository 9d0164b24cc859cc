package network

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/client"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/proto"
	ma "github.com/multiformats/go-multiaddr"
)

const (
	// relayWait is how long Join waits for a named relay.
	relayWait = 3 * time.Second
	// renewEvery is well inside the hour for which relays hold a place.
	renewEvery = 10 * time.Minute
	// refusedFor is how long a relay that we chose ourselves is left alone
	// after it has failed us.
	refusedFor = 5 * time.Minute
	relayTag   = "tdht-relay"
)

// useRelays keeps a place at each relay that the user named, or else at one that
// it picks if the node turns out to need it.
func (n *Network) useRelays() {
	if len(n.flags.relayVia) == 0 {
		if n.basic != nil && !n.cfg.NoShare && !n.cfg.Relay {
			n.tasks.Go(n.pickRelays)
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
			err = n.holdRelay(relay.ID, func() { failures = 0; tried() }, func() bool { return true })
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

// holdRelay reserves a place at a connected relay, calls held, and renews the
// place while it is wanted and the connection lasts.
func (n *Network) holdRelay(relay peer.ID, held func(), wanted func() bool) error {
	n.host.ConnManager().Protect(relay, relayTag)
	defer n.host.ConnManager().Unprotect(relay, relayTag)
	defer n.setReserved(relay, false)
	for {
		conns := n.host.Network().ConnsToPeer(relay)
		ctx, cancel := context.WithTimeout(n.ctx, dialTimeout)
		// Reserve ignores its context once it has a stream.
		stop := context.AfterFunc(n.ctx, func() { _ = n.host.Network().ClosePeer(relay) })
		place, err := client.Reserve(p2p.WithNoDial(ctx, "reserve"), n.host, peer.AddrInfo{ID: relay})
		stop()
		cancel()
		if err != nil {
			return fmt.Errorf("reserve: %w", err)
		}
		n.setReserved(relay, true)
		held()
		renew := time.Now().Round(0).Add(min(renewEvery, time.Until(place.Expiration)/2))
		for waiting := true; waiting; waiting = time.Now().Before(renew) {
			// A relay forgets its reservations when it loses the connection.
			if !n.sleep(tick) || !wanted() || slices.ContainsFunc(conns, p2p.Conn.IsClosed) {
				return nil
			}
		}
	}
}

// pickRelays holds a place at a connected relay for as long as the node is
// behind NAT. It dials nobody.
func (n *Network) pickRelays() {
	refused := map[peer.ID]time.Time{}
	for n.sleep(tick) {
		if !n.hidden() {
			continue
		}
		maps.DeleteFunc(refused, func(_ peer.ID, at time.Time) bool { return time.Since(at) >= refusedFor })
		relay, ours := n.bestRelay(refused)
		if relay == "" {
			continue
		}
		err := n.holdRelay(relay, func() {
			addrs := bestFirst(ma.FilterAddrs(n.host.Peerstore().Addrs(relay), isPublicDirect, usable))
			n.own.setRelay(relay, addrs[:min(len(addrs), 2)])
		}, func() bool {
			if !ours {
				if _, better := n.bestRelay(refused); better {
					return false
				}
			}
			return !n.confirmedPublic()
		})
		n.own.setRelay(relay, nil)
		if err != nil {
			log.Debugf("relay %s: %s", relay, oneLine(err))
			refused[relay] = time.Now()
		}
	}
}

// bestRelay prefers a tdht node. The public DHT's relays carry too little for
// video, but enough to arrange a hole punch.
func (n *Network) bestRelay(refused map[peer.ID]time.Time) (relay peer.ID, ours bool) {
	for _, c := range n.host.Network().Conns() {
		p := c.RemotePeer()
		if _, bad := refused[p]; bad || !isPublicDirect(c.RemoteMultiaddr()) {
			continue
		}
		if hop, _ := n.host.Peerstore().FirstSupportedProtocol(p, proto.ProtoIDv2Hop); hop == "" {
			continue
		}
		if n.isMember(p) {
			return p, true
		}
		if n.cfg.Testnet {
			relay = p
		}
	}
	return relay, false
}

func (n *Network) setReserved(relay peer.ID, held bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if held {
		n.reserved[relay] = true
	} else {
		delete(n.reserved, relay)
	}
}

func (n *Network) hasRelay() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return len(n.reserved) > 0
}
