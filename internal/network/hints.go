package network

import (
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
)

// Hint returns this node as a link names it: with as few addresses as serve every
// viewer who can reach it at all.
func (n *Network) Hint() peer.AddrInfo {
	addrs := n.Addrs()
	if n.basic == nil {
		return peer.AddrInfo{ID: n.host.ID(), Addrs: shorten(addrs, n.carriesVideo)}
	}
	open := n.openAddrs()
	// Whoever names an address in a flag wants it used.
	named := slices.Concat(n.flags.announce, ma.FilterAddrs(addrs, n.listensAt))
	direct := func(a ma.Multiaddr) bool { return !isRelayed(a) && scopeOf(a) != loopback }
	mainline := func(a ma.Multiaddr) bool { return direct(a) && !n.own.useOf(a).sideways() }
	anyMainline := slices.ContainsFunc(addrs, mainline)
	server := slices.ContainsFunc(open, func(a ma.Multiaddr) bool { return ipOf(a).Is4() && n.own.isLocal(a) })
	addrs = slices.DeleteFunc(addrs, func(a ma.Multiaddr) bool {
		switch {
		case !direct(a) || ma.Contains(open, a):
			return false
		case scopeOf(a) == public && !n.own.isLocal(a):
			return true // a NAT's outside address lets no stranger in
		}
		return anyMainline && !mainline(a) || server && scopeOf(a) == private
	})
	addrs = shorten(n.own.sort(slices.Concat(open, addrs)), n.carriesVideo)
	return peer.AddrInfo{ID: n.host.ID(), Addrs: n.own.sort(ma.Unique(append(addrs, named...)))}
}

// listensAt reports whether --listen names the very IP address of a, other than loopback.
func (n *Network) listensAt(a ma.Multiaddr) bool {
	return !isRelayed(a) && scopeOf(a) != loopback &&
		slices.ContainsFunc(n.flags.listen, func(l ma.Multiaddr) bool { return ipOf(l) == ipOf(a) })
}

// HintFor is Hint for a peer that a link has named. The address that has worked comes first.
func (n *Network) HintFor(p peer.AddrInfo) peer.AddrInfo {
	var worked, rest []ma.Multiaddr
	conns := n.host.Network().ConnsToPeer(p.ID)
	for _, a := range p.Addrs {
		if len(conns) > 0 && usable(a) && ipOf(a) == ipOf(conns[0].RemoteMultiaddr()) {
			worked = append(worked, a)
		} else if usable(a) {
			rest = append(rest, a)
		}
	}
	return peer.AddrInfo{ID: p.ID, Addrs: shorten(append(worked, rest...), func(peer.ID) bool { return true })}
}

// shorten keeps the first address of each kind, less those that another makes
// needless. carries says whether a relay takes video, and not just a hole punch.
func shorten(addrs []ma.Multiaddr, carries func(relay peer.ID) bool) []ma.Multiaddr {
	type kind struct {
		relay    peer.ID
		scope    scope
		v6, quic bool
	}
	kindOf := func(a ma.Multiaddr) kind {
		if relay, _ := firstHop("", a); relay != "" {
			return kind{relay: relay, quic: isQUIC(a)}
		}
		return kind{scope: scopeOf(a), v6: isIPv6(a), quic: isQUIC(a)}
	}
	var (
		kept                            []ma.Multiaddr
		seen                            = map[kind]bool{}
		beyondMachine, anyPublic, over4 bool
	)
	for _, a := range addrs {
		if k := kindOf(a); !seen[k] {
			seen[k], kept = true, append(kept, a)
			beyondMachine = beyondMachine || k.relay == "" && k.scope != loopback
			anyPublic = anyPublic || scopeOf(a) == public
			over4 = over4 || scopeOf(a) == public && isIPv4(a)
		}
	}
	return slices.DeleteFunc(kept, func(a ma.Multiaddr) bool {
		k := kindOf(a)
		spare := !k.quic && seen[kind{k.relay, k.scope, k.v6, true}] // TCP is for where UDP is blocked
		switch {
		case k.relay != "":
			return spare && !carries(k.relay) // a punch needs UDP anyway
		case k.scope == loopback:
			return beyondMachine // this machine reaches its other addresses too
		case k.scope == private:
			return k.v6 && anyPublic || spare && over4
		}
		return false
	})
}

// Anchor returns a connected peer with a public address that a flag names, and that
// is therefore likely to outlast this node. There is none if one of the hints leads
// to such a peer already, as its relay or by itself.
func (n *Network) Anchor(hints []peer.AddrInfo) (anchor peer.AddrInfo, ok bool) {
	for _, p := range slices.Concat(n.flags.bootstrap, n.flags.relayVia) {
		if !n.connected(p.ID) || !n.isMember(p.ID) {
			continue
		}
		// The flag's own address goes first: it may be a name, which outlives an IP address.
		addrs := ma.FilterAddrs(p.Addrs, isPublicDirect)
		if len(addrs) == 0 {
			continue
		}
		if leadsTo(hints, p.ID) {
			return peer.AddrInfo{}, false
		}
		if !ok {
			for _, a := range n.host.Peerstore().Addrs(p.ID) {
				if usable(a) && !isRelayed(a) && a[0].Equal(&addrs[0][0]) {
					addrs = append(addrs, a)
				}
			}
			anchor, ok = peer.AddrInfo{ID: p.ID, Addrs: shorten(addrs, nil)}, true
		}
	}
	return anchor, ok
}

// leadsTo reports whether a viewer who dials the hints connects to p.
func leadsTo(hints []peer.AddrInfo, p peer.ID) bool {
	return slices.ContainsFunc(hints, func(h peer.AddrInfo) bool {
		return h.ID == p || slices.ContainsFunc(h.Addrs, func(a ma.Multiaddr) bool {
			hop, _ := firstHop(h.ID, a)
			return hop == p
		})
	})
}

// IsAnchor reports whether p has a public address, and the hints do not lead to it.
func IsAnchor(p peer.AddrInfo, hints []peer.AddrInfo) bool {
	return isPublicPeer(p) && !leadsTo(hints, p.ID)
}

// HasRelay reports whether one of p's addresses is at a relay.
func HasRelay(p peer.AddrInfo) bool { return slices.ContainsFunc(p.Addrs, isRelayed) }

// openAddrs returns the public addresses at which strangers can be expected to get
// in: those that a peer has dialled back, and until one fails that test, those that
// are announced, mapped by the router or on an interface.
func (n *Network) openAddrs() []ma.Multiaddr {
	if n.basic == nil {
		return ma.FilterAddrs(n.host.Addrs(), isPublicDirect)
	}
	reachable, unreachable, _ := n.basic.ConfirmedAddrs()
	hoped := ma.FilterAddrs(n.Addrs(), n.own.isLocal, func(a ma.Multiaddr) bool { return !n.own.useOf(a).sideways() })
	if n.portMap != nil {
		for _, a := range n.host.Network().ListenAddresses() {
			if mapped := n.portMap.GetMapping(a); mapped != nil && !ma.Contains(unreachable, mapped) {
				hoped = append(hoped, mapped)
			}
		}
	}
	return ma.Unique(ma.FilterAddrs(slices.Concat(reachable, n.flags.announce, hoped), isPublicDirect))
}
