package engine

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/supply"
	"github.com/tdht-project/tdht/internal/unit"
)

// Holding is what one node stores of one video.
type Holding struct {
	Node  *Node
	Video *Video

	blocks unit.BlockSet
	// rows are coded, or else originals, whose blocks are in blocks as well.
	rows       []unit.Row
	kept, show unit.BlockSet // what Viewing.Keep asked for, and the part that is stored
	// static is what Viewing.Spare asked for, and spared the part that there is room for.
	static, spared []unit.Run
	size           unit.Bytes
	heat           evict.Heat
	// whole says that it has blocks besides its rows.
	whole, prefix, pushed, forgotten bool

	viewing   *Viewing
	receivers []*link
	away      map[*Node]*link // the receivers that an origin remembers
	// origin is the link on which the origin hears of added and dropped blocks.
	origin *link
	added  []unit.Run
}

// Blocks returns the stored blocks. The caller must not change them.
func (h *Holding) Blocks() *unit.BlockSet { return &h.blocks }

// Rows returns the stored rows. The caller must not change them.
func (h *Holding) Rows() []unit.Row { return h.rows }

// Complete reports whether every block is stored.
func (h *Holding) Complete() bool { return h.blocks.HasRun(unit.Run{End: h.Video.Layout.Blocks()}) }

// Prefix reports whether it is only a prefetched start.
func (h *Holding) Prefix() bool { return h.prefix }

// Shares reports whether partners are offered all of run.
func (h *Holding) Shares(run unit.Run) bool { return h.shared().HasRun(run) }

// Forgotten reports whether it has left the cache.
func (h *Holding) Forgotten() bool { return h.forgotten }

func (n *Node) hold(v *Video) *Holding {
	h := n.Holding(v)
	if h == nil {
		h = &Holding{Node: n, Video: v}
		n.holdings = append(n.holdings, h)
	}
	return h
}

func (h *Holding) shared() *unit.BlockSet {
	if h.Node.w.cfg.Scheme.KeptOnly && !h.Node.IsOrigin() {
		return &h.show
	}
	return &h.blocks
}

func (h *Holding) codedRows() []unit.Row {
	return slices.DeleteFunc(slices.Clone(h.rows), func(r unit.Row) bool { return !r.Coded() })
}

func (h *Holding) offers(p exchange.Piece) bool {
	if p.Row.Coded() {
		return slices.Contains(h.rows, p.Row)
	}
	return h.shared().Has(p.Block())
}

func (h *Holding) use() { h.heat = h.heat.Use(time.Duration(h.Node.w.now)) }

func (h *Holding) open(v *Viewing) {
	h.viewing, h.prefix = v, v.prefetching() && (h.prefix || h.size == 0)
	h.use()
	h.leaveOrigin()
}

func (h *Holding) close() {
	n := h.Node
	h.flush()
	h.viewing = nil
	switch {
	case n.w.cfg.Scheme.NoCache || h.size == 0:
		h.forget()
	default:
		if n.idle = append(n.idle, h); len(n.idle) > partners.IdleVideos {
			n.idle[0].leaveOrigin()
		}
		h.changed()
	}
}

func (h *Holding) leaveOrigin() {
	h.Node.idle = slices.DeleteFunc(h.Node.idle, func(other *Holding) bool { return other == h })
	if h.origin != nil {
		h.origin.hangUp()
		h.origin = nil
	}
}

func (h *Holding) changed() {
	if w := h.Node.w; w.Discovery != nil && !w.history && !h.Node.gone {
		w.Discovery.Changed(h)
	}
}

func (h *Holding) grow(by unit.Bytes) {
	h.size += by
	h.Node.used += by
	h.Video.Held += by
}

func (h *Holding) keep(runs []unit.Run) {
	for _, run := range runs {
		h.kept.AddRun(run)
		for b := run.Start; b < run.End && h.Node.w.cfg.Scheme.KeptOnly; b++ {
			if h.blocks.Has(b) {
				h.announce(unit.Run{Start: b, End: b + 1}, false)
			}
		}
	}
}

