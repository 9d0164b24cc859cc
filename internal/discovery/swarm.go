package discovery

import (
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
)

// Where a partner was found.
const (
	ViaDHT    = "dht"
	ViaGossip = "gossip"
	ViaOrigin = "manifest"
)

// Swarm is one video that the node is fetching. Values must be comparable,
// and safe for concurrent use.
type Swarm interface {
	State() State
	// Offer asks for p as a partner. Its addresses are in the peerstore.
	Offer(p peer.ID, via string)
	// Drop ends the partnership with p.
	Drop(p peer.ID)
	// Keep asks for blocks to be fetched when nothing else is wanted, in place of
	// those of the last call.
	Keep(blocks []unit.Run)
}

// State is a swarm at one moment.
type State struct {
	// Manifest is nil until a partner has supplied it.
	Manifest *manifest.Manifest
	// Playing says that there is a playhead, with this Position and Speed.
	Playing  bool
	Position unit.MediaTime
	Speed    float64
	// Incomplete says that something is still to be fetched, and Starved that no
	// partner has it. Both hold while the manifest is unknown.
	Incomplete, Starved bool
	// Tight says that a player has little more than its hurry zone stored.
	Tight    bool
	Partners []Partner
}

// Partner is a peer that has agreed to supply a swarm.
type Partner struct {
	ID     peer.ID
	Origin bool
	// Useful says that it has blocks of interest, and Rows that it has coded rows.
	Useful, Rows bool
}
