package schedule

import (
	"math"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// supplier is what is known of one source, and what has been asked of it.
type supplier struct {
	v                *video
	peer             unit.Peer
	origin, generous bool
	has              unit.BlockSet
	rows             []unit.Row

	rtt     time.Duration
	pending bool
	readyAt unit.Instant // when its handshake, or the queue that it warned of, should be done
	// perBlock is the measured time that each queued request adds; prior is the guess.
	perBlock, prior time.Duration
	delivered       int
	recovered       unit.Instant
	strikes         int
	struck          unit.Instant
	busyUntil       unit.Instant
	// See falseOffers.
	offeredFalsely, probation bool

	queue   []*request
	hurried int // of queue
	asked   int // in this step
	// expires is the first timer in queue, or 0 if that has to be found again.
	expires unit.Instant
}

// suppliers are in the order that they joined.
type suppliers []*supplier

func (ps suppliers) find(peer unit.Peer) *supplier {
	for _, p := range ps {
		if p.peer == peer {
			return p
		}
	}
	return nil
}

// holders counts the peers that hold b and answer.
func (ps suppliers) holders(b unit.Block) (n int) {
	for _, p := range ps {
		if !p.origin && !p.failing() && p.has.Has(b) {
			n++
		}
	}
	return n
}

// held returns the i-th word of the blocks that have holders.
func (ps suppliers) held(i int) (word uint64) {
	for _, p := range ps {
		if !p.origin && !p.failing() {
			word |= p.has.Word(i)
		}
	}
	return word
}

func (p *supplier) holds(piece exchange.Piece) bool {
	if piece.Row.Coded() {
		return slices.Contains(p.rows, piece.Row)
	}
	return p.has.Has(piece.Block())
}

// peerlike reports whether p may be asked for anything that it holds.
func (p *supplier) peerlike() bool { return !p.origin || p.generous }

func (p *supplier) failing() bool { return p.strikes >= maxStrikes || p.probation }

// ahead returns how many of p's requests would be served before a new one.
func (p *supplier) ahead(hurry bool) int {
	if hurry {
		return p.hurried
	}
	return len(p.queue)
}

// place returns r's turn among p's hurried requests, from 1.
func (p *supplier) place(r *request) int {
	n := 1
	for _, q := range p.queue[:slices.Index(p.queue, r)] {
		if q.hurry {
			n++
		}
	}
	return n
}

// open reports whether p's pipeline has room.
func (p *supplier) open(now unit.Instant, hurry bool) bool {
	switch {
	case len(p.queue) >= exchange.MaxQueued/2, !hurry && now < p.busyUntil:
		return false
	case p.strikes > 0, p.probation:
		return len(p.queue) == 0
	}
	burst := int(p.v.burst())
	n := p.ahead(hurry) + burst - 1 // there must be room for a whole one
	return n < 2*burst || time.Duration(n)*p.perBlock < max(pipeline, p.rtt) || p.inBurst()
}

// inBurst reports whether this step has asked p for only part of a burst.
func (p *supplier) inBurst() bool { return p.asked%int(p.v.burst()) != 0 }

// eta returns when n more blocks would have arrived from p.
func (p *supplier) eta(hurry bool, n int) unit.Instant {
	n += p.ahead(hurry)
	sending := time.Duration(n) * p.perBlock
	// A young connection doubles its window each round trip.
	window := firstFlight + unit.Bytes(p.delivered)*p.v.layout.BlockSize
	if bytes := unit.Bytes(n) * p.v.layout.BlockSize; bytes > window/4 {
		sending = max(sending, time.Duration(float64(p.rtt)*math.Log2(1+float64(bytes)/float64(window))))
	}
	return max(p.v.now, p.readyAt).Add(p.rtt + sending)
}

// sample learns from a request that has taken until now, whether it ended or not.
func (p *supplier) sample(now unit.Instant, r *request) time.Duration {
	elapsed := now.Sub(max(r.sent, p.readyAt))
	// The floor keeps a lucky round trip from looking like an endless uplink.
	return max(elapsed-p.rtt, elapsed/4, time.Microsecond) / time.Duration(p.delivered-r.delivered+1)
}

func (p *supplier) served(now unit.Instant, r *request) {
	if r.recalled || r.tapered || now.Sub(p.readyAt) < p.rtt {
		return // its delay says nothing new about the rate
	}
	if sample := p.sample(now, r); sample < p.perBlock {
		p.perBlock -= (p.perBlock - sample) / fasterWeight
	} else {
		p.perBlock += (sample - p.perBlock) / slowerWeight
	}
}

func (p *supplier) timedOut(now unit.Instant, r *request) {
	p.perBlock = max(p.perBlock, p.sample(now, r))
	p.strike(now, r)
}

// strike counts one silence once, however many requests it held up.
func (p *supplier) strike(now unit.Instant, r *request) {
	if p.delivered == r.delivered && r.sent >= p.struck {
		p.strikes, p.struck = p.strikes+1, now
	}
}

// refusedOffer notes that a peer has refused what it offered. Once is an eviction
// that crossed the request; twice with nothing delivered between, and it is
// asked rarely, since refusing costs it nothing.
func (p *supplier) refusedOffer(now unit.Instant, r *request) {
	if p.origin {
		return
	}
	if p.strike(now, r); p.strikes > 1 {
		p.perBlock, p.busyUntil = max(p.perBlock, busyPause), now.Add(backoff(busyPause, p.strikes-2, maxBackoff))
	}
}

// recover lets an idle supplier's bad record fade, so that it is tried again.
func (p *supplier) recover(now unit.Instant) {
	if len(p.queue) == 0 && p.perBlock > p.prior {
		halfLife := backoff(minHalfLife, 2*p.strikes, maxHalfLife)
		fade := math.Exp2(-float64(now.Sub(p.recovered)) / float64(halfLife))
		p.perBlock = p.prior + time.Duration(float64(p.perBlock-p.prior)*fade)
	}
	p.recovered = now
}

// backoff returns first, doubled n times but no more than limit.
func backoff(first time.Duration, n int, limit time.Duration) time.Duration {
	return min(first<<min(n, 16), limit)
}
