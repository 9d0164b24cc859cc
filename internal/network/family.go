package network

import (
	"slices"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
)

// meetOverIPv4 dials a relay anew if both have IPv4 and are connected by IPv6 alone.
// Only over IPv4 can it see the outside address that callers without IPv6 need.
func (n *Network) meetOverIPv4(relay peer.ID) {
	over4 := func(c p2p.Conn) bool { return isIPv4(c.RemoteMultiaddr()) && !isRelayed(c.RemoteMultiaddr()) }
	addrs := ma.FilterAddrs(n.host.Peerstore().Addrs(relay), isPublicDirect, usable)
	if !n.hasIPv4() || !slices.ContainsFunc(addrs, isIPv4) || slices.ContainsFunc(n.host.Network().ConnsToPeer(relay), over4) {
		return
	}
	// The swarm dials no peer that it is connected to. It tries IPv4 first, and IPv6 if that is slow.
	_ = n.host.Network().ClosePeer(relay)
	_ = n.connect(peer.AddrInfo{ID: relay, Addrs: addrs}) // or the reservation fails
}
