package exchange

import (
	"slices"
	"time"
)

const (
	// MinNewsDelay is the least that new blocks wait for a piece to be announced with.
	MinNewsDelay = 100 * time.Millisecond
	// MaxNewsDelay bounds the wait, which doubles each time that the receiver asks for none of them.
	MaxNewsDelay = 32 * MinNewsDelay
	// relaxedNews is the wait for a receiver that has plenty stored.
	relaxedNews = 8 * MinNewsDelay
	// fewReceivers cost little to tell, however often.
	fewReceivers = 2
	// newsShare is the part of a receiver's buffer that it can spare for that wait.
	newsShare = 25
	// OriginNews is how often an origin hears what a receiver has got from others.
	OriginNews = time.Second
)

// NewsDelay returns how long new blocks may wait for a receiver that has just made these requests.
func NewsDelay(requests []Request) time.Duration {
	delay := relaxedNews
	for _, r := range requests {
		delay = min(delay, r.Due/newsShare)
	}
	return max(delay, MinNewsDelay)
}

// LeastNewsDelay returns the wait for all of a supplier's receivers. Those who are short of
// data hear of each block alone, which costs more processor time than sending it. When that
// time is what they are short for, it would keep them so. contended may be nil.
func LeastNewsDelay(receivers int, contended func() bool) time.Duration {
	if receivers > fewReceivers && contended != nil && contended() {
		return relaxedNews
	}
	return 0
}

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
