package engine

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/crowd"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	limit = crowd.DefaultLimit
	// trimEvery is how often libp2p's connection manager looks.
	trimEvery = 10 * time.Second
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
	if excess := callee.conns.inbound + 1 - (limit.Inbound() - limit.Spare()); excess > 0 {
		n.w.shed(callee.weigh(func(c *conn) bool { return c.callee == callee }), excess)
	}
	if callee.conns.inbound >= limit.Inbound() {
		n.w.Totals.Refused++
		return nil
	}
	c := &conn{caller: n, callee: callee, opened: at}
	callee.conns.inbound++
	for _, end := range []*Node{n, callee} {
		if end.conns.all = append(end.conns.all, c); len(end.conns.all) > limit.TrimAbove() {
			end.conns.trim.arm(n.w.now.Add(trimEvery))
		}
	}
	return c
}

func (n *Node) trimConns() {
	if len(n.conns.all) <= limit.TrimAbove() {
		return
	}
	if n.w.now.Sub(n.conns.all[len(n.conns.all)-1].opened) < crowd.TrimGrace {
		n.conns.trim.arm(n.w.now.Add(trimEvery))
	}
	old := n.weigh(func(c *conn) bool { return n.w.now.Sub(c.opened) >= crowd.TrimGrace })
	old = slices.DeleteFunc(old, func(c crowd.Caller[*conn]) bool { return c.Protected })
	n.w.shed(old, len(old)-limit.TrimTo())
}

// weigh describes some of n's connections to the policy.
func (n *Node) weigh(among func(*conn) bool) (callers []crowd.Caller[*conn]) {
	for _, c := range n.conns.all {
		if !among(c) {
			continue
		}
		caller := crowd.Caller[*conn]{Conn: c, Age: n.w.now.Sub(c.opened), Load: 1}
		for _, l := range c.links {
			caller.Protected = caller.Protected || l.to == n && l.viewing != nil
			if l.servedAt != 0 && n.w.now.Sub(l.servedAt) < servedLately {
				caller.Served, caller.Value = true, crowd.ServedValue
			}
		}
		callers = append(callers, caller)
	}
	return callers
}

// shed closes up to count of the callers, and the links on them.
func (w *World) shed(callers []crowd.Caller[*conn], count int) {
	for _, caller := range crowd.Displace(callers, count) {
		c := caller.Conn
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
