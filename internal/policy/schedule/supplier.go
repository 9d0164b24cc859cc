package schedule

import (
	"math"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// What is assumed until a supplier has been measured: a home uplink, a
	// server's, and a LAN's.
	peerUplink   unit.Rate = 500e3
	originUplink unit.Rate = 5e6
	lanUplink    unit.Rate = 10e6
	lanRTT                 = 5 * time.Millisecond
	// firstFlight is what a new connection carries in its first round trip.
	firstFlight = 40 * unit.KiB
	// pipeline is how much sending time is kept requested beyond a round trip.
	// More hides jitter; less leaves more choices for later.
	pipeline = 150 * time.Millisecond
	// maxStrikes timeouts in a row, and a supplier's blocks count as unavailable.
	maxStrikes = 3
	// maxPardons silences may end in a recall before they count. A crowd causes a few.
	maxPardons = 3
	// busyPause is how long a busy supplier gets no unhurried request.
	busyPause = time.Second
)

type supplier struct {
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
	pardons         int // since it last delivered
	struck          unit.Instant
	busyUntil       unit.Instant

	queue   []*request
	hurried int // of queue
	// expires is the first timer in queue, or 0 if that has to be found again.
	expires unit.Instant
}

func (s *Scheduler) supplier(peer unit.Peer) *supplier {
	for _, p := range s.suppliers {
		if p.peer == peer {
			return p
		}
	}
	return nil
}

func (e SupplierJoined) apply(s *Scheduler) {
	p := s.supplier(e.Peer)
	if p == nil {
		p = &supplier{peer: e.Peer, recovered: s.now}
		s.suppliers = append(s.suppliers, p)
	}
	p.origin, p.generous, p.has, p.rows = e.Origin, e.Generous, e.Has, e.Rows
	p.rtt, p.readyAt = max(e.RTT, time.Millisecond), s.now
	if p.pending = e.Pending; p.pending {
		p.readyAt = s.now.Add(p.rtt)
	}
	uplink := e.Uplink
	switch {
	case uplink > 0:
	case p.rtt < lanRTT:
		uplink = lanUplink
	case p.origin:
		uplink = originUplink
	default:
		uplink = peerUplink
	}
	// The rate is only a claim, so it counts for no more than a LAN.
	p.prior = min(uplink, lanUplink).Time(s.layout.BlockSize)
	if p.delivered == 0 {
		p.perBlock = p.prior
	}
	if p.origin {
		s.origin, s.orphans = p, orphans{seeded: e.Seeded}
	}
	s.orphans.reconsider(s, p)
	s.dropUnheld(p)
	for b := e.Sending.Start; b < min(e.Sending.End, s.blocks); b++ {
		if !s.have.Has(b) && !s.requested.Has(b) {
			s.track(p, exchange.Original(b), need{due: s.now, hurry: true, starting: true}, exchange.NoFallback)
		}
	}
}

func (e SupplierLeft) apply(s *Scheduler) {
	if e.Corrupt {
		s.forgetRowsFrom(e.Peer)
	}
	p := s.supplier(e.Peer)
	if p == nil {
		return
	}
	for len(p.queue) > 0 {
		s.untrack(p.queue[0])
	}
	s.suppliers = slices.DeleteFunc(s.suppliers, func(q *supplier) bool { return q == p })
	if p == s.origin {
		s.origin = nil
	}
}

func (e Announced) apply(s *Scheduler) {
	p := s.supplier(e.Peer)
	if p == nil {
		return
	}
	for _, run := range e.Dropped {
		p.has.RemoveRun(run)
	}
	for _, run := range e.Added {
		p.has.AddRun(run)
	}
	if len(e.Dropped) > 0 {
		s.dropUnheld(p)
	}
}

