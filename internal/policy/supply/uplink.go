package supply

import (
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// uplink measures the node's capacity from acknowledgements, and paces sending
// just under it. The transport would otherwise fill the router's queue, where
// nothing can be pre-empted and packets are lost.
type uplink struct {
	limit          unit.Rate
	capacity, pace unit.Rate
	achieved       unit.Rate     // in the last span
	loaded         time.Duration // how long it has had a backlog, up to probation
	queueing       time.Duration
	next           unit.Instant // when the pace allows another piece
	overrunUntil   unit.Instant // the transport has lately had far more than it could send
	promptAt       unit.Instant // when a piece was last acknowledged with little delay
	clearAt        unit.Instant // and with none to speak of
	held           bool         // the last request had to wait

	acked              unit.Bytes // since began
	began, last        unit.Instant
	drained, restUntil unit.Instant
	steered            unit.Instant
	backlogThroughout  bool
}

func (u *uplink) measured() bool { return u.loaded >= probation }

func (u *uplink) rate() unit.Rate {
	rate := max(u.capacity, floor)
	if u.limit > 0 {
		return min(rate, u.limit)
	}
	return rate
}

// known returns the rate if it is more than a guess, and otherwise 0.
func (u *uplink) known() unit.Rate {
	if u.measured() || u.limit > 0 && u.limit < u.capacity {
		return u.rate()
	}
	return 0
}

// paced reports whether the network, and not the driver's limit, is the bottleneck.
func (u *uplink) paced() bool {
	return u.measured() && (u.limit == 0 || u.capacity < u.limit*3/4)
}

// delayIsRemote reports whether the delay is in the receivers' own uplinks, which their
// acknowledgements share with what they pass on. A queue of ours would spare nobody.
func (u *uplink) delayIsRemote(now unit.Instant) bool {
	return u.queueing > 2*tolerated && now.Sub(u.clearAt) < span
}

// readyAt returns when the next piece may go.
func (u *uplink) readyAt(imminent bool) unit.Instant {
	switch {
	case !u.paced():
		return 0
	case imminent:
		return u.next.Add(-3 * credit)
	}
	return max(u.next, u.restUntil)
}

func (u *uplink) spend(now unit.Instant, size unit.Bytes, imminent bool) {
	if !u.paced() {
		return
	}
	pace := max(u.pace, floor)
	if imminent && now >= u.overrunUntil {
		pace *= rush
	}
	u.next = max(u.next, now.Add(-credit)).Add(pace.Time(size))
}

// ack learns from size bytes that were acknowledged excess later than is usual
// for their receiver.
func (u *uplink) ack(now unit.Instant, size unit.Bytes, excess time.Duration, backlog bool) {
	gap := now.Sub(u.last)
	if u.last = now; gap > max(span/2, 2*u.rate().Time(size)) && (!u.held && now >= u.overrunUntil || gap > 2*span) {
		// After a pause a new span starts here.
		u.began, u.acked, u.backlogThroughout = now, 0, true
		return
	}
	if backlog {
		u.loaded = min(u.loaded+gap, probation)
	}
	u.backlogThroughout = u.backlogThroughout && backlog
	u.queueing += (excess - u.queueing) / 4
	u.acked += size
	// Clear growth is believed sooner.
	if elapsed := now.Sub(u.began); elapsed >= span || elapsed >= span/2 && u.acked > u.capacity.In(elapsed)*3/2 {
		rate := unit.RateOf(u.acked, elapsed)
		if u.achieved = rate; now < u.overrunUntil && u.backlogThroughout {
			// It is full, so this is the capacity, but for bunched acknowledgements.
			u.capacity += (rate - u.capacity) / 3
		} else if rate > u.capacity {
			u.capacity = rate
		} else if u.backlogThroughout && !u.delayIsRemote(now) {
			// A guess that is far too high shows in long delays, and must go quickly.
			if u.queueing > maxExcess*3/4 {
				u.capacity = min(u.capacity, max(2*rate, u.capacity/3))
			}
			// Running at the least pace says little against the capacity.
			u.capacity -= max(u.capacity*0.9-rate, 0) * unit.Rate(min(elapsed.Seconds()/forget.Seconds(), 1))
		}
		u.began, u.acked, u.backlogThroughout = now, 0, true
	}
	if u.paced() && u.held && now.Sub(u.drained) >= drainEvery {
		u.drained, u.restUntil = now, max(u.next, now).Add(drain)
	}
	if now.Sub(u.steered) >= steer {
		u.steered = now
		switch {
		case !u.measured():
			u.pace = u.capacity
		case u.queueing > tolerated+u.rate().Time(size)/2 && !u.delayIsRemote(now):
			u.pace = min(u.pace, u.capacity) * (1 - paceStep)
		case u.held:
			u.pace *= 1 + paceStep
		}
		u.pace = min(max(u.pace, minPace*u.capacity), maxPace*u.capacity)
	}
}
