package network

import (
	"net"
	"net/netip"
	"slices"
	"strconv"

	"github.com/libp2p/go-libp2p/p2p/transport/quicreuse"
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

// webAddrs returns Config.Web, if it is set, as a listening address.
func (n *Network) webAddrs() []ma.Multiaddr {
	at := n.cfg.Web
	if at.Addr().IsUnspecified() { // such a socket takes both families
		at = netip.AddrPortFrom(netip.IPv4Unspecified(), at.Port())
	}
	a, err := manet.FromNetAddr(net.TCPAddrFromAddrPort(at))
	if !at.IsValid() || err != nil {
		return nil
	}
	return []ma.Multiaddr{a}
}

// startPortMap has the router forward the listening addresses, and Config.Web.
func (n *Network) startPortMap(listening []ma.Multiaddr) {
	n.portMap.start(append(listening, n.webAddrs()...))
}

// WebAddr returns the host and port at which others best reach Config.Web, or "" if
// that is not set: the router's forwarded port, an announced host, or an interface.
func (n *Network) WebAddr() string {
	listening := n.webAddrs()
	if len(listening) == 0 {
		return ""
	}
	if n.portMap != nil {
		if mapped := n.portMap.GetMapping(listening[0]); mapped != nil && isPublicDirect(mapped) {
			return net.JoinHostPort(mapped[0].Value(), mapped[1].Value())
		}
	}
	hosts := listening
	if n.cfg.Web.Addr().IsUnspecified() {
		interfaces, _ := manet.InterfaceMultiaddrs() // loopback is left if it fails
		interfaces = n.own.sort(slices.DeleteFunc(interfaces, manet.IsIP6LinkLocal))
		// A home router's firewall mostly shuts IPv6, and many viewers have none.
		inUse := func(a ma.Multiaddr) bool { return scopeOf(a) != loopback }
		hosts = slices.Concat(ma.FilterAddrs(n.flags.announce, isPublicDirect), ma.FilterAddrs(interfaces, isIPv4, inUse),
			ma.FilterAddrs(interfaces, inUse), []ma.Multiaddr{manet.IP4Loopback})
	}
	return net.JoinHostPort(hosts[0][0].Value(), strconv.Itoa(int(n.cfg.Web.Port())))
}

// SharedSockets returns the sockets that QUIC listens on, for the packets that are not
// its own. The caller closes them. A host that came ready-made has none.
func (n *Network) SharedSockets() (sockets []net.PacketConn) {
	if n.quic.sockets == nil {
		return nil
	}
	for _, a := range ma.FilterAddrs(n.host.Network().ListenAddresses(), isDirectQUIC) {
		at, _, err := quicreuse.FromQuicMultiaddr(a)
		if err != nil {
			continue
		}
		if socket, err := n.quic.sockets.SharedNonQUICPacketConn("udp", at); err == nil {
			sockets = append(sockets, socket)
		}
	}
	return sockets
}

// MayKnock counts packets that another protocol is about to send to a against the
// limit on unanswered dials, and reports whether they are within it.
func (n *Network) MayKnock(a ma.Multiaddr) bool { return n.gate.mayKnock(a) }
