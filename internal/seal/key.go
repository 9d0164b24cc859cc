// Package seal encrypts a private video. Its bytes go through AES-256 in counter mode,
// which can start anywhere and keeps their length; the video's hash tree authenticates them.
// What describes it is sealed with XChaCha20-Poly1305. docs/protocol.md has the format.
package seal

import (
	"crypto/subtle"
	"fmt"
	"io"
	"slices"
)

// KeySize is the length of a key in bytes.
const KeySize = 32

// Key opens one video. The zero Key is none. No way of printing or encoding a Key,
// or a value that holds one, shows the secret: only Bytes gives it.
type Key struct {
	_      [0]func() // == would compare the pointers
	secret *secret
}

// secret is a string behind a pointer, which fmt never follows.
type secret string

// KeyFromBytes returns the key that Bytes gave, or none if b has another length.
func KeyFromBytes(b []byte) Key {
	if len(b) != KeySize {
		return Key{}
	}
	return Key{secret: new(secret(b))}
}

// Known reports whether k is a key at all.
func (k Key) Known() bool { return k.secret != nil }

// Bytes returns a copy of the secret, or nil.
func (k Key) Bytes() []byte {
	if !k.Known() {
		return nil
	}
	return slices.Clip([]byte(*k.secret))
}

// Equal reports whether both are the same key, or both none.
func (k Key) Equal(other Key) bool { return subtle.ConstantTimeCompare(k.Bytes(), other.Bytes()) == 1 }

// Format prints only whether there is a key.
func (k Key) Format(f fmt.State, _ rune) {
	text := "(no key)"
	if k.Known() {
		text = "(key)"
	}
	_, _ = io.WriteString(f, text)
}
