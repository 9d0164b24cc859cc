package manifest

import (
	"errors"
	"strings"

	"github.com/ipfs/go-cid"
	"github.com/multiformats/go-multihash"
	"lukechampine.com/blake3"
)

// Hash is a BLAKE3 digest.
type Hash = [32]byte

// ID names a video: the digest of its manifest, written as a CID.
type ID Hash

// Every id is written with idLength letters, and begins with idPrefix.
const (
	idPrefix = "bafkr4i"
	idLength = 59
)

var errBadID = errors.New("not a video id")

// IDOf returns the id of an encoded manifest.
func IDOf(raw []byte) ID { return blake3.Sum256(raw) }

// IDFromBytes reads the 32-byte form.
func IDFromBytes(b []byte) (ID, error) {
	if len(b) != len(ID{}) {
		return ID{}, errBadID
	}
	return ID(b), nil
}

// ParseID reads the form that String writes, in either letter case.
func ParseID(s string) (ID, error) {
	c, err := cid.Decode(strings.ToLower(s))
	if err != nil || c.Type() != cid.Raw {
		return ID{}, errBadID
	}
	hash, err := multihash.Decode(c.Hash())
	if err != nil || hash.Code != multihash.BLAKE3 {
		return ID{}, errBadID
	}
	return IDFromBytes(hash.Digest)
}

// String returns the id as a CIDv1 in lower-case base32.
func (id ID) String() string {
	hash, _ := multihash.Encode(id[:], multihash.BLAKE3) // never fails
	return cid.NewCidV1(cid.Raw, hash).String()
}

// BeginsID reports whether s begins as every id does, in either letter case.
func BeginsID(s string) bool { return strings.HasPrefix(strings.ToLower(s), idPrefix) }
