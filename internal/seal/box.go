//go:build !js

package seal

import (
	"bytes"
	"crypto/rand"
	"errors"
	"slices"

	"golang.org/x/crypto/chacha20poly1305"
	"lukechampine.com/blake3"
)

// padTo hides the exact length of a name or title.
const padTo = 256

// ErrNotOpened means that a message was sealed with another key or for another purpose.
var ErrNotOpened = errors.New("the key does not open it")

// NewKey returns a random key.
func NewKey() Key {
	b := make([]byte, KeySize)
	_, _ = rand.Read(b) // never fails
	return KeyFromBytes(b)
}

// Seal encrypts and authenticates a message. The nonce is a keyed hash of the
// message, so the same message gives the same bytes, and no two share a nonce.
func (k Key) Seal(purpose string, message []byte) []byte {
	padded := make([]byte, (len(message)/padTo+1)*padTo)
	padded[copy(padded, message)] = 0x80
	nonce := make([]byte, chacha20poly1305.NonceSizeX)
	blake3.DeriveKey(nonce, "tdht nonce", slices.Concat(k.Bytes(), []byte(purpose), []byte{0}, message))
	return must(chacha20poly1305.NewX(k.Bytes())).Seal(nonce, nonce, padded, []byte(purpose))
}

// Open returns the message that was sealed with this key and purpose.
func (k Key) Open(purpose string, sealed []byte) ([]byte, error) {
	const n = chacha20poly1305.NonceSizeX
	if len(sealed) < n || !k.Known() {
		return nil, ErrNotOpened
	}
	padded, err := must(chacha20poly1305.NewX(k.Bytes())).Open(nil, sealed[:n], sealed[n:], []byte(purpose))
	message, marked := bytes.CutSuffix(bytes.TrimRight(padded, "\x00"), []byte{0x80})
	if err != nil || !marked {
		return nil, ErrNotOpened
	}
	return message, nil
}

// must is for the ciphers' constructors, which fail only for the zero Key.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
