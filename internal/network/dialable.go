package network

import (
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

// Dialable reports whether a node can dial a: it has a transport for it, and a names
// one host and port, as an address to listen on need not.
func Dialable(a ma.Multiaddr) bool {
	return usable(a) && !manet.IsIPUnspecified(a) && (len(a) < 2 || a[1].Value() != "0")
}
