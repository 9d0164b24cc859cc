package exchange

import (
	"slices"
	"time"
)

const (
	// MinNewsDelay is how long new blocks wait for a piece to be announced with.
	MinNewsDelay = 100 * time.Millisecond
	// MaxNewsDelay is the longest that the delay gets.
	// MaxNewsDelay bounds it. It doubles each time that the receiver asks for none of them.
	MaxNewsDelay = 8 * MinNewsDelay
	// OriginNews is how often an origin hears what a receiver has got from others.
	OriginNews = time.Second
)

// Outbox is what a receiver has yet to send to one supplier. Cancels apply first.
type Outbox struct {
	Cancels  []Piece
	Requests []Request
}

// Cancel withdraws the requests for p. One that has not left needs no message.
func (o *Outbox) Cancel(p Piece) {
	left := true
	o.Requests = slices.DeleteFunc(o.Requests, func(r Request) bool {
		left = left && (r.Piece != p || r.Recall)
		return r.Piece == p
	})
	if left && len(o.Cancels) < 4*MaxQueued {
		o.Cancels = append(o.Cancels, p)
	}
}

// Reset empties the outbox, and keeps its memory.
func (o *Outbox) Reset() { o.Cancels, o.Requests = o.Cancels[:0], o.Requests[:0] }
