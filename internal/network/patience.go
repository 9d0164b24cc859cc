package network

import (
	"sync/atomic"
	"time"

	"github.com/tdht-project/tdht/internal/threads"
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
type handshakes struct{ usual atomic.Int64 }

// took learns from a dial that has succeeded. Concurrent calls may lose a sample.
func (h *handshakes) took(d time.Duration) {
	if usual := time.Duration(h.usual.Load()); usual > 0 {
		d = usual + (d-usual)/4
	}
	h.usual.Store(int64(d))
}

// patience returns how long to wait for a dial, which is at least least.
func (h *handshakes) patience(least time.Duration) time.Duration {
	if h.usual.Load() == 0 && threads.Contended() {
		return maxPatience
	}
	return max(least, min(patientFor*time.Duration(h.usual.Load()), maxPatience))
}
