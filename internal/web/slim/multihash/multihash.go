// Package multihash stands in for go-multihash, and links no hash function.
package multihash

import (
	"encoding/binary"
	"errors"
)

// The codes in use.
const (
	IDENTITY = 0x00
	BLAKE3   = 0x1e
)

// Decoded is a multihash's parts.
type Decoded struct {
	Code   uint64
	Digest []byte
}

// Encode labels a digest. It never fails.
func Encode(digest []byte, code uint64) ([]byte, error) {
	return append(binary.AppendUvarint(binary.AppendUvarint(nil, code), uint64(len(digest))), digest...), nil
}

// Decode splits a multihash.
func Decode(raw []byte) (Decoded, error) {
	if code, n := binary.Uvarint(raw); n > 0 {
		if size, m := binary.Uvarint(raw[n:]); m > 0 && size == uint64(len(raw)-n-m) {
			return Decoded{code, raw[n+m:]}, nil
		}
	}
	return Decoded{}, errors.New("not a multihash")
}
