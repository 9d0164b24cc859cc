package engine

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/supply"
	"github.com/tdht-project/tdht/internal/unit"
)

// These, and the constants of partners.go, are the transfer protocol's.
const (
	// New blocks are announced with the next piece, or else after a delay that
	// doubles while the receiver asks for nothing.
	minNewsDelay = 100 * time.Millisecond
	maxNewsDelay = 8 * minNewsDelay
	// originNews is how often the origin hears what a viewer has got.
	originNews = time.Second
	// A receiver gives up a silent supplier after dead, and a supplier a silent
	// receiver after abandoned.
	dead      = 7 * time.Second
	abandoned = 30 * time.Second
	// dialTimeout is how long a dial to a node that has gone takes to fail.
	dialTimeout = 5 * time.Second
)

// link is one stream, on which from supplies a video to to. Both ends know it by its handle.
type link struct {
	handle   unit.Peer
	from, to *Node
	delay    time.Duration // one way

	// The receiver's end. viewing is nil once it reads no more.
	viewing       *Viewing
	ready, hasRow bool
	closed        bool
	since         unit.Instant
	acked         uint64
	out           *ask
	askedAt       unit.Instant // when its last message arrives

	// The supplier's end. source is nil before the hello, and after the close.
	source *Holding
	named  []unit.Peer
	// Its welcome arrives at welcomedAt, and its last message at toldAt.
	welcomedAt, toldAt unit.Instant
	newsAt             unit.Instant // when the last announcement leaves
	newsDelay          time.Duration
	carried            unit.Bytes
	windowFree         unit.Instant
}

func (w *World) newLink(from, to *Node) *link {
	l := &link{handle: unit.Peer(len(w.links)), from: from, to: to, delay: oneWay(from, to), since: w.now, newsDelay: minNewsDelay}
	w.links = append(w.links, l)
	return l
}

func (l *link) rtt() time.Duration { return 2 * l.delay }

// ask is a receiver's message. Its parts are the supplier's events.
type ask struct {
	link      *link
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
		a.cancelled = supply.Cancelled{Peer: l.handle, Pieces: a.cancelled.Pieces[:0]}
		a.requested = supply.Requested{Peer: l.handle, Requests: a.requested.Requests[:0]}
		l.out, w.scratch.touched = a, append(w.scratch.touched, l)
	}
	return l.out
}

func (l *link) cancel(p exchange.Piece) {
	a := l.ask()
	left := true
	a.requested.Requests = slices.DeleteFunc(a.requested.Requests, func(r exchange.Request) bool {
		left = left && (r.Piece != p || r.Recall)
		return r.Piece == p
	})
	if left {
		a.cancelled.Pieces = append(a.cancelled.Pieces, p)
	}
}

func (l *link) flush() {
	l.out.acked = supply.Acked{Peer: l.handle, Count: l.acked}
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
			l.newsDelay = minNewsDelay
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
		if l.from.inbox = append(l.from.inbox, supply.Left{Peer: l.handle}); !l.from.Idle() {
			l.from.supply()
		}
	}
	if l.closed {
		l.to.w.links[l.handle] = nil
	}
}

// reset ends a link from the supplier's side.
func (l *link) reset() {
	l.release()
	if l.from.gone {
		l.to.w.After(dead, func() {
			if l.viewing != nil {
				l.viewing.lose(l)
			}
		})
		return
	}
	l.toReceiver(func(v *Viewing) { v.lose(l) })
}

func (v *Viewing) lose(l *link) {
	v.unlink(l)
	v.react()
}
