// Package crypto stands in for libp2p's, with the one kind of key that nodes make.
package crypto

import (
	"bytes"
	"crypto/ed25519"
	"errors"
)

// header is protobuf for the type Ed25519 and the start of a 32-byte key.
const header = "\x08\x01\x12\x20"

// PubKey is an Ed25519 public key.
type PubKey ed25519.PublicKey

// PrivKey signs. A page has none.
type PrivKey interface {
	Sign([]byte) ([]byte, error)
}

// Verify reports whether signature is k's over data.
func (k PubKey) Verify(data, signature []byte) (bool, error) {
	return ed25519.Verify(ed25519.PublicKey(k), data, signature), nil
}

// MarshalPublicKey never fails.
func MarshalPublicKey(k PubKey) ([]byte, error) { return append([]byte(header), k...), nil }

// UnmarshalPublicKey reads what MarshalPublicKey writes.
func UnmarshalPublicKey(raw []byte) (PubKey, error) {
	key, ok := bytes.CutPrefix(raw, []byte(header))
	if !ok || len(key) != ed25519.PublicKeySize {
		return nil, errors.New("not an Ed25519 key")
	}
	return key, nil
}
