// Package exchange is the vocabulary that receivers and suppliers share.
package exchange

import (
	"fmt"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// MaxQueued is how many requests a receiver may have waiting at one supplier.
const MaxQueued = 512

// Burst is how much is asked for, sent and acknowledged together where blocks are
// smaller. A message costs the processor about the same, whatever its size.
const Burst = 8 * unit.KiB

// Imminent is how long before its deadline the origin sends a rescue at the
// latest. Until then it may hold it back.
const Imminent = time.Second

// NoDeadline is the Due of a request that no player waits for.
const NoDeadline = 2 * time.Minute

// Piece is one block of a stripe: an original if Row is below 16, and otherwise coded.
type Piece struct {
	Stripe unit.Stripe
	Row    unit.Row
}

// Original returns the piece that is b.
func Original(b unit.Block) Piece { return Piece{b.Stripe(), b.Row()} }

// Block returns the block that p is, or the first of its stripe if p is coded.
func (p Piece) Block() unit.Block {
	if p.Row.Coded() {
		return p.Stripe.First()
	}
	return p.Stripe.First() + unit.Block(p.Row)
}

func (p Piece) String() string {
	if p.Row.Coded() {
		return fmt.Sprintf("s%d/r%d", p.Stripe, p.Row)
	}
	return fmt.Sprint(p.Block())
}

// Fallback says why the origin should send a block that a peer already has.
type Fallback uint8

const (
	// NoFallback asks the origin only for what it has not seeded yet.
	NoFallback Fallback = iota
	// Rescue says that no peer can deliver the block in time.
	Rescue
	// Unreachable says that the peers who hold the block cannot be reached.
	Unreachable
)

// Request asks for a piece. Asking again replaces the earlier request.
type Request struct {
	Piece Piece
	// Due is the time left until the piece is played.
	Due time.Duration
	// Hurry claims that the piece is in the receiver's hurry zone.
	Hurry    bool
	Fallback Fallback
	// Recall takes an earlier request back. It is refused as Recalled if it was
	// still waiting, so the receiver knows that the piece will not come.
	Recall bool
}

func (r Request) String() string {
	if r.Recall {
		return r.Piece.String() + " recall"
	}
	s := fmt.Sprintf("%v due=%v", r.Piece, r.Due.Round(time.Millisecond))
	if r.Hurry {
		s += " hurry"
	}
	return s + [...]string{"", " rescue", " unreached"}[r.Fallback]
}

// Reason says why a request will not be served.
type Reason uint8

const (
	// Missing means that the supplier does not hold the piece.
	Missing Reason = iota
	// Busy means that the supplier has no place for the receiver now.
	Busy
	// Elsewhere means that the origin has given the block to a peer.
	Elsewhere
	// Recalled answers a Recall.
	Recalled
)

func (r Reason) String() string { return [...]string{"missing", "busy", "elsewhere", "recalled"}[r] }
