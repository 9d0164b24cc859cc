// Package engine is the simulator's second driver of the node's policies. It
// stands in for the network, the store and the transfer protocol, and leaves every
// decision to packages partners, schedule, supply and evict.
//
// A World runs on one goroutine, and the same calls give the same result.
package engine

import (
	"context"
	"encoding/binary"
	"math/rand/v2"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/policy/supply"
	"github.com/tdht-project/tdht/internal/unit"
)

// OriginMode is how an origin treats requests.
type OriginMode uint8

const (
	// Fallback is the node's default: the origin gives what peers cannot.
	Fallback OriginMode = iota
	// Generous also spends spare uplink on what peers could supply.
	Generous
	// Blind is asked as any peer is, and serves everybody.
	Blind
	// Restricted is Blind, but only while no partner holds the next missing block.
	Restricted
)

// Scheme takes ideas away from the node, to make a baseline. Zero takes none.
type Scheme struct {
	Origin OriginMode
	// NoUrgency strips requests of their deadlines: suppliers serve them as they come.
	NoUrgency bool
	// Ahead limits how far past the playhead a viewer fetches.
	Ahead time.Duration
	// NoIntroductions leaves finding partners to Discovery alone.
	NoIntroductions bool
	// AnyHolders makes an origin name holders by chance, and not its latest joiners.
	AnyHolders bool
	// NoCoding makes a shrunk video keep one of its 16 original rows.
	NoCoding bool
	// NoCache forgets a video once it has been watched.
	NoCache bool
	// KeptOnly shares only the blocks given to Viewing.Keep.
	KeptOnly bool
}

// Config describes a World.
type Config struct {
	Seed   uint64
	Scheme Scheme
	// RTT is the mean round trip. With Spread, pairs differ by up to three quarters of it.
	RTT    time.Duration
	Spread bool
	// Block is the playing time of a block; 0 is the size that a node would choose.
	Block time.Duration
	// ReadAhead is how far a player reads past its playhead. With 0 it reports the
	// playhead instead, as the node's own page does.
	ReadAhead time.Duration
	// Trace, if set, sees every transfer that has arrived.
	Trace func(Transfer)
}

// Discovery finds partners beyond those that the transfer protocol introduces.
type Discovery interface {
	// Attend returns the finder of a new viewing.
	Attend(v *Viewing) Finder
	// Changed says that a holding has been completed, shrunk or forgotten.
	Changed(h *Holding)
}

// Finder is the discovery for one viewing.
type Finder interface {
	// Tick is called about once a second or block, and after a pause or a seek.
	Tick(jumped bool)
	Close()
}

// World is a network of nodes, and its clock.
type World struct {
	// Discovery may be set before the first viewing.
	Discovery Discovery
	Totals    Totals

	cfg     Config
	rng     *rand.Rand
	now     unit.Instant
	queue   queue
	stopped bool
	// batch is how long a viewer lets news and timers gather. Coarse blocks allow more.
	batch time.Duration
	// history says that viewings and pushes complete at once, and count for nothing.
	history bool

	nodes  []*Node
	online int
	videos int
	links  []*link // by handle

	asks    pool[ask]
	flights pool[flight]
	scratch struct {
		videos    []evict.Video
		announced []schedule.Announced
		runs      []unit.Run
		touched   []*link
	}
}

// New returns a world with no nodes.
func New(cfg Config) *World {
	return &World{cfg: cfg, rng: rand.New(rand.NewPCG(cfg.Seed, 0x656e67696e65)), batch: cfg.Block / 4}
}

// Now returns the simulated time.
func (w *World) Now() unit.Instant { return w.now }

// Rand returns the generator for the nodes' own choices. A workload has another,
// so that every scheme meets the same one.
func (w *World) Rand() *rand.Rand { return w.rng }

// RTT returns the mean round trip.
func (w *World) RTT() time.Duration { return w.cfg.RTT }

// Online returns the number of nodes that are up, without the origins.
func (w *World) Online() int { return w.online }

// Node returns the node with that id.
func (w *World) Node(id unit.Peer) *Node { return w.nodes[id] }

// Named returns the node with that Name.
func (w *World) Named(name partners.ID) *Node { return w.nodes[binary.BigEndian.Uint32([]byte(name))] }

// After calls f once d has passed.
func (w *World) After(d time.Duration, f func()) { w.queue.push(w.now.Add(max(d, 0)), call(f)) }

// Stop makes Run return.
func (w *World) Stop() { w.stopped = true }

// Run lets time pass until Stop, until nothing more can happen, or until ctx ends.
// It calls progress now and then.
func (w *World) Run(ctx context.Context, progress func(now unit.Instant)) error {
	for n := 0; !w.stopped && !w.queue.empty(); n++ {
		if n%(1<<14) == 0 {
			if err := ctx.Err(); err != nil {
				return err
			}
			progress(w.now)
		}
		e := w.queue.pop()
		w.now = e.at
		e.do.happen()
	}
	for _, n := range w.nodes {
		for _, h := range n.holdings {
			if h.viewing != nil {
				h.viewing.settle()
			}
		}
	}
	return nil
}

// History reports whether transfers are being skipped.
func (w *World) History() bool { return w.history }

// BeginHistory makes viewings and pushes complete at once. That fills caches
// through the real policies at a fraction of the cost.
func (w *World) BeginHistory() { w.history = true }

// EndHistory starts to move blocks, and tells origins and Discovery who holds what.
func (w *World) EndHistory() {
	w.history = false
	for _, n := range w.nodes {
		for _, h := range n.idle {
			w.enrol(h)
		}
		for _, h := range n.holdings {
			if h.viewing != nil {
				w.enrol(h)
			}
			h.changed()
		}
	}
}

// Video is a published video of constant bitrate.
type Video struct {
	ID     supply.Video
	Layout unit.Layout
	Origin *Node
	// Held is how many bytes of it the nodes that are up store, in any form.
	Held unit.Bytes
	// native is the block size that a node would choose.
	native unit.Bytes
}

// Publish adds a video to an origin.
func (w *World) Publish(origin *Node, length time.Duration, bitrate unit.Rate) *Video {
	v := &Video{ID: supply.Video(w.videos), Origin: origin, Layout: manifest.NewLayout(bitrate.In(length), unit.MediaTime(length))}
	w.videos++
	if v.native = v.Layout.BlockSize; w.cfg.Block > 0 {
		v.Layout.BlockSize = max(bitrate.In(w.cfg.Block), v.native)
	}
	origin.published[v.ID] = &Holding{Node: origin, Video: v, blocks: unit.SetOf(unit.Run{End: v.Layout.Blocks()}), size: v.Layout.Size, away: map[*Node]*link{}}
	return v
}

// Totals is what has happened outside history.
type Totals struct {
	// Every byte that is Sent is Received, Lost with its link, or still Travelling.
	Sent, Received, Lost, Travelling unit.Bytes
	// OriginSent is the origins' part of Sent, and FromOrigin their part of Received.
	OriginSent, FromOrigin unit.Bytes
	// Duplicate, Coded and Pushed are parts of Received.
	Duplicate, Coded, Pushed unit.Bytes
	// Hits counts the Fetched blocks that a partner held when they came.
	Fetched, Hits int
	// Refused and Displaced count the connections that nodes had no room for.
	Refused, Displaced int

	// Played is what players consumed, in the time Watched. Stalled leaves out
	// the waits in Starts and Seeks.
	Played           unit.Bytes
	Watched, Stalled time.Duration
	Starts, Seeks    []time.Duration
}
