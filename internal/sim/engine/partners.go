package engine

import (
	"iter"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	partners      = 8
	maxLinks      = 48
	namedByOrigin = partners * 3 / 4
	namedByPeer   = 3
	eagerBytes    = 48 * unit.KiB
	enoughHolders = 4
	restAfter     = 10 * time.Second
	// idleSwarms is how many videos a node stays known to the origins of, once watched.
	idleSwarms = 32
)

// Partner is a supplier of a viewing.
type Partner struct {
	Node *Node
	// Useful says that it has something of interest, or is still being dialled.
	Useful bool
	// Rows says that it holds rows of the video.
	Rows bool
}

// Partners yields the viewing's suppliers, without the origin.
func (v *Viewing) Partners() iter.Seq[Partner] {
	return func(yield func(Partner) bool) {
		for _, l := range v.links {
			if l != v.origin && !yield(Partner{l.from, !l.ready || v.sched.Useful(l.handle), l.hasRow}) {
				return
			}
		}
	}
}

// Members yields the peers that it fetches from or supplies. Some may come twice.
func (v *Viewing) Members() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		for _, l := range v.links {
			if l != v.origin && l.ready && !yield(l.from) {
				return
			}
		}
		for _, l := range v.hold.receivers {
			if !yield(l.to) {
				return
			}
		}
	}
}

// Linked reports whether n is the viewer itself, a partner, or being dialled.
func (v *Viewing) Linked(n *Node) bool { return n == v.Node || v.linkTo(n) != nil }

// Offer dials n as a partner.
func (v *Viewing) Offer(n *Node) { v.dial(n) }

// Drop ends a partnership.
func (v *Viewing) Drop(n *Node) {
	if l := v.linkTo(n); l != nil {
		v.unlink(l)
	}
}

func (v *Viewing) linkTo(n *Node) *link {
	for _, l := range v.links {
		if l.from == n {
			return l
		}
	}
	return nil
}

func (v *Viewing) hasRoom(n int) bool {
	for _, l := range v.links {
		if l != v.origin && !l.hasRow {
			n--
		}
	}
	return n > 0
}

func (v *Viewing) dial(n *Node) *link {
	if v.sched == nil || v.Linked(n) {
		return nil
	}
	if len(v.links) >= maxLinks {
		i := slices.IndexFunc(v.links, func(l *link) bool { return l.ready && l != v.origin && !v.sched.Useful(l.handle) })
		if i < 0 {
			return nil
		}
		v.unlink(v.links[i])
	}
	l := v.w.newLink(n, v.Node)
	l.viewing, v.links = v, append(v.links, l)
	if !slices.ContainsFunc(v.hold.receivers, func(back *link) bool { return back.to == n }) {
		l.askedAt = v.w.control(v.Node, n).Add(l.rtt()) // a new connection's handshake
	}
	at, fresh := v.hold.blocks.NextAbsent(v.playing()), v.hold.size == 0 && len(v.links) == 1
	l.toSupplier(call(func() { l.hello(v.Video, at, fresh && at == 0) }))
	return l
}

func (v *Viewing) unlink(l *link) {
	v.links = slices.DeleteFunc(v.links, func(other *link) bool { return other == l })
	v.inbox = append(v.inbox, schedule.SupplierLeft{Peer: l.handle})
	v.soon(v.w.now)
	l.hangUp()
}

// restrict shows the scheduler a Restricted origin only while it may be used.
func (v *Viewing) restrict() {
	next := v.hold.blocks.NextAbsent(v.playing())
	if v.origin == nil || !v.origin.ready || next >= v.Video.Layout.Blocks() {
		return
	}
	admit := !v.partnerHolds(next) && (v.admitted || !slices.ContainsFunc(v.links, func(l *link) bool { return !l.ready }))
	switch {
	case admit && !v.admitted:
		v.inbox = append(v.inbox, schedule.SupplierJoined{
			Peer: v.origin.handle, RTT: v.origin.rtt(), Uplink: v.Video.Origin.Uplink, Has: unit.SetOf(unit.Run{End: v.Video.Layout.Blocks()}),
		})
	case !admit && v.admitted:
		v.inbox = append(v.inbox, schedule.SupplierLeft{Peer: v.origin.handle})
	}
	v.admitted = admit
}

func (v *Viewing) partnerHolds(b unit.Block) bool {
	return slices.ContainsFunc(v.links, func(l *link) bool { return l != v.origin && l.source != nil && l.source.shared().Has(b) })
}

// rest lets the peers go once there has been nothing to fetch for a while.
func (v *Viewing) rest() {
	if v.Incomplete() {
		v.busyAt = v.w.now
	}
	if v.w.now.Sub(v.busyAt) <= restAfter {
		return
	}
	for i := len(v.links) - 1; i >= 0; i-- {
		if l := v.links[i]; l != v.origin && v.w.now.Sub(l.since) > restAfter {
			v.unlink(l)
		}
	}
}
