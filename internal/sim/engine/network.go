package engine

import (
	"math"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// Overhead is the bytes on the wire for each byte of video: IP, UDP and QUIC headers.
	Overhead = 1.045
	// greeting is what each end of a new connection sends: keys, a certificate and identify.
	greeting = 6 * unit.KiB
	// lineBuffer is the most that a line queues before it drops packets.
	lineBuffer = 150 * time.Millisecond
	// firstFlight is QUIC's initial congestion window.
	firstFlight = 40 * unit.KiB
)

// Transfer is a piece that has arrived.
type Transfer struct {
	From, To *Node
	Size     unit.Bytes
	// It was handed to the transport at Queued, and its last byte left at Left.
	Queued, Left, Arrived unit.Instant
}

func oneWay(a, b *Node) time.Duration { return a.delay + b.delay }

// control returns when a small message that is sent now arrives.
func (w *World) control(from, to *Node) unit.Instant { return w.now.Add(w.trip(from, to)) }

// trip is a small message's time on its way. It waits behind the packets that the
// uplink has queued, but not behind whole blocks.
func (w *World) trip(from, to *Node) time.Duration {
	return oneWay(from, to) + min(max(from.upFree.Sub(w.now), 0), lineBuffer)
}

// handshake returns when the handshake of a new connection ends. A hole is punched on
// the word of a node that knows both ends, which takes a round trip.
func (w *World) handshake(from, to *Node) unit.Instant {
	for _, n := range []*Node{from, to} {
		n.upFree = max(n.upFree, w.now).Add(wireTime(greeting, n.Uplink))
	}
	at := w.now.Add(2*w.trip(from, to) + w.trip(to, from))
	if to.Reach != unit.ReachOpen {
		at = at.Add(w.cfg.RTT)
	}
	return at
}

func wireTime(size unit.Bytes, r unit.Rate) time.Duration { return (r / Overhead).Time(size) }

// flight is a piece on its way. An uplink sends whole pieces in turn at its full
// rate, and so does a downlink, which starts on a piece no sooner than its first byte.
type flight struct {
	Transfer
	firstByte unit.Instant
	queued    bool // at the downlink

	// It is a piece on a link, or else part of a pushed row.
	link   *link
	piece  exchange.Piece
	more   bool // of its burst follow
	pushed func(ok bool)
}

// transmit sends size bytes, whose last may not leave before notBefore.
func (w *World) transmit(from, to *Node, size unit.Bytes, notBefore unit.Instant) *flight {
	start := max(w.now, from.upFree)
	from.upFree = start.Add(wireTime(size, from.Uplink))
	f := w.flights.get()
	*f = flight{Transfer: Transfer{From: from, To: to, Size: size, Queued: w.now, Left: from.upFree}, firstByte: start.Add(oneWay(from, to))}
	w.Totals.Sent += size
	w.Totals.Travelling += size
	if from.IsOrigin() {
		w.Totals.OriginSent += size
	}
	w.queue.push(max(f.Left, notBefore).Add(oneWay(from, to)), f)
	return f
}

// slowStart returns when a window that doubles each round trip lets size more bytes through.
func (l *link) slowStart(size unit.Bytes) unit.Instant {
	rounds := math.Log2(1 + float64(size)/float64(firstFlight+l.carried))
	l.carried += size
	l.windowFree = max(l.windowFree, l.to.w.now).Add(time.Duration(rounds * float64(l.rtt())))
	return l.windowFree
}

func (f *flight) happen() {
	to, w := f.To, f.To.w
	lost := to.gone || f.From.gone && f.From.goneAt < f.Left || f.link != nil && f.link.viewing == nil
	if !lost && !f.queued && to.Downlink > 0 {
		f.queued = true
		if to.downFree = max(to.downFree, f.firstByte).Add(wireTime(f.Size, to.Downlink)); to.downFree > w.now {
			w.queue.push(to.downFree, f)
			return
		}
	}
	w.Totals.Travelling -= f.Size
	if lost {
		w.Totals.Lost += f.Size
	} else {
		w.Totals.Received += f.Size
		if f.From.IsOrigin() {
			w.Totals.FromOrigin += f.Size
		}
		if f.Arrived = w.now; w.cfg.Trace != nil {
			w.cfg.Trace(f.Transfer)
		}
	}
	switch {
	case f.link == nil:
		f.pushed(!lost)
	case !lost:
		f.link.viewing.received(f)
	}
	w.flights.put(f)
}

// Push sends one row from a video's origin to a volunteer, a block at a time,
// and then calls done.
func (w *World) Push(v *Video, row unit.Row, to *Node, done func(stored bool)) {
	left := v.Layout.Stripes()
	var next func(bool)
	next = func(ok bool) {
		if ok && left > 0 && !w.history {
			left--
			w.transmit(v.Origin, to, v.Layout.BlockSize, 0).pushed = func(ok bool) {
				if ok {
					w.Totals.Pushed += v.Layout.BlockSize
				}
				next(ok)
			}
			return
		}
		done(ok && !to.gone && to.hold(v).storeRow(row))
	}
	next(true)
}
