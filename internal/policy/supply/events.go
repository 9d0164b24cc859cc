package supply

import (
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// Event is a fact that the driver reports.
type Event interface {
	apply(s *Supplier)
}

// Video is a driver's handle for a video.
type Video uint32

// Joined adds a receiver of one video. A node that receives two videos is two peers.
type Joined struct {
	Peer   unit.Peer
	Video  Video
	Layout *unit.Layout
	// Origin says that this node is the receiver's seed of last resort.
	Origin bool
	// Shares says that the receiver passes on what it gets.
	Shares bool
	// Reach says whom it can pass it on to, and fetch from.
	Reach unit.Reach
	// RTT is the round trip if it is known, and otherwise 0.
	RTT time.Duration
	// Budget is shared by all the streams of one node, past and present; nil is a new one.
	Budget *Budget
}

// Reached corrects a receiver's reach.
type Reached struct {
	Peer  unit.Peer
	Reach unit.Reach
}

// Left removes a receiver.
type Left struct{ Peer unit.Peer }

// Requested queues requests. The driver has checked that it holds the pieces.
type Requested struct {
	Peer     unit.Peer
	Requests []exchange.Request
}

// Cancelled withdraws the requests that are still queued.
type Cancelled struct {
	Peer   unit.Peer
	Pieces []exchange.Piece
}

// Acked says how many Sends a receiver has had, in all. They arrive in order.
type Acked struct {
	Peer  unit.Peer
	Count uint64
}

// Announced changes what a receiver holds.
type Announced struct {
	Peer           unit.Peer
	Added, Dropped []unit.Run
}

// Action is something that the driver must do.
type Action interface{ action() }

// Send transmits a piece. More says that the next follows at once, so that one
// acknowledgement will do for both.
type Send struct {
	Peer  unit.Peer
	Piece exchange.Piece
	More  bool
}

// Release tells a receiver that it may leave the origin while its partners supply it.
type Release struct{ Peer unit.Peer }

// Forget says that a receiver which has left will not be named again.
type Forget struct{ Peer unit.Peer }

// Refuse turns requests down. With Elsewhere, Holders have the first piece and
// Seeded is the run of seeded blocks that starts there.
type Refuse struct {
	Peer    unit.Peer
	Pieces  []exchange.Piece
	Reason  exchange.Reason
	Holders []unit.Peer
	Seeded  unit.Run
}

// Warn tells a receiver that its hurried requests will wait behind those of others.
type Warn struct {
	Peer unit.Peer
	Wait time.Duration
}

func (Warn) action()    {}
func (Send) action()    {}
func (Refuse) action()  {}
func (Release) action() {}
func (Forget) action()  {}
