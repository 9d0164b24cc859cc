package engine

import (
	"slices"

	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/unit"
)

// Volunteered returns the bytes that pushed rows take.
func (n *Node) Volunteered() (size unit.Bytes) {
	for _, h := range n.holdings {
		if h.pushed {
			size += unit.Bytes(len(h.rows)) * h.Video.Layout.RowSize()
		}
	}
	return size
}

// cache describes the node's holdings to the eviction policy, in their order.
func (n *Node) cache() evict.Cache {
	videos := n.w.scratch.videos[:0]
	for _, h := range n.holdings {
		layout := &h.Video.Layout
		videos = append(videos, evict.Video{
			Size: h.size, Full: layout.Size + unit.Bytes(len(h.rows))*layout.RowSize(), Row: unit.Bytes(max(len(h.rows), 1)) * layout.RowSize(),
			Heat: h.heat, HasBlocks: h.whole, Complete: h.whole && h.Complete(), HasRow: len(h.rows) > 0,
			Active: h.viewing != nil, Prefix: h.prefix, Pushed: h.pushed,
		})
	}
	n.w.scratch.videos = videos
	return evict.Cache{Limit: n.Cache, Volunteer: n.Volunteer, Videos: videos}
}

// makeRoom evicts until need more bytes fit, and reports whether they do.
func (n *Node) makeRoom(need unit.Bytes) bool {
	for n.used+need > n.Cache {
		cache := n.cache()
		action, ok := cache.Next(need)
		if !ok {
			return false
		}
		switch h := n.holdings[action.Video]; action.Kind {
		case evict.Shrink, evict.Strip:
			h.shrink()
		case evict.Drop:
			h.forget()
		case evict.Trim:
			if !h.trim(action.Bytes) {
				return false
			}
		}
	}
	return true
}

// shrink leaves only rows, of which it makes one if there are none.
func (h *Holding) shrink() {
	w, rows := h.Node.w, h.rows
	if len(rows) == 0 {
		if rows = []unit.Row{evict.RandomRow(w.rng)}; w.cfg.Scheme.NoCoding {
			rows[0] %= unit.StripeBlocks
		}
	}
	h.blocks, h.rows, h.whole = unit.BlockSet{}, nil, false
	for _, row := range rows {
		h.addRow(row)
	}
	h.recount()
	h.resetLinks()
	h.changed()
}

// window returns how many blocks past a reader fit in the cache.
func (h *Holding) window() int {
	n, layout := h.Node, &h.Video.Layout
	if n.used-h.size+2*layout.Size <= n.Cache {
		return int(layout.Blocks())
	}
	cache, i := n.cache(), slices.Index(n.holdings, h)
	room := cache.Share(i)
	if room >= cache.Videos[i].Full || h.prefix {
		return int(layout.Blocks())
	}
	h.spared, room = evict.Static(room-unit.Bytes(h.kept.Len())*layout.BlockSize, layout.BlockSize, h.static)
	// The policy's least window is in blocks of the node's own size.
	native := h.Video.native
	return max(int(unit.Bytes(evict.Window(room, native, 1))*native/layout.BlockSize), 1)
}

// trim drops about that many bytes of a video that is being watched.
func (h *Holding) trim(bytes unit.Bytes) bool {
	v, layout := h.viewing, &h.Video.Layout
	if v.sched == nil {
		return false
	}
	held := h.blocks.Clone()
	for run := range h.kept.Runs() {
		held.RemoveRun(run)
	}
	at, count := v.playing(), int((bytes+layout.BlockSize-1)/layout.BlockSize)
	victims := evict.Victims(&held, h.spared, []unit.Block{at}, v.window+int(v.read.Block-min(at, v.read.Block)), count)
	// The policy spares the reader's stripe, which is a second on a node but far
	// more with coarse blocks.
	if first, ok := held.Next(0); len(victims) == 0 && ok && first < at {
		victims = []unit.Run{{Start: first, End: first + 1}}
	}
	var lost schedule.Lost
	for _, run := range victims {
		h.blocks.RemoveRun(run)
		h.announce(run, true)
		for b := run.Start; b < run.End; b++ {
			lost.Blocks = append(lost.Blocks, b)
		}
	}
	h.recount()
	h.flush()
	h.tellOrigin(nil, victims)
	v.inbox = append(v.inbox, lost)
	return len(victims) > 0
}
