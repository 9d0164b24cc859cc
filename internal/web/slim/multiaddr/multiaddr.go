// Package multiaddr stands in for go-multiaddr. A page dials no address, so it parses none.
package multiaddr

// Multiaddr is an address in its binary form.
type Multiaddr []byte

// NewMultiaddrBytes never fails.
func NewMultiaddrBytes(raw []byte) (Multiaddr, error) { return raw, nil }

// Bytes returns the binary form.
func (a Multiaddr) Bytes() []byte { return a }
