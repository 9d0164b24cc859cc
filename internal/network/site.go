package network

import ma "github.com/multiformats/go-multiaddr"

// Site names the home or server that a connection from a comes from, which a peer cannot
// change as it can its identity. It is empty for a private or relayed address.
func Site(a ma.Multiaddr) string {
	if !isPublicDirect(a) {
		return ""
	}
	return siteOf(a).String()
}
