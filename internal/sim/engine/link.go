package engine

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/supply"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// abandoned is how long a supplier takes to give up a silent receiver.
	abandoned = 30 * time.Second
	// dialTimeout is how long a dial to a node that has gone, or cannot be reached, takes to fail.
	dialTimeout = 5 * time.Second
)

// link is one stream, on which from supplies a video to to. Both ends know it by its handle.
type link struct {
	handle   unit.Peer
	from, to *Node
	delay    time.Duration // one way
	conn     *conn         // nil if there is none, or no more

	// The receiver's end. viewing is nil once it reads no more.
	viewing       *Viewing
	ready, closed bool
	acked         uint64
	out           *ask
	askedAt       unit.Instant // when its last message arrives

	// The supplier's end. source is nil before the hello, and after the close.
	source *Holding
	named  partners.Named
	// rememberedBy is the origin's holding, while it names a receiver that has left.
	rememberedBy *Holding
	// Its welcome arrives at welcomedAt, and its last message at toldAt.
	welcomedAt, toldAt unit.Instant
	newsAt             unit.Instant // when the last announcement leaves
	newsDelay          time.Duration
	servedAt           unit.Instant // when it was last asked for a piece
	carried            unit.Bytes
	windowFree         unit.Instant
}

func (w *World) newLink(from, to *Node) *link {
	l := &link{handle: unit.Peer(len(w.links)), from: from, to: to, delay: oneWay(from, to), newsDelay: exchange.MinNewsDelay}
	w.links = append(w.links, l)
	return l
}

func (l *link) rtt() time.Duration { return 2 * l.delay }

// ask is a receiver's message. Its parts are the supplier's events.
type ask struct {
	link *link
	exchange.Outbox
	acked     supply.Acked
	cancelled supply.Cancelled
	requested supply.Requested
}

// ask returns the message that will leave when the viewer's step ends.
func (l *link) ask() *ask {
	if l.out == nil {
		w := l.to.w
		a := w.asks.get()
		a.link = l
		a.Reset()
		l.out, w.scratch.touched = a, append(w.scratch.touched, l)
	}
	return l.out
}

func (l *link) flush() {
	a := l.out
	a.acked = supply.Acked{Peer: l.handle, Count: l.acked}
	a.cancelled, a.requested = supply.Cancelled{Peer: l.handle, Pieces: a.Cancels}, supply.Requested{Peer: l.handle, Requests: a.Requests}
	l.toSupplier(l.out)
	l.out = nil
}

// toSupplier and toReceiver deliver messages in order.
func (l *link) toSupplier(h handler) {
	w := l.to.w
	l.askedAt = max(l.askedAt, w.control(l.to, l.from))
	w.queue.push(l.askedAt, h)
}

func (l *link) toReceiver(f func(v *Viewing)) {
	w := l.to.w
	l.toldAt = max(l.toldAt, w.control(l.from, l.to))
	w.queue.push(l.toldAt, call(func() {
		if l.viewing != nil {
			f(l.viewing)
		}
	}))
}

func (a *ask) happen() {
	l, n := a.link, a.link.from
	if l.source != nil {
		var missing []exchange.Piece
		a.requested.Requests = slices.DeleteFunc(a.requested.Requests, func(r exchange.Request) bool {
			held := r.Recall || l.source.offers(r.Piece)
			if !held {
				missing = append(missing, r.Piece)
			}
			return !held
		})
		if missing != nil {
			l.refuse(supply.Refuse{Pieces: missing, Reason: exchange.Missing})
		}
		if len(a.requested.Requests) > 0 {
			l.newsDelay, l.servedAt = exchange.NewsDelay(a.requested.Requests), n.w.now
		}
		n.inbox = append(n.inbox, &a.acked, &a.cancelled, &a.requested)
		n.supply()
	}
	n.w.asks.put(a)
}

// hangUp closes the receiver's end.
func (l *link) hangUp() {
	l.viewing, l.closed = nil, true
	if l.to.gone {
		l.to.w.After(abandoned, l.release)
	} else {
		l.toSupplier(call(l.release))
	}
}

// release closes the supplier's end.
func (l *link) release() {
	if h := l.source; h != nil {
		l.source = nil
		h.receivers = slices.DeleteFunc(h.receivers, func(other *link) bool { return other == l })
		if l.from.inbox = append(l.from.inbox, supply.Left{Peer: l.handle}); l.from.IsOrigin() || !l.from.Idle() {
			l.from.supply()
		}
		if s := l.from.supplier; l.from.IsOrigin() && s != nil && s.Remembers(l.handle) {
			l.rememberedBy, h.away[l.to] = h, l
		}
	}
	if l.rememberedBy == nil {
		l.forget()
	}
}

// forget frees the handle of a link that both ends are done with.
func (l *link) forget() {
	if h := l.rememberedBy; h != nil && h.away[l.to] == l {
		delete(h.away, l.to)
	}
	l.rememberedBy = nil
	if l.closed {
		if l.to.w.links[l.handle] = nil; l.conn != nil {
			l.conn.links = slices.DeleteFunc(l.conn.links, func(other *link) bool { return other == l })
		}
	}
}

// reset ends a link from the supplier's side. One that has vanished just falls silent.
func (l *link) reset() {
	if l.release(); !l.from.gone {
		l.toReceiver(func(v *Viewing) { v.lose(l) })
	}
}
