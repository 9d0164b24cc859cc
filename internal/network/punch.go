package network

import (
	"slices"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/host/observedaddrs"
	"github.com/libp2p/go-libp2p/p2p/protocol/holepunch"
	ma "github.com/multiformats/go-multiaddr"
)

const (
	punchTimeout = 4 * time.Second
	// libp2p punches once, when a relayed connection opens. We try again after
	// punchAgain, then each time the connection's age has grown fourfold.
	punchAgain = 20 * time.Second
	// handover is how long a relayed connection outlives a direct one's start,
	// so that both ends have the direct one before streams move to it.
	handover = time.Second
)

func (n *Network) startPuncher(observed *observedaddrs.Manager) (err error) {
	// The service sleeps while this list is empty, and looks again only every
	// few seconds: it would miss the punch that follows a viewer's first dial.
	// The circuit address keeps it awake, and punchable takes that out again.
	addrs := func() []ma.Multiaddr {
		return ma.Unique(slices.Concat(n.basic.AllAddrs(), observed.Addrs(1), []ma.Multiaddr{circuit}))
	}
	options := []holepunch.Option{holepunch.WithAddrFilter(punchable{}), holepunch.DirectDialTimeout(punchTimeout)}
	if n.cfg.Metrics != nil {
		options = append(options, holepunch.WithMetricsTracer(holepunch.NewMetricsTracer(holepunch.WithRegisterer(n.cfg.Metrics))))
	}
	if n.puncher, err = holepunch.NewService(n.host, n.basic.IDService(), addrs, options...); err != nil {
		return err
	}
	n.closers = append(n.closers, n.puncher)
	return nil
}

// punchable keeps hole punching to public addresses.
type punchable struct{}

func (punchable) FilterLocal(_ peer.ID, addrs []ma.Multiaddr) []ma.Multiaddr {
	addrs = ma.FilterAddrs(addrs, isPublicDirect)
	return addrs[:min(len(addrs), maxLearnedAddrs)]
}

func (f punchable) FilterRemote(p peer.ID, addrs []ma.Multiaddr) []ma.Multiaddr {
	return f.FilterLocal(p, addrs)
}

func isPublicDirect(a ma.Multiaddr) bool { return scopeOf(a) == public && !isRelayed(a) }

// leaveRelays closes each relayed connection that a direct one has replaced,
// since open streams would stay on it for good, and punches again for the rest.
func (k *keeper) leaveRelays(now time.Time) {
	punches := map[p2p.Conn]time.Time{}
	for _, c := range k.host.Network().Conns() {
		if !isRelayed(c.RemoteMultiaddr()) {
			continue
		}
		// A direct connection that was there first has proved nothing: the
		// peer may have taken to the relay because that one is dead.
		replaced := slices.ContainsFunc(k.host.Network().ConnsToPeer(c.RemotePeer()), func(d p2p.Conn) bool {
			opened := d.Stat().Opened
			return !isRelayed(d.RemoteMultiaddr()) && now.Sub(opened) >= handover && c.Stat().Opened.Sub(opened) < dialTimeout
		})
		if replaced {
			k.tasks.Go(func() { _ = c.Close() })
			continue
		}
		if c.Stat().Direction != p2p.DirInbound || k.puncher == nil {
			continue // the end that was called starts the punch
		}
		next, ok := k.punches[c]
		if !ok {
			next = c.Stat().Opened.Add(punchAgain)
		}
		if !now.Before(next) {
			next = now.Add(3 * now.Sub(c.Stat().Opened))
			k.punching.Go(func() {
				if err := k.puncher.DirectConnect(c.RemotePeer()); err != nil {
					log.Debugf("staying on the relay to %s: %s", c.RemotePeer(), oneLine(err))
				}
			})
		}
		punches[c] = next
	}
	k.punches = punches
}
