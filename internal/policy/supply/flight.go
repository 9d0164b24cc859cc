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
	// All that is in flight may amount to this many times the uplink's rate. Hurried
	// requests get more, so that they never wait for unhurried ones to land.
	calmGain  = 1.5
	hurryGain = 2.2
	// jitter is added to every round trip: acknowledgements queue too.
	jitter = 15 * time.Millisecond
	// defaultDelay stands in for a round trip that is not known yet.
	defaultDelay = 50 * time.Millisecond
	// firstWindow stays a round trip ahead of a new connection's slow start.
	firstWindow = 128 * unit.KiB
	// maxWindow bounds what one receiver can make us hold in transport buffers.
	maxWindow = 8 * unit.MiB
	// maxDoubt bounds the round trips that a peer pays for a lost connection.
	maxDoubt = 8
	// maxExcess keeps one receiver's lost packet from slowing everyone.
	maxExcess = 100 * time.Millisecond
	// An origin takes a long delay that outlasts lasting for part of the path, up to
	// maxPath. It would otherwise slow down without end, and nobody stands in for it.
	lasting = 5 * time.Second
	maxPath = time.Second
)

type sent struct {
	piece exchange.Piece
	at    unit.Instant
}

// fits reports whether another piece may go, given the rate that is in flight.
func (s *Supplier) fits(load unit.Rate, c class) bool {
	if c == urgent {
		return load < hurryGain*s.uplink.rate()
	}
	return load < calmGain*s.uplink.rate()
}

// stuck reports whether r has stopped acknowledging. What it has in flight is then
// no longer on our uplink.
func (s *Supplier) stuck(r *receiver) bool { return len(r.flight) > 0 && s.now >= s.stuckAt(r) }

// stuckAt returns when r, which has pieces in flight, will count as stuck.
func (s *Supplier) stuckAt(r *receiver) unit.Instant {
	return r.flight[0].at.Add(3*r.roundTrip() + 200*time.Millisecond + 4*s.uplink.rate().Time(r.layout.BlockSize))
}

// suspect doubts the peer of a stuck stream until as much is acknowledged as it
// owes. Each new stream of one that never reads would hold up the uplink again.
func (r *receiver) suspect() { r.budget.doubt = max(r.budget.doubt, min(len(r.flight), maxDoubt)) }

func (r *receiver) roundTrip() time.Duration {
	if r.delay == 0 {
		return defaultDelay + jitter
	}
	return r.delay + jitter
}

// timed learns r's usual delay from that of one acknowledgement.
func (r *receiver) timed(now unit.Instant, delay time.Duration) {
	r.delay = min(r.delay, delay)
	switch {
	case r.swarm == nil || delay-r.delay < 2*maxExcess:
		r.lateBy = 0
	case r.lateBy == 0:
		r.lateBy, r.lateSince = delay, now
	case now.Sub(r.lateSince) < lasting:
		r.lateBy = min(r.lateBy, delay)
	default:
		r.delay, r.lateBy = max(r.delay, min(r.lateBy, delay, maxPath)), 0
	}
}

// load returns the rate that r's pieces in flight amount to. The first counts
// half, since a block takes time to send as well.
func (r *receiver) load() unit.Rate {
	return unit.RateOf(unit.Bytes(len(r.flight))*r.layout.BlockSize-r.layout.BlockSize/2, r.roundTrip())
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
