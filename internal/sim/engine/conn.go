package engine

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// These are the node's limits on connections, from package network.
const (
	// A caller is refused at maxInbound. Above crowdedAbove it displaces an older one
	// that has had startGrace.
	maxInbound   = 384
	crowdedAbove = 320
	startGrace   = 5 * time.Second
	// Every trimEvery, a node with more than trimAbove connections closes all but trimTo
	// of those that have had trimGrace.
	trimAbove = 192
	trimTo    = 128
	trimGrace = 30 * time.Second
	trimEvery = 10 * time.Second
	// crowd is how many viewers of one video an origin keeps.
	crowd = 32
	// servedLately is how long after its last request a receiver is among the last to go.
	servedLately = 10 * time.Second
)

// conn is a connection. It carries links both ways, and outlasts them.
type conn struct {
	caller, callee *Node
	// It was dialled at opened, and its handshake ends at readyAt.
	opened, readyAt unit.Instant
	links           []*link
}

// conns are a node's connections, oldest first.
type conns struct {
	all     []*conn
	inbound int
	trim    timer
}

// connTo returns n's connection with other, or nil.
func (n *Node) connTo(other *Node) *conn {
	if len(other.conns.all) < len(n.conns.all) {
		n, other = other, n
	}
	for _, c := range n.conns.all {
		if c.caller == other || c.callee == other {
			return c
		}
	}
	return nil
}

// connect puts l on a connection, unless its supplier has gone, is out of reach or is full.
func (l *link) connect() {
	w := l.to.w
	c := l.to.connTo(l.from)
	if c == nil {
		l.askedAt = w.handshake(l.to, l.from)
		if c = l.to.call(l.from, w.now); c == nil {
			return
		}
		c.readyAt = l.askedAt
	}
	l.askedAt = c.readyAt
	c.carry(l)
}

func (c *conn) carry(l *link) { l.conn, c.links = c, append(c.links, l) }

func (n *Node) call(callee *Node, at unit.Instant) *conn {
	if callee.gone || !n.Reach.Meets(callee.Reach) {
		return nil
	}
	if excess := callee.conns.inbound + 1 - crowdedAbove; excess > 0 {
		callers := slices.DeleteFunc(callee.expendable(startGrace), func(c *conn) bool { return c.callee != callee })
		n.w.shed(callers, excess)
	}
	if callee.conns.inbound >= maxInbound {
		n.w.Totals.Refused++
		return nil
	}
	c := &conn{caller: n, callee: callee, opened: at}
	callee.conns.inbound++
	for _, end := range []*Node{n, callee} {
		if end.conns.all = append(end.conns.all, c); len(end.conns.all) > trimAbove {
			end.conns.trim.arm(n.w.now.Add(trimEvery))
		}
	}
	return c
}

func (n *Node) trimConns() {
	if len(n.conns.all) <= trimAbove {
		return
	}
	if n.w.now.Sub(n.conns.all[len(n.conns.all)-1].opened) < trimGrace {
		n.conns.trim.arm(n.w.now.Add(trimEvery))
	}
	old := n.expendable(trimGrace)
	n.w.shed(old, len(old)-trimTo)
}

// expendable returns the connections that have had grace, and that n fetches nothing
// through: first the idle, and among equals the oldest.
func (n *Node) expendable(grace time.Duration) []*conn {
	var idle, served []*conn
	for _, c := range n.conns.all {
		switch {
		case n.w.now.Sub(c.opened) < grace, slices.ContainsFunc(c.links, func(l *link) bool { return l.to == n && l.viewing != nil }):
		case slices.ContainsFunc(c.links, func(l *link) bool { return l.servedAt != 0 && n.w.now.Sub(l.servedAt) < servedLately }):
			served = append(served, c)
		default:
			idle = append(idle, c)
		}
	}
	return append(idle, served...)
}

// shed closes the first count of cs, and the links on them.
func (w *World) shed(cs []*conn, count int) {
	for _, c := range cs[:min(max(count, 0), len(cs))] {
		w.Totals.Displaced++
		c.forget()
		for _, l := range slices.Clone(c.links) {
			if l.conn = nil; l.source != nil {
				l.reset()
			}
		}
	}
}

// forget takes c from both its ends.
func (c *conn) forget() {
	c.callee.conns.inbound--
	for _, end := range []*Node{c.caller, c.callee} {
		end.conns.all = slices.DeleteFunc(end.conns.all, func(other *conn) bool { return other == c })
	}
}
