package engine

import (
	"slices"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/policy/supply"
	"github.com/tdht-project/tdht/internal/unit"
)

// introduction names a peer, with what it is said to hold.
type introduction struct {
	node *Node
	has  unit.Run
}

// hello is the supplier's side of a new link.
func (l *link) hello(video *Video, at unit.Block, eager bool) {
	n, w := l.from, l.from.w
	h := n.Holding(video)
	if h == nil {
		if n.gone {
			l.toldAt = w.now.Add(dialTimeout)
		}
		l.toReceiver(func(v *Viewing) { v.lose(l) })
		return
	}
	if n.IsOrigin() {
		n.supply() // so that it knows all that it has been told
	}
	joined := schedule.SupplierJoined{Peer: l.handle, RTT: l.rtt(), Uplink: n.share(video), Has: h.shared().Clone(), Rows: h.codedRows()}
	named, holders := l.welcomeList(h, at)
	if mode := w.cfg.Scheme.Origin; n.IsOrigin() && mode <= Generous {
		joined.Origin, joined.Generous, joined.Seeded = true, mode == Generous, n.supplier.Seeded(video.ID, unit.ReachUnknown)
	}
	var first []exchange.Request
	if eager && n.IsOrigin() && (holders < enoughHolders || w.cfg.Scheme.Origin == Generous || w.cfg.Scheme.Origin == Blind) {
		for b := unit.Block(0); video.Layout.Offset(b) < eagerBytes && h.blocks.Has(b); b++ {
			first = append(first, exchange.Request{Piece: exchange.Original(b), Hurry: true, Fallback: exchange.Rescue})
			joined.Sending.End++
		}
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
	if v := h.viewing; v != nil && !w.cfg.Scheme.NoIntroductions && v.hasRoom(partners) && v.Incomplete() {
		v.dial(l.to)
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
		Peer: l.handle, Video: video.ID, Layout: &video.Layout, Origin: n.IsOrigin(), Shares: !n.w.cfg.Scheme.KeptOnly, RTT: rtt,
	})
}

// enrol tells an origin of a copy that was fetched in history.
func (w *World) enrol(h *Holding) {
	origin := h.Video.Origin
	h.origin = w.newLink(origin, h.Node)
	h.origin.join(origin.Holding(h.Video))
	origin.inbox = append(origin.inbox, supply.Announced{Peer: h.origin.handle, Added: slices.Collect(h.blocks.Runs())})
}

// welcomeList returns the peers that a supplier names to a newcomer, and how many
// of them are known to hold the block at.
func (l *link) welcomeList(h *Holding, at unit.Block) (named []introduction, holders int) {
	if l.from.IsOrigin() {
		handles := l.from.supplier.Introduce(l.from.w.now, h.Video.ID, unit.ReachUnknown, min(at, h.Video.Layout.Blocks()-1), namedByOrigin)
		return l.name(handles, at, true), len(handles)
	}
	if h.viewing != nil {
		for _, other := range slices.Backward(h.viewing.links) {
			if other.ready && !other.from.IsOrigin() && other.from != l.to && len(named) < namedByPeer {
				named = append(named, introduction{node: other.from})
			}
		}
	}
	return named, 0
}

// name introduces an origin's other receivers. Unless again is set, it leaves
// out those that it has named lately.
func (l *link) name(handles []unit.Peer, at unit.Block, again bool) (named []introduction) {
	for _, handle := range handles {
		if handle != l.handle && (again || !slices.Contains(l.named, handle)) {
			l.named = append(l.named[max(0, len(l.named)-maxLinks):], handle)
			named = append(named, introduction{l.to.w.links[handle].to, l.from.supplier.Received(handle, at)})
		}
	}
	return named
}

func (v *Viewing) welcomed(l *link, joined schedule.SupplierJoined, hasRow bool, named []introduction) {
	l.ready, l.hasRow = true, hasRow
	room := partners * 3 / 4
	switch {
	case l == v.origin:
		room = partners
		v.hold.tellOrigin(slices.Collect(v.hold.blocks.Runs()), nil)
	case hasRow:
		room = maxLinks
	}
	if l != v.origin || v.w.cfg.Scheme.Origin != Restricted {
		v.inbox = append(v.inbox, joined)
	}
	v.introduce(l, named, room)
	v.react()
}

func (v *Viewing) introduce(from *link, named []introduction, room int) {
	if len(named) == 0 || v.w.cfg.Scheme.NoIntroductions || !v.Incomplete() {
		return
	}
	for _, in := range named {
		if !v.hasRoom(room) {
			return
		}
		if l := v.dial(in.node); l != nil && in.has.Start < in.has.End {
			v.inbox = append(v.inbox, schedule.SupplierJoined{
				Peer: l.handle, Pending: true, RTT: from.rtt(), Uplink: in.node.share(v.Video), Has: unit.SetOf(in.has),
			})
		}
	}
}
