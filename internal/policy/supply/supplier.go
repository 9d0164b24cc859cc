// Package supply decides whom a node's uplink serves next, over all its videos.
// It is the supplier and the server of CODAS ("Collaborative Delay-Aware
// Scheduling in Peer-to-Peer UGC Video Sharing" by Cheng, Liu, Wang and Xu).
//
// Requests wait here, where they can be reordered and cancelled. Only about as
// much as the uplink carries in a round trip is handed to the transport.
package supply

import (
	"cmp"
	"math"
	"slices"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

const never = unit.Instant(math.MaxInt64)

// Config holds a node's settings.
type Config struct {
	// Slots is how many receivers may have unhurried requests waiting; 0 means
	// CODAS's 8.
	Slots int
	// Limit is an upload limit that the driver enforces; 0 is none.
	Limit unit.Rate
	// Generous lets an origin spend spare uplink on what peers could supply.
	Generous bool
	// Crowd is how many receivers of a video an origin keeps before it releases some; 0 is all.
	Crowd int
	// Contended, if set, reports that the driver has to wait for a processor.
	Contended func() bool
}

// Supplier is the state machine of one node's uplink.
type Supplier struct {
	cfg           Config
	now           unit.Instant
	receivers     map[unit.Peer]*receiver
	active        []*receiver // with requests queued or in flight
	away          []*receiver // released and gone, the first to go first
	sharers       int         // the peers of active
	swarms        map[Video]*swarm
	uplink        uplink
	seedOnlyUntil unit.Instant
	contended     bool // at the last check
	checkAt       unit.Instant
	turn          uint64
	wake          unit.Instant
	actions       []Action
}

// New returns a supplier with no receivers.
func New(cfg Config) *Supplier {
	cfg.Slots = cmp.Or(cfg.Slots, defaultSlots)
	return &Supplier{
		cfg: cfg, receivers: map[unit.Peer]*receiver{}, swarms: map[Video]*swarm{},
		uplink: uplink{limit: cfg.Limit, capacity: peerGuess}, wake: never,
	}
}

// Step applies events and returns what to do, in order. The result is valid
// until the next call. With no events it only lets time pass, which must not
// move backwards.
func (s *Supplier) Step(now unit.Instant, events ...Event) []Action {
	s.now, s.wake, s.actions = now, never, s.actions[:0]
	for _, ev := range events {
		ev.apply(s)
	}
	for s.serveNext() {
	}
	s.checkLoad()
	s.forgetAway()
	s.active = slices.DeleteFunc(s.active, func(r *receiver) bool {
		s.setActive(r, len(r.queue)+len(r.flight) > 0)
		return !r.active
	})
	return s.actions
}

// Deadline reports when the driver must next call Step, if nothing happens before.
func (s *Supplier) Deadline() (at unit.Instant, ok bool) { return s.wake, s.wake != never }

// Uplink returns the measured rate of the uplink, or 0 if it is not known yet.
func (s *Supplier) Uplink() unit.Rate { return s.uplink.known() }

// Idle reports whether nothing is waiting or in flight.
func (s *Supplier) Idle() bool { return len(s.active) == 0 }

// serveNext sends or refuses the most urgent request that can go now. Equals take turns.
func (s *Supplier) serveNext() bool {
	var best *receiver
	var bestRank queued
	var load unit.Rate
	for _, r := range s.active {
		if len(r.flight) > 0 {
			stuckAt := s.stuckAt(r)
			if s.now >= stuckAt {
				r.suspect()
				continue // it has only its own acknowledgements to wait for
			}
			load += r.load()
			s.wake = min(s.wake, stuckAt)
		}
		if len(r.queue) == 0 || !r.hasRoom() {
			continue
		}
		if at := s.taperedUntil(r); at > s.now {
			s.wake = min(s.wake, at)
		} else if rank := s.rank(r, r.queue[0]); best == nil || rank.before(bestRank) || !bestRank.before(rank) && r.turn < best.turn {
			best, bestRank = r, rank
		}
	}
	if best == nil {
		s.uplink.held = s.uplink.held && s.now < s.uplink.readyAt(false)
		return false
	}
	head := best.queue[0]
	if s.refer(best) {
		return true
	}
	rushed := head.class == urgent && bestRank.due <= s.now.Add(exchange.Imminent)
	at := s.uplink.readyAt(rushed)
	if s.uplink.held = at > s.now || load >= flightGain*s.uplink.rate(); s.uplink.held {
		if at > s.now {
			s.wake = min(s.wake, at)
		}
		return false
	}
	s.sendBurst(best, rushed)
	return true
}

// sendBurst sends r's first request, and with small blocks those behind it too.
func (s *Supplier) sendBurst(r *receiver, rushed bool) {
	limit := min(exchange.Burst, s.uplink.rate().In(burstTime))
	r.burst = 0
	for more := true; more; {
		q := r.queue[0]
		r.queue = slices.Delete(r.queue, 0, 1)
		s.uplink.spend(s.now, r.layout.BlockSize, rushed)
		s.send(r, q)
		r.burst += r.layout.BlockSize
		more = r.burst < limit && len(r.queue) > 0 && r.queue[0].class == q.class && r.hasRoom() &&
			s.taperedUntil(r) <= s.now && (s.cfg.Generous || !s.seeded(r, r.queue[0]))
		s.actions = append(s.actions, Send{r.peer, q.piece, more})
	}
}

func (s *Supplier) send(r *receiver, q queued) {
	s.turn++
	r.turn, r.servedAt = s.turn, s.now
	r.flight = append(r.flight, sent{q.piece, s.now, s.uplink.rate().Time(r.burst)})
	if q.class == urgent {
		s.charge(r)
	}
	if r.swarm != nil {
		// A copy is worth less with a receiver that fewer can reach, so that one sits rounds out.
		r.turn += uint64(r.swarm.shortfall(r) * len(s.active))
		if q.fallback == exchange.Rescue {
			r.taper.spend(s.now, s.uplink.rate(), r.layout)
		}
		if !q.piece.Row.Coded() {
			r.swarm.add(r, unit.Run{Start: q.piece.Block(), End: q.piece.Block() + 1})
		}
	}
}
