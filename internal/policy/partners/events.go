package partners

import (
	"time"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// ID names a node.
type ID string

// Role is what a node is to a video.
type Role uint8

// An Origin is a seed of last resort: the publisher or a mirror. A download uses one
// at a time, which takes no partner's place.
const (
	Peer Role = iota
	Origin
)

// Via says where a partner was found.
type Via string

// The places where partners are found. The values show in a node's status.
const (
	ViaLink      Via = "link"
	ViaListing   Via = "listing"  // a related video's link
	ViaManifest  Via = "manifest" // it is the origin
	ViaOrigin    Via = "origin"   // the origin introduced it
	ViaPartner   Via = "partner"  // a partner did
	ViaInbound   Via = "incoming" // it came to fetch from us
	ViaNeighbour Via = "neighbour"
	ViaDHT       Via = "dht"
	ViaGossip    Via = "gossip"
)

// Event is a fact that the driver reports.
type Event interface{ apply(m *Machine) }

// Opened says that the video is wanted, so that its manifest is searched for if
// it is unknown. Hints are the peers that its link names. Nobody waits for a
// Prefetch, so its hints, which usually include the origin, come after the neighbours.
type Opened struct {
	Hints    []ID
	Prefetch bool
}

// Resolved says that the manifest is known, or that Origins have changed. The first is the publisher.
type Resolved struct {
	Duration unit.MediaTime
	Origins  []ID
}

// Offered names a peer that is believed to hold the video. It is dialled if there
// is room, if the download has no source, or if it is Needed.
type Offered struct {
	Peer   ID
	Via    Via
	Needed bool
}

// Located says that FindPeer has found the peer's present address.
type Located struct{ Peer ID }

// Dismissed ends a partnership for good.
type Dismissed struct{ Peer ID }

// Introduction is one peer that a partner has named, with what it is said to hold.
type Introduction struct {
	Peer   ID
	Reach  unit.Reach
	Has    []unit.Run
	Uplink unit.Rate
}

// Introduced passes on the peers that a partner has named. Locating says that they
// hold a block that no partner does.
type Introduced struct {
	From     ID
	Peers    []Introduction
	Locating bool
}

// Visited says that a peer which shares has come to fetch the same video.
type Visited struct{ Peer ID }

// Sighted is news of another viewer from gossip, good until Until.
type Sighted struct {
	Peer    ID
	Counter lips.Counter
	Until   unit.Instant
}

// Found is a record from a LookUp. The machine keeps it.
type Found struct {
	Peer   ID
	Record *temporal.Record
	Age    time.Duration
}

// Answered says that a dialled peer supplies the video. It may come again when Rows,
// which says that the peer holds coded rows, has changed. Relayed says that the
// link runs through a relay, and Partial that the peer cannot seed the whole video.
type Answered struct {
	Peer                   ID
	Rows, Relayed, Partial bool
}

// Released says that an origin is crowded, and would rather be left.
type Released struct {
	Peer ID
	RTT  time.Duration
}

// Closed says that a dial has failed or a link has ended, other than by a Drop.
// Delivered says that the link had carried video, and Busy that the peer is there but has no room.
type Closed struct {
	Peer            ID
	Delivered, Busy bool
}

// NeighboursAnswered says that every holder from AskNeighbours has been Offered.
type NeighboursAnswered struct{}

// KeeperMet says that the DHT has a new peer, which a starved download asks at once.
type KeeperMet struct{}

// Needed says that a partner is needed for something other than blocks.
type Needed struct{}

// Rejoined says that an outage is over, so that past failures mean nothing.
type Rejoined struct{}

// Reached says how this node can be called.
type Reached struct{ Reach unit.Reach }

// Congested is a supplier's account of its connection to us since its last one:
// how many packets it lost, and how long the others queued.
type Congested struct {
	Peer       ID
	Lost       int
	Queue, RTT time.Duration
}

// Action is something that the driver must do.
type Action interface{ action() }

// Dial opens a link, and ends in Answered or Closed. From is who introduced the peer, if anyone.
type Dial struct {
	Introduction
	Via  Via
	From ID
}

// Pending returns the scheduler's news of a peer that is dialled with Has set. Asking
// on hearsay saves a round trip: the requests leave with the handshake.
func (d Dial) Pending(handle unit.Peer, rtt time.Duration) schedule.SupplierJoined {
	return schedule.SupplierJoined{Peer: handle, Pending: true, RTT: rtt, Uplink: d.Uplink, Has: unit.SetOf(d.Has...)}
}

// Resume follows the Dial of an origin that the download had left.
type Resume struct {
	Peer ID
	RTT  time.Duration
}

// Pending returns the scheduler's news of the origin, so that rescues leave with the Hello.
func (r Resume) Pending(handle unit.Peer, l *unit.Layout) schedule.SupplierJoined {
	all := unit.Run{End: l.Blocks()}
	return schedule.SupplierJoined{Peer: handle, Origin: true, Pending: true, RTT: r.RTT, Has: unit.SetOf(all), Seeded: unit.SetOf(all)}
}

// Drop ends a link or a dial. Silent says that the peer has stopped answering.
type Drop struct {
	Peer   ID
	Silent bool
}

// Ping asks a partner for a sign of life.
type Ping struct{ Peer ID }

// SetPaths says how many connections to keep to a partner besides the first.
type SetPaths struct {
	Peer    ID
	Further int
}

// LookUp asks the DHT for holders, each of which is then Found.
type LookUp struct {
	// At is the position that they should hold. With Anywhere, any stored part will do.
	At       unit.MediaTime
	Anywhere bool
	// Sample is how many records to ask of each keeper; 0 is all.
	Sample int
	// Rare says that the next lookup is far off, so KeeperMet is worth reporting.
	Rare bool
}

// FindPeer asks the DHT for a peer's present address.
type FindPeer struct{ Peer ID }

// AskNeighbours searches the overlay. First marks the search for a newly opened video.
type AskNeighbours struct{ First bool }

func (Dial) action()          {}
func (Resume) action()        {}
func (Drop) action()          {}
func (Ping) action()          {}
func (SetPaths) action()      {}
func (LookUp) action()        {}
func (FindPeer) action()      {}
func (AskNeighbours) action() {}
