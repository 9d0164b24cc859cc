package supply

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// MaxFlight is the most pieces that a receiver has unacknowledged.
const MaxFlight = 256

const (
	// The uplink is offered this many times its measured rate. The excess finds
	// more capacity where there is some, and is a short queue where there is not.
	// Hurried requests get more, so that they never wait for unhurried ones.
	calmGain  = 1.15
	hurryGain = 1.75
	// guess is where the estimate starts, and floor keeps it from starving itself.
	guess unit.Rate = 600e3
	floor unit.Rate = 32e3
	// jitter is added to every round trip: acknowledgements queue too.
	jitter = 15 * time.Millisecond
	// defaultDelay stands in for a round trip that is not known yet.
	defaultDelay = 50 * time.Millisecond
	// firstWindow stays a round trip ahead of a new connection's slow start.
	firstWindow = 128 * unit.KiB
	// maxWindow bounds what one receiver can make us hold in transport buffers.
	maxWindow = 8 * unit.MiB
	// forget is how fast the estimate falls while the uplink is in full use.
	forget = 4 * time.Second
)

type sent struct {
	piece exchange.Piece
	at    unit.Instant
	// The link's count at that time, and when it got there. Measuring from then
	// keeps a bunch of late acknowledgements from looking like speed.
	acked unit.Bytes
	since unit.Instant
}

// link estimates the uplink from acknowledgements, as the best recent rate.
type link struct {
	limit    unit.Rate
	best     unit.Rate
	acked    unit.Bytes
	sampled  unit.Instant
	full     bool // the last request had to wait for room
	measured bool // it has been full while best was being taken
}

func (l *link) rate() unit.Rate {
	rate := max(l.best, floor)
	if !l.measured {
		rate = max(rate, guess)
	}
	if l.limit > 0 {
		return min(rate, l.limit)
	}
	return rate
}

// known returns the rate if it is more than a guess, and otherwise 0.
func (l *link) known() unit.Rate {
	switch {
	case l.measured:
		return l.rate()
	case l.limit > 0 && l.limit < guess:
		return l.limit
	}
	return 0
}

// hasRoom reports whether another piece may go, given the rate already on offer.
func (l *link) hasRoom(load float64, hurry bool) bool {
	gain := calmGain
	if hurry {
		gain = hurryGain
	}
	l.full = load >= gain*float64(l.rate())
	return !l.full
}

func (l *link) sample(now unit.Instant, f sent) {
	rate := unit.RateOf(l.acked-f.acked, max(now.Sub(f.since), jitter))
	switch {
	case rate > l.best:
		l.best = rate
	case l.full:
		l.best -= (l.best - rate) * unit.Rate(min(now.Sub(l.sampled).Seconds()/forget.Seconds(), 0.25))
	}
	// Less than this is still a connection's slow start.
	l.measured = l.measured || l.full && l.acked > 4*firstWindow
	l.sampled = now
}

// stuck reports whether r has stopped acknowledging, or when it will count as
// such. What it has in flight is then no longer on our uplink.
func (l *link) stuck(now unit.Instant, r *receiver) (at unit.Instant, stuck bool) {
	if len(r.flight) == 0 {
		return never, false
	}
	at = r.flight[0].at.Add(3*r.roundTrip() + 200*time.Millisecond + 4*l.rate().Time(r.layout.BlockSize))
	return at, now >= at
}

func (r *receiver) roundTrip() time.Duration {
	if r.delay == 0 {
		return defaultDelay + jitter
	}
	return r.delay + jitter
}

// load returns the rate, in bytes per second, that r's pieces in flight amount
// to. Its first is free by half, since a block takes time to send as well.
func (r *receiver) load() float64 {
	return (float64(len(r.flight)) - 0.5) * float64(r.layout.BlockSize) / r.roundTrip().Seconds()
}

func (r *receiver) hasRoom() bool {
	window := min(firstWindow+unit.Bytes(r.acked)*r.layout.BlockSize, maxWindow)
	return len(r.flight) < MaxFlight && unit.Bytes(len(r.flight))*r.layout.BlockSize < window
}

func (e Acked) apply(s *Supplier) {
	r := s.receivers[e.Peer]
	if r == nil || e.Count <= r.acked || len(r.flight) == 0 {
		return
	}
	n := int(min(e.Count-r.acked, uint64(len(r.flight))))
	last := r.flight[n-1]
	if delay := max(s.now.Sub(last.at), time.Microsecond); r.acked == 0 || delay < r.delay {
		// A first sample includes slow start and queues, so it is not believed far.
		r.delay = min(delay, 2*r.roundTrip())
	}
	r.acked += uint64(n)
	r.flight = slices.Delete(r.flight, 0, n)
	s.link.acked += unit.Bytes(n) * r.layout.BlockSize
	s.link.sample(s.now, last)
}
