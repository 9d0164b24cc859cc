package supply

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// MaxFlight is the most pieces that a receiver has unacknowledged.
const MaxFlight = 256

type sent struct {
	piece exchange.Piece
	at    unit.Instant
	// behind is how long the pieces before it in its burst take to send.
	behind time.Duration
}

// stuck reports whether r has stopped acknowledging. What it has in flight is then
// no longer on our uplink.
func (s *Supplier) stuck(r *receiver) bool { return len(r.flight) > 0 && s.now >= s.stuckAt(r) }

// stuckAt returns when r, which has pieces in flight, will count as stuck.
func (s *Supplier) stuckAt(r *receiver) unit.Instant {
	return r.flight[0].at.Add(stuckAfter + stuckTrips*r.roundTrip() + stuckBlocks*s.uplink.rate().Time(r.layout.BlockSize))
}

// suspect limits the peer of a stuck stream to one piece at a time, until it has
// acknowledged as many as it owes. Each new stream of one that never reads would hold up the uplink again.
func (r *receiver) suspect() { r.budget.doubt = max(r.budget.doubt, min(len(r.flight), maxDoubt)) }

func (r *receiver) roundTrip() time.Duration {
	if r.delay == 0 {
		return defaultDelay + jitter
	}
	return r.delay + jitter
}

// timed learns r's usual delay from that of one acknowledgement. An origin also
// raises it when acknowledgements stay slow: it would otherwise slow down without end
// for a queue that is not its own, and nobody stands in for it.
func (r *receiver) timed(now unit.Instant, delay time.Duration) {
	r.delay = min(r.delay, delay)
	switch {
	case r.swarm == nil || delay-r.delay < 2*maxExcess:
		r.slowDelay = 0
	case r.slowDelay == 0:
		r.slowDelay, r.slowSince = delay, now
	case now.Sub(r.slowSince) < delayWindow:
		r.slowDelay = min(r.slowDelay, delay)
	default:
		r.delay, r.slowDelay = max(r.delay, min(r.slowDelay, delay, maxDelay)), 0
	}
}

// load returns the rate that r's pieces in flight amount to. The first burst
// counts half, since it takes time to send as well.
func (r *receiver) load() unit.Rate {
	flight := unit.Bytes(len(r.flight)) * r.layout.BlockSize
	return unit.RateOf(flight-min(r.burst, flight)/2, r.roundTrip())
}

func (r *receiver) hasRoom() bool {
	if r.budget.doubt > 0 {
		return len(r.flight) == 0
	}
	window := min(firstWindow+unit.Bytes(r.acked)*r.layout.BlockSize, maxWindow)
	return len(r.flight) < MaxFlight && unit.Bytes(len(r.flight))*r.layout.BlockSize < window
}

// overrun reports whether more is in flight, stuck or not, than slow
// acknowledgements could explain. An uplink far below the guess shows only so.
func (s *Supplier) overrun() bool {
	var flight unit.Bytes
	for _, r := range s.active {
		flight += unit.Bytes(len(r.flight)) * r.layout.BlockSize
	}
	return flight >= max(s.uplink.achieved.In(span), firstWindow/2)
}

func (e Acked) apply(s *Supplier) {
	r := s.receivers[e.Peer]
	if r == nil || e.Count <= r.acked || len(r.flight) == 0 {
		return
	}
	n := int(min(e.Count-r.acked, uint64(len(r.flight))))
	delay := max(s.now.Sub(r.flight[n-1].at), time.Microsecond)
	if r.acked == 0 {
		// A first sample includes slow start and queues, so it is not believed far.
		r.delay = min(delay, r.roundTrip()+s.uplink.rate().Time(r.layout.BlockSize))
	}
	delay = max(delay-r.flight[n-1].behind, min(delay, r.delay))
	r.timed(s.now, delay)
	r.acked += uint64(n)
	r.budget.doubt = max(r.budget.doubt-n, 0)
	r.flight = slices.Delete(r.flight, 0, n)
	// Our queue delays every receiver, so one prompt answer puts the blame on their links.
	if excess := delay - r.delay; excess < maxExcess/2 && r.acked > uint64(n) {
		s.uplink.promptAt, s.uplink.overrunUntil = s.now, 0
		if excess < tolerated {
			s.uplink.clearAt = s.now
		}
	} else if excess >= maxExcess && s.now.Sub(s.uplink.promptAt) >= span/2 && s.overrun() {
		s.uplink.overrunUntil = s.now.Add(span)
	}
	backlog := s.uplink.held || s.now < s.uplink.overrunUntil || unit.Bytes(len(r.flight)+len(r.queue))*r.layout.BlockSize >= firstWindow
	s.uplink.ack(s.now, unit.Bytes(n)*r.layout.BlockSize, min(delay-r.delay, maxExcess), backlog)
}