func (e Warned) apply(s *Scheduler) {
	p := s.supplier(e.Peer)
	if p == nil {
		return
	}
	// The warning is a round trip old by the time that the first piece follows it.
	ready := s.now.Add(min(e.Wait, s.hurry) - p.rtt)
	if ready <= p.readyAt {
		return
	}
	p.readyAt = ready
	ahead := 0
	for _, r := range p.queue {
		if !r.hurry || r.recalled {
			continue
		}
		ahead++
		r.eta = max(r.eta, s.eta(p, true, ahead-p.hurried))
		s.setTimer(r)
		if r.fallback != exchange.Rescue && r.eta > r.lastCall(s) && s.hasSoonerSource(r, r.eta.Add(-2*p.rtt)) {
			s.recall(r)
		}
	}
}

func (e Pinged) apply(s *Scheduler) {
	if p := s.supplier(e.Peer); p != nil {
		p.rtt = max(e.RTT, time.Millisecond)
	}
}

func (e RowsAnnounced) apply(s *Scheduler) {
	if p := s.supplier(e.Peer); p != nil {
		p.rows = e.Rows
		s.dropUnheld(p)
	}
}

// dropUnheld forgets the requests that p turns out to be unable to serve.
func (s *Scheduler) dropUnheld(p *supplier) {
	for _, r := range slices.Clone(p.queue) {
		if !p.holds(r.piece) {
			s.untrack(r)
		}
	}
}

func (p *supplier) holds(piece exchange.Piece) bool {
	if piece.Row.Coded() {
		return slices.Contains(p.rows, piece.Row)
	}
	return p.has.Has(piece.Block())
}

// peerlike reports whether p may be asked for anything that it holds.
func (p *supplier) peerlike() bool { return !p.origin || p.generous }

func (p *supplier) failing() bool { return p.strikes >= maxStrikes }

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
	case p.strikes > 0:
		return len(p.queue) == 0
	}
	n := p.ahead(hurry)
	return n < 2 || time.Duration(n)*p.perBlock < max(pipeline, p.rtt)
}

// eta returns when n more blocks would have arrived from p.
func (s *Scheduler) eta(p *supplier, hurry bool, n int) unit.Instant {
	n += p.ahead(hurry)
	sending := time.Duration(n) * p.perBlock
	// A young connection doubles its window each round trip.
	window := firstFlight + unit.Bytes(p.delivered)*s.layout.BlockSize
	if bytes := unit.Bytes(n) * s.layout.BlockSize; bytes > window/4 {
		sending = max(sending, time.Duration(float64(p.rtt)*math.Log2(1+float64(bytes)/float64(window))))
	}
	return max(s.now, p.readyAt).Add(p.rtt + sending)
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
		p.perBlock -= (p.perBlock - sample) / 3
	} else {
		p.perBlock += (sample - p.perBlock) / 5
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

// reneged notes that a peer has refused what it offered. Once is an eviction
// that crossed the request; twice with nothing delivered between, and it is
// asked rarely, since refusing costs it nothing.
func (p *supplier) reneged(now unit.Instant, r *request) {
	if p.origin {
		return
	}
	if p.strike(now, r); p.strikes > 1 {
		p.perBlock, p.busyUntil = max(p.perBlock, busyPause), now.Add(busyPause<<min(p.strikes-2, 4))
	}
}

// pardon takes an answered recall for a sign of life, but not for ever.
func (p *supplier) pardon() {
	if p.strikes > 0 && (p.origin || p.pardons < maxPardons) {
		p.strikes, p.pardons = 0, p.pardons+1
	}
}

// recover lets an idle supplier's bad record fade, so that it is tried again.
func (p *supplier) recover(now unit.Instant) {
	if len(p.queue) == 0 && p.perBlock > p.prior {
		halfLife := time.Second << min(2*p.strikes, 6)
		fade := math.Exp2(-float64(now.Sub(p.recovered)) / float64(halfLife))
		p.perBlock = p.prior + time.Duration(float64(p.perBlock-p.prior)*fade)
	}
	p.recovered = now
}
