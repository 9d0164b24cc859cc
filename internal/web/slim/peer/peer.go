// Package peer stands in for libp2p's.
package peer

import (
	"encoding/hex"

	"github.com/tdht-project/tdht/internal/web/slim/crypto"
	"github.com/tdht-project/tdht/internal/web/slim/multiaddr"
	"github.com/tdht-project/tdht/internal/web/slim/multihash"
)

// ID is a multihash that names a peer.
type ID string

// String is for messages only: it is hexadecimal, where libp2p's is base58.
func (id ID) String() string { return hex.EncodeToString([]byte(id)) }

// AddrInfo is a peer and its addresses.
type AddrInfo struct {
	ID    ID
	Addrs []multiaddr.Multiaddr
}

// IDFromBytes checks that raw is an id.
func IDFromBytes(raw []byte) (ID, error) {
	if _, err := multihash.Decode(raw); err != nil {
		return "", err
	}
	return ID(raw), nil
}

// IDFromPublicKey returns the id that holds k.
func IDFromPublicKey(k crypto.PubKey) (ID, error) {
	raw, _ := crypto.MarshalPublicKey(k)
	id, err := multihash.Encode(raw, multihash.IDENTITY)
	return ID(id), err
}
