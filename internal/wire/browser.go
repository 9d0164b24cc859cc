package wire

import (
	"crypto/rand"
	"encoding/binary"
	"strings"

	"github.com/libp2p/go-libp2p/core/peer"
)

// A browser's id is an identity multihash of browserTag, random bytes and its home's id.
const (
	browserTag    = "web1"
	browserRandom = 8
)

// NewBrowserID names a browser that has connected to home.
func NewBrowserID(home peer.ID) peer.ID {
	random := make([]byte, browserRandom)
	_, _ = rand.Read(random) // never fails
	digest := browserTag + string(random) + string(home)
	return peer.ID(append(binary.AppendUvarint([]byte{0}, uint64(len(digest))), digest...))
}

// HomeOf returns the node that a browser is connected to, or false if p is a node.
func HomeOf(p peer.ID) (peer.ID, bool) {
	const head = 2 + len(browserTag) + browserRandom
	if len(p) <= head || p[0] != 0 || int(p[1]) != len(p)-2 || !strings.HasPrefix(string(p[2:]), browserTag) {
		return "", false
	}
	return p[head:], true
}

// IsBrowser reports whether p names a browser.
func IsBrowser(p peer.ID) bool {
	_, ok := HomeOf(p)
	return ok
}
