package network

import (
	"cmp"
	"net/netip"
	"slices"
	"sync"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

// scope is how far away an address means something.
type scope int

const (
	loopback scope = iota
	private
	public
)

// scopeOf takes a relayed address to be as public as its relay.
func scopeOf(a ma.Multiaddr) scope {
	switch {
	case manet.IsIPLoopback(a):
		return loopback
	case manet.IsPublicAddr(a):
		return public
	}
	return private
}

func has(a ma.Multiaddr, code int) bool {
	return slices.ContainsFunc(a, func(c ma.Component) bool { return c.Code() == code })
}

func isRelayed(a ma.Multiaddr) bool { return has(a, ma.P_CIRCUIT) }
func isQUIC(a ma.Multiaddr) bool    { return has(a, ma.P_QUIC_V1) }

// isIPv4 holds for a name too, unless that is for IPv6 alone.
func isIPv4(a ma.Multiaddr) bool { return !isIPv6(a) }
func isIPv6(a ma.Multiaddr) bool { return has(a, ma.P_IP6) || has(a, ma.P_DNS6) }

// ipOf returns the zero Addr for a name.
func ipOf(a ma.Multiaddr) netip.Addr {
	if len(a) == 0 || a[0].Code() != ma.P_IP4 && a[0].Code() != ma.P_IP6 {
		return netip.Addr{}
	}
	ip, _ := netip.AddrFromSlice(a[0].RawValue())
	return ip
}

// firstHop returns whom a dial to p at a really contacts, and where: p itself,
// or its relay.
func firstHop(p peer.ID, a ma.Multiaddr) (peer.ID, ma.Multiaddr) {
	if i := slices.IndexFunc(a, func(c ma.Component) bool { return c.Code() == ma.P_CIRCUIT }); i >= 0 {
		a, p = peer.SplitAddr(a[:i])
	}
	return p, a
}

// usable reports whether this node has a transport for a.
func usable(a ma.Multiaddr) bool {
	relay, hop := firstHop("", a)
	return isRelayed(a) == (relay != "") && len(hop) > 0 && dialable.Matches(hop) && !manet.IsIP6LinkLocal(hop)
}

// bestFirst sorts addresses by how many peers can use them. The QUIC and TCP
// addresses of one IP stay together, so that any short prefix has both.
func bestFirst(addrs []ma.Multiaddr) []ma.Multiaddr { return sortAddrs(addrs, nil) }

// sortAddrs is bestFirst for one who knows what the interfaces are for.
func sortAddrs(addrs []ma.Multiaddr, uses map[netip.Addr]use) []ma.Multiaddr {
	rank := func(a ma.Multiaddr) int {
		r := 8 * int(public-scopeOf(a))
		if uses[ipOf(a)].sideways() {
			r = 8*int(public-private) + 4 // ahead of loopback alone
		}
		if isRelayed(a) {
			r += 2
		}
		if ipOf(a).Is6() {
			r++
		}
		return r
	}
	tcpLast := func(a ma.Multiaddr) int {
		if isQUIC(a) {
			return 0
		}
		return 1
	}
	slices.SortFunc(addrs, func(a, b ma.Multiaddr) int {
		// Descending IPs put a home network (192.168) before container bridges (172.17).
		return cmp.Or(rank(a)-rank(b), int(uses[ipOf(a)]-uses[ipOf(b)]), ipOf(b).Compare(ipOf(a)), tcpLast(a)-tcpLast(b), a.Compare(b))
	})
	return addrs
}

// Addrs returns where this node can be dialled, best first, without its own id.
func (n *Network) Addrs() []ma.Multiaddr {
	return n.own.sort(slices.Clone(n.host.Addrs()))
}

// ownAddrs adds to what libp2p knows of this node's addresses: the announced ones,
// those of relays, and fresh local ones, since libp2p reads the interfaces only
// once a minute.
type ownAddrs struct {
	announced []ma.Multiaddr

	mu     sync.Mutex
	local  []ma.Multiaddr
	relays map[peer.ID][]ma.Multiaddr
	uses   map[netip.Addr]use // replaced whole
	ranked time.Time          // when uses was read
	moved  time.Time          // when local last changed
}

// rankEvery catches a change of route that no change of address goes with.
const rankEvery = 10 * time.Second

func (o *ownAddrs) sort(addrs []ma.Multiaddr) []ma.Multiaddr {
	o.mu.Lock()
	defer o.mu.Unlock()
	return sortAddrs(addrs, o.uses)
}

func (o *ownAddrs) useOf(a ma.Multiaddr) use {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.uses[ipOf(a)]
}

func (o *ownAddrs) anyPublic() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return slices.ContainsFunc(o.local, func(a ma.Multiaddr) bool { return isPublicDirect(a) && isIPv4(a) })
}

// isLocal reports whether a is on an interface.
func (o *ownAddrs) isLocal(a ma.Multiaddr) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return ma.Contains(o.local, a)
}

func (o *ownAddrs) advertise(known []ma.Multiaddr) []ma.Multiaddr {
	addrs := append(ma.FilterAddrs(known, manet.IsPublicAddr), o.announced...)
	o.mu.Lock()
	defer o.mu.Unlock()
	addrs = append(addrs, ma.FilterAddrs(o.local, func(a ma.Multiaddr) bool { return scopeOf(a) != public })...)
	for _, via := range o.relays {
		addrs = append(addrs, via...)
	}
	return addrs
}

// refresh reads the interfaces again and reports whether they have changed.
func (o *ownAddrs) refresh(nw p2p.Network) bool {
	listening := ma.FilterAddrs(nw.ListenAddresses(), listenable.Matches)
	local := listening
	everywhere := slices.ContainsFunc(listening, manet.IsIPUnspecified)
	if everywhere {
		interfaces, err := manet.InterfaceMultiaddrs()
		if err != nil {
			interfaces = []ma.Multiaddr{manet.IP4Loopback}
		}
		local, _ = manet.ResolveUnspecifiedAddresses(listening, interfaces)
	}
	local = bestFirst(ma.FilterAddrs(local, usable))
	o.mu.Lock()
	defer o.mu.Unlock()
	changed := !slices.EqualFunc(local, o.local, ma.Multiaddr.Equal)
	if o.local = local; changed {
		o.moved = time.Now()
	}
	if everywhere && (changed || time.Since(o.ranked) >= rankEvery) {
		o.uses, o.ranked = readUses(), time.Now()
	}
	return changed
}

// setRelay advertises this node behind relay, which listens at addrs. No addrs
// withdraws it.
func (o *ownAddrs) setRelay(relay peer.ID, addrs []ma.Multiaddr) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.relays == nil {
		o.relays = map[peer.ID][]ma.Multiaddr{}
	}
	delete(o.relays, relay)
	for _, a := range addrs {
		o.relays[relay] = append(o.relays[relay], ma.Join(a, ma.StringCast("/p2p/"+relay.String()), circuit))
	}
}
