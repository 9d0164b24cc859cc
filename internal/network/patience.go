package network

import (
	"slices"
	"sync/atomic"
	"time"

	ma "github.com/multiformats/go-multiaddr"
)

const (
	// A handshake is given patientFor times the usual one before other ways are tried
	// beside it, up to maxPatience.
	patientFor  = 3
	maxPatience = 4 * time.Second
)

// handshakes is the moving average of how long this node's QUIC dials take. When
// processors or lines are full they all take longer, and a second way of dialling
// each peer would only add to the load.
type handshakes struct {
	usual atomic.Int64
	// These are Config.Contended, and whether an interface has a public address. Nil is no.
	contended, open func() bool
}

// took learns from a dial that has succeeded. Concurrent calls may lose a sample.
func (h *handshakes) took(d time.Duration) {
	if usual := time.Duration(h.usual.Load()); usual > 0 {
		d = usual + (d-usual)/4
	}
	h.usual.Store(int64(d))
}

// patience returns how long to wait for a dial, which is at least least.
func (h *handshakes) patience(least time.Duration) time.Duration {
	if h.usual.Load() == 0 && h.overloaded() {
		return maxPatience
	}
	return max(least, min(patientFor*time.Duration(h.usual.Load()), maxPatience))
}

func (h *handshakes) overloaded() bool { return h.contended != nil && h.contended() }

// preferTCP reports whether a peer with these addresses is dialled by TCP first. With the
// processor full, the kernel still acknowledges and resends on time, and for less than QUIC
// takes. Both ends must be open, since holes are punched by way of QUIC connections.
func (h *handshakes) preferTCP(addrs []ma.Multiaddr) bool {
	takesTCP := slices.ContainsFunc(addrs, func(a ma.Multiaddr) bool { return isPublicDirect(a) && !isQUIC(a) })
	return takesTCP && !slices.ContainsFunc(addrs, isRelayed) && h.open != nil && h.open() && h.overloaded()
}
