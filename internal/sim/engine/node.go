package engine

import (
	"encoding/binary"
	"maps"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/supply"
	"github.com/tdht-project/tdht/internal/unit"
)

// maxInbox is how many events that need no answer may wait for a supplier's next step.
const maxInbox = 64

// Host is a node's equipment.
type Host struct {
	// Uplink must be positive. A Downlink of 0 has no limit.
	Uplink, Downlink unit.Rate
	// Cache is the limit on stored video, of which Volunteer is offered for pushed rows.
	Cache, Volunteer unit.Bytes
	// Reach is open, unless it says that the node is behind NAT.
	Reach unit.Reach
}

// Node is one simulated tdht-node.
type Node struct {
	ID   unit.Peer
	Name partners.ID
	Host
	// Joined is when it came up.
	Joined unit.Instant

	w     *World
	delay time.Duration // its half of a one-way trip
	// The links are in use until upFree and downFree.
	upFree, downFree unit.Instant
	gone             bool
	goneAt           unit.Instant

	supplier *supply.Supplier // nil until it has a receiver
	inbox    []supply.Event   // what waits for the supplier's next step
	wake     timer
	conns    conns

	published map[supply.Video]*Holding // nil unless it is an origin
	holdings  []*Holding
	idle      []*Holding // watched lately, and still known to their origins
	used      unit.Bytes
}

// AddPeer brings up a node with an empty cache.
func (w *World) AddPeer(h Host) *Node {
	w.online++
	return w.add(h)
}

// AddOrigin brings up a node that only publishes.
func (w *World) AddOrigin(uplink unit.Rate) *Node {
	n := w.add(Host{Uplink: uplink})
	n.published = map[supply.Video]*Holding{}
	return n
}

func (w *World) add(h Host) *Node {
	n := &Node{ID: unit.Peer(len(w.nodes)), Host: h, Joined: w.now, w: w, delay: w.cfg.RTT / 4}
	n.Name, n.Reach = partners.ID(binary.BigEndian.AppendUint32(nil, uint32(n.ID))), max(n.Reach, unit.ReachOpen)
	if w.cfg.Spread {
		// The golden ratio spreads delays evenly, and alike in every scheme.
		share := float64(uint32(n.ID)*2654435769+uint32(w.cfg.Seed)*40503) / (1 << 32)
		n.delay = time.Duration(float64(n.delay) * (0.25 + 1.5*share))
	}
	n.wake, n.conns.trim = timer{w: w, fire: n.supply}, timer{w: w, fire: n.trimConns}
	w.nodes = append(w.nodes, n)
	return n
}

// Up reports whether the node is still there.
func (n *Node) Up() bool { return !n.gone }

// IsOrigin reports whether the node publishes.
func (n *Node) IsOrigin() bool { return n.published != nil }

// Idle reports whether its uplink has no requests to serve.
func (n *Node) Idle() bool { return n.supplier == nil || n.supplier.Idle() }

// Holdings returns what its cache holds. The caller must not keep the slice.
func (n *Node) Holdings() []*Holding { return n.holdings }

// Holding returns what it holds of v, or nil.
func (n *Node) Holding(v *Video) *Holding {
	if n == v.Origin && !n.gone {
		return n.published[v.ID]
	}
	for _, h := range n.holdings {
		if h.Video == v {
			return h
		}
	}
	return nil
}

// Leave shuts a node down in good order, so that others hear of it at once.
func (n *Node) Leave() { n.depart(false) }

// Vanish unplugs a node. Others find out by timeouts, and its records stay.
func (n *Node) Vanish() { n.depart(true) }

func (n *Node) depart(silently bool) {
	if n.gone {
		return
	}
	if !n.IsOrigin() {
		n.w.online--
	}
	if silently {
		n.gone = true
	}
	for _, h := range slices.Clone(n.holdings) {
		if h.viewing != nil {
			h.viewing.Close()
		}
		h.forget()
	}
	for _, id := range slices.Sorted(maps.Keys(n.published)) {
		n.published[id].resetLinks()
	}
	for len(n.conns.all) > 0 {
		n.conns.all[0].forget()
	}
	n.gone, n.goneAt, n.supplier, n.inbox = true, n.w.now, nil, nil
}
