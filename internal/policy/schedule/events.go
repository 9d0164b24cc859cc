package schedule

import (
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// Event is a fact that the driver reports. The scheduler keeps the sets and
// slices in it.
type Event interface {
	apply(s *Scheduler)
}

// Reader is a driver's handle for one consumer of the video.
type Reader uint32

// SupplierJoined adds a supplier, or replaces what is known about one.
type SupplierJoined struct {
	Peer unit.Peer
	// Origin marks the publisher. Generous says that it may be asked as a peer is.
	Origin, Generous bool
	// Pending says that the peer was introduced and is still being dialled, so
	// that Has is hearsay. Requests to it leave with the handshake.
	Pending bool
	RTT     time.Duration
	// Uplink is the rate that the supplier expects to give; 0 is unknown.
	Uplink unit.Rate
	Has    unit.BlockSet
	Rows   []unit.Row
	// Seeded is what the origin knows its other receivers to hold.
	Seeded unit.BlockSet
	// Sending is what the supplier has started to send unasked.
	Sending unit.Run
}

// SupplierLeft removes a supplier. The coded pieces of a Corrupt one are forgotten.
type SupplierLeft struct {
	Peer    unit.Peer
	Corrupt bool
}

// Announced changes what a supplier holds.
type Announced struct {
	Peer           unit.Peer
	Added, Dropped []unit.Run
}

// Warned reports that a supplier's queue will hold hurried requests up for Wait.
type Warned struct {
	Peer unit.Peer
	Wait time.Duration
}

// Pinged corrects a supplier's round trip, whose first sample may have been queued.
type Pinged struct {
	Peer unit.Peer
	RTT  time.Duration
}

// RowsAnnounced replaces the coded rows that a supplier holds.
type RowsAnnounced struct {
	Peer unit.Peer
	Rows []unit.Row
}

// Arrived reports an original that was verified and stored, or a coded piece.
// The driver keeps a coded piece until Release.
type Arrived struct {
	Peer  unit.Peer
	Piece exchange.Piece
}

// Unstored reports a piece that arrived intact, but that the local store could not
// keep. Fetching pauses, for longer each time, until a block is stored, a reader
// seeks or the window is set.
type Unstored Arrived

// Refused reports requests that will not be served. Seeded comes with Elsewhere.
type Refused struct {
	Peer   unit.Peer
	Pieces []exchange.Piece
	Reason exchange.Reason
	Seeded []unit.Run
}

// Decoded answers Decode with the blocks that are now stored. If the stripe is
// Polluted, no choice of its pieces passed verification.
type Decoded struct {
	Stripe   unit.Stripe
	Made     []unit.Block
	Polluted bool
}

// Lost reports blocks that the store no longer has.
type Lost struct{ Blocks []unit.Block }

// WindowSet limits how many blocks ahead of a reader are fetched.
type WindowSet struct{ Blocks int }

// Sought starts a reader at a block, or moves it there. A Patient reader, such
// as a download, has nobody waiting for its first frame.
type Sought struct {
	Reader  Reader
	Block   unit.Block
	Patient bool
}

// Read reports that a reader has consumed everything before Block.
type Read struct {
	Reader Reader
	Block  unit.Block
}

// Played reports a true playhead; Speed 0 is a pause. If Reader has not Sought,
// it stands for a player whose reads come through other readers.
type Played struct {
	Reader Reader
	At     unit.MediaTime
	Speed  float64
}

// Closed ends a reader. Its hurry zone is still finished, for the next one.
type Closed struct{ Reader Reader }

// Primed fetches the start for a reader that is about to come.
type Primed struct{}

// Wanted replaces what is fetched with no deadline, after what readers need.
type Wanted struct{ Runs []unit.Run }

// Action is something that the driver must do.
type Action interface{ action() }

// Fetch sends a request.
type Fetch struct {
	Peer    unit.Peer
	Request exchange.Request
}

// Cancel withdraws a request. The piece may still arrive.
type Cancel struct {
	Peer  unit.Peer
	Piece exchange.Piece
}

// Decode rebuilds a stripe from its stored originals and these coded pieces.
type Decode struct {
	Stripe unit.Stripe
	Rows   []unit.Row
}

// Release frees the coded pieces of a stripe.
type Release struct{ Stripe unit.Stripe }

func (Fetch) action()   {}
func (Cancel) action()  {}
func (Decode) action()  {}
func (Release) action() {}