// store adds a block that has arrived, if room can be made.
func (h *Holding) store(b unit.Block) bool {
	size := h.Video.Layout.Len(b)
	if !h.Node.makeRoom(size) {
		return false
	}
	h.blocks.Add(b)
	h.whole = true
	h.grow(size)
	h.announce(unit.Run{Start: b, End: b + 1}, false)
	if n := len(h.added) - 1; n >= 0 && h.added[n].End == b {
		h.added[n].End++
	} else {
		h.added = append(h.added, unit.Run{Start: b, End: b + 1})
	}
	if h.size >= h.Video.Layout.Size && h.Complete() {
		h.changed()
	}
	return true
}

// fill stores as much of the end of run as fits, with no transfer.
func (h *Holding) fill(run unit.Run) {
	layout := &h.Video.Layout
	run.Start = run.End - min(run.End-run.Start, unit.Block(h.window()))
	var need unit.Bytes
	for b := h.blocks.NextAbsent(run.Start); b < run.End; b = h.blocks.NextAbsent(b + 1) {
		need += layout.Len(b)
	}
	if h.Node.makeRoom(need) {
		h.blocks.AddRun(run)
		h.whole = true
		h.recount()
	}
}

// storeRow adds a pushed row, if room can be made.
func (h *Holding) storeRow(row unit.Row) bool {
	h.use()
	if !h.Node.makeRoom(h.Video.Layout.RowSize()) || h.forgotten {
		if h.size == 0 && h.viewing == nil {
			h.forget()
		}
		return false
	}
	h.pushed = true
	h.addRow(row)
	h.recount()
	h.changed()
	return true
}

func (h *Holding) addRow(row unit.Row) {
	h.rows = append(h.rows, row)
	for b := unit.Block(row); !row.Coded() && b < h.Video.Layout.Blocks(); b += unit.StripeBlocks {
		h.blocks.Add(b)
	}
}

func (h *Holding) recount() {
	layout := &h.Video.Layout
	size := unit.Bytes(h.blocks.Len())*layout.BlockSize + unit.Bytes(len(h.codedRows()))*layout.RowSize()
	if last := layout.Blocks() - 1; h.blocks.Has(last) {
		size -= layout.BlockSize - layout.Len(last)
	}
	h.grow(size - h.size)
}

func (h *Holding) announce(run unit.Run, dropped bool) {
	if h.Node.w.cfg.Scheme.KeptOnly {
		if dropped || !h.kept.Has(run.Start) {
			return
		}
		h.show.AddRun(run)
	}
	for _, l := range h.receivers {
		if l.viewing != nil {
			l.viewing.hear(l, run, dropped)
		}
	}
}

func (h *Holding) flush() {
	if h.added != nil {
		h.tellOrigin(h.added, nil)
		h.added = nil
	}
}

// tellOrigin needs no step of the origin's, which has nothing to do about it.
func (h *Holding) tellOrigin(added, dropped []unit.Run) {
	if l := h.origin; l != nil && !h.Node.gone && len(added)+len(dropped) > 0 {
		l.toSupplier(call(func() {
			if l.from.inbox = append(l.from.inbox, supply.Announced{Peer: l.handle, Added: added, Dropped: dropped}); len(l.from.inbox) > maxInbox {
				l.from.supply()
			}
		}))
	}
}

func (h *Holding) forget() {
	if h.forgotten {
		return
	}
	n := h.Node
	h.grow(-h.size)
	h.forgotten, h.blocks, h.show, h.rows = true, unit.BlockSet{}, unit.BlockSet{}, nil
	n.holdings = slices.DeleteFunc(n.holdings, func(other *Holding) bool { return other == h })
	h.resetLinks()
	h.changed()
}

func (h *Holding) resetLinks() {
	h.leaveOrigin()
	for len(h.receivers) > 0 {
		h.receivers[0].reset()
	}
}
