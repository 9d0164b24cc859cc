package engine

import (
	"slices"

	"github.com/tdht-project/tdht/internal/policy/crowd"
	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/policy/supply"
	"github.com/tdht-project/tdht/internal/unit"
)

// hello is the supplier's side of a new link.
func (l *link) hello(video *Video, at unit.Block, eager bool) {
	n, w := l.from, l.from.w
	h := n.Holding(video)
	if meets := l.to.Reach.Meets(n.Reach); h == nil || l.conn == nil {
		if n.gone || !meets {
			l.toldAt = w.now.Add(dialTimeout)
		}
		l.toReceiver(func(v *Viewing) { v.lose(l) })
		return
	}
	if old := h.away[l.to]; old != nil {
		n.inbox = append(n.inbox, supply.Left{Peer: old.handle})
		old.forget()
	}
	if n.IsOrigin() {
		n.supply() // so that it knows all that it has been told
	}
	joined := schedule.SupplierJoined{Peer: l.handle, RTT: l.rtt(), Uplink: n.share(video), Has: h.shared().Clone(), Rows: h.codedRows()}
	named, holders := l.welcomeList(h, at)
	if mode := w.cfg.Scheme.Origin; n.IsOrigin() && mode <= Generous {
		joined.Origin, joined.Generous, joined.Seeded = true, mode == Generous, n.supplier.Seeded(video.ID, l.to.Reach)
	}
	if mode := w.cfg.Scheme.Origin; mode == Generous || mode == Blind {
		holders = 0
	}
	if holders > 0 && joined.Origin {
		joined.Uplink /= unit.Rate(n.supplier.Rivals(w.now, video.ID))
	}
	var first []exchange.Request
	if eager && n.IsOrigin() {
		first = partners.FirstBlocks(&video.Layout, h.blocks.Has, holders)
		joined.Sending.End = unit.Block(len(first))
	}
	hasRow := len(h.rows) > 0 && !h.Complete()
	l.toReceiver(func(v *Viewing) { v.welcomed(l, joined, hasRow, named) })
	l.welcomedAt = l.toldAt
	l.join(h)
	if len(first) > 0 {
		n.inbox = append(n.inbox, supply.Requested{Peer: l.handle, Requests: first})
	}
	if n.IsOrigin() || len(n.inbox) > maxInbox {
		n.supply()
	}
	if v := h.viewing; v != nil && !w.cfg.Scheme.NoIntroductions {
		v.Tell(partners.Visited{Peer: l.to.Name})
	}
}

// share is the rate that a node tells a newcomer to expect. A real receiver would
// have measured it long before one coarse block is through.
func (n *Node) share(video *Video) unit.Rate {
	var rate unit.Rate
	if n.supplier != nil {
		rate = n.supplier.Uplink()
	}
	if rate == 0 && video.Layout.BlockSize > video.native {
		return n.Uplink
	}
	return rate
}

func (l *link) join(h *Holding) {
	n, video, rtt := l.from, h.Video, l.rtt()
	// The supplier expects an acknowledgement a round trip after it sends. A coarse
	// block that waits at a slower downlink would look like a congested uplink.
	if down := l.to.Downlink; down > 0 && down < n.Uplink {
		rtt += wireTime(video.Layout.BlockSize-video.native, down)
	}
	l.source, h.receivers = h, append(h.receivers, l)
	n.inbox = append(n.inbox, supply.Joined{
		Peer: l.handle, Video: video.ID, Layout: &video.Layout, Origin: n.IsOrigin(), Shares: !n.w.cfg.Scheme.KeptOnly, RTT: rtt, Reach: l.to.Reach,
	})
}

// enrol tells an origin of a copy that was fetched in history.
func (w *World) enrol(h *Holding) {
	origin := h.Video.Origin
	c := h.Node.call(origin, w.now.Add(-crowd.TrimGrace))
	if c == nil {
		return
	}
	h.origin = w.newLink(origin, h.Node)
	c.carry(h.origin)
	h.origin.join(origin.Holding(h.Video))
	origin.inbox = append(origin.inbox, supply.Announced{Peer: h.origin.handle, Added: slices.Collect(h.blocks.Runs())})
}

// welcomeList returns the peers that a supplier names to a newcomer, and how many
// of them are known to hold the block at.
func (l *link) welcomeList(h *Holding, at unit.Block) (named []partners.Introduction, holders int) {
	if w := l.from.w; l.from.IsOrigin() {
		b := min(at, h.Video.Layout.Blocks()-1)
		handles := l.from.supplier.Introduce(w.now, h.Video.ID, l.to.Reach, b, partners.NamedByOrigin)
		if w.cfg.Scheme.AnyHolders {
			handles = l.anyHolders(h, b, len(handles))
		}
		return l.name(h.Video, handles, at, true), len(handles)
	}
	if v, w := h.viewing, l.to.w; v != nil && v.machine != nil {
		for _, p := range v.machine.Introduce(l.to.Name, func(p partners.ID) bool { return l.to.Reach.Meets(w.Named(p).Reach) }) {
			named = append(named, partners.Introduction{Peer: p, Reach: w.Named(p).Reach})
		}
	}
	return named, 0
}

// anyHolders draws n of an origin's receivers that hold b, whenever they came.
func (l *link) anyHolders(h *Holding, b unit.Block, n int) (handles []unit.Peer) {
	for _, i := range l.to.w.rng.Perm(len(h.receivers)) {
		if other := h.receivers[i]; len(handles) < n && l.to.Reach.Meets(other.to.Reach) && l.from.supplier.Received(other.handle, b).End > b {
			handles = append(handles, other.handle)
		}
	}
	return handles
}

// name introduces an origin's other receivers. Unless again is set, it leaves
// out those that it has named lately.
func (l *link) name(video *Video, handles []unit.Peer, at unit.Block, again bool) (named []partners.Introduction) {
	for _, handle := range handles {
		if handle == l.handle || !l.named.Add(handle) && !again {
			continue
		}
		n := l.to.w.links[handle].to
		in := partners.Introduction{Peer: n.Name, Reach: n.Reach, Uplink: n.share(video)}
		if run := l.from.supplier.Received(handle, at); run.Start < run.End {
			in.Has = []unit.Run{run}
		}
		named = append(named, in)
	}
	return named
}

func (v *Viewing) welcomed(l *link, joined schedule.SupplierJoined, hasRow bool, named []partners.Introduction) {
	if l.ready = true; l == v.origin {
		v.hold.tellOrigin(slices.Collect(v.hold.blocks.Runs()), nil)
	}
	if l != v.origin || v.w.cfg.Scheme.Origin != Restricted {
		v.inbox = append(v.inbox, joined)
	}
	v.Tell(partners.Answered{Peer: l.from.Name, Rows: hasRow})
	v.introduce(l, named, false)
	v.react()
}

func (v *Viewing) introduce(from *link, named []partners.Introduction, locating bool) {
	if len(named) > 0 && !v.w.cfg.Scheme.NoIntroductions {
		v.Tell(partners.Introduced{From: from.from.Name, Peers: named, Locating: locating})
	}
}
