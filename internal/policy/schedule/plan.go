package schedule

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// startAllowance is how much longer than from the origin alone a start or
	// seek may take so that peers supply it.
	startAllowance = 1.3
	// minStart is a wait that nobody notices.
	minStart = 100 * time.Millisecond
	// rarestAmong is how many obtainable blocks the relax zone compares at once.
	rarestAmong = 128
	// common is how many holders make a block no rarer than any other.
	common = 3
	// inOrder is how far past the hurry zone blocks are still fetched in order.
	inOrder = 3 * time.Second
	// scanLimit bounds a step's work in a long video, in blocks.
	scanLimit = 1 << 15
	// tick is how often a blocked hurry zone is looked at again.
	tick = 50 * time.Millisecond
)

type candidate struct {
	block unit.Block
	rank  uint64
}

// plan fills the suppliers' pipelines, the most urgent zone of every reader first.
func (s *Scheduler) plan() {
	if len(s.suppliers) == 0 {
		return
	}
	for _, c := range s.cursors {
		if c.buffering() && !s.covered(c) {
			s.planStart(c)
		}
	}
	for _, c := range s.cursors {
		if !s.covered(c) && c.state != lingering {
			s.planHurry(c)
		}
	}
	for _, c := range s.cursors {
		// What a reader is about to ask for has timers too, however far ahead it is.
		run := s.zone(c, s.cfg.Working)
		run.End = max(run.End, min(c.at+unit.PageBlocks, s.reach(c)))
		near := unit.Run{Start: run.Start, End: min(run.End, s.zone(c, s.hurry+inOrder).End)}
		for b := range s.obtainable(near) {
			s.assign(b, s.unhurried(c, b))
		}
		s.planRarest(c, unit.Run{Start: max(near.Start, near.End), End: run.End}, rarestAmong/2, false)
	}
	for _, c := range s.cursors {
		s.planRarest(c, unit.Run{Start: max(c.at, s.zone(c, s.cfg.Working).End), End: s.reach(c)}, rarestAmong, true)
	}
	for _, run := range s.wanted {
		s.planRarest(nil, run, rarestAmong, true)
	}
	s.orphans.plan(s)
	if s.paused(false) {
		s.wakeAt(s.storeFailed.Add(s.storePause))
	}
	for _, p := range s.suppliers {
		if p.busyUntil > s.now {
			s.wakeAt(p.busyUntil)
		}
	}
}

// planStart asks for all that a waiting player needs, at once.
func (s *Scheduler) planStart(c *cursor) {
	runs := []unit.Run{s.startZone(c)}
	for _, r := range s.head(c) {
		runs = append(runs, s.layout.Cover(r))
	}
	// Rows need whole stripes, which makes a seek longer than the origin would.
	rows := s.hasRows && s.usableOrigin() == nil
	if c.target == 0 && s.origin != nil {
		missing := 0
		for _, run := range runs {
			for range s.missing(run) {
				missing++
			}
		}
		alone := s.eta(s.origin, true, max(missing-s.origin.hurried, 0)).Sub(s.now)
		c.target = s.now.Add(max(time.Duration(float64(alone)*startAllowance), minStart))
	}
	n := need{owner: c, due: max(c.target, s.now), hurry: true, starting: true, rows: rows}
	for _, run := range runs {
		for b := range s.missing(s.align(run, rows)) {
			s.press(b, n)
		}
	}
}

func (s *Scheduler) planHurry(c *cursor) {
	run := s.zone(c, s.hurry)
	next := s.have.NextAbsent(c.at)
	if next >= run.End {
		if next < s.reach(c) {
			s.wakeAt(max(s.due(c, next).Add(-s.hurry), s.now.Add(tick)))
		}
		return
	}
	s.wakeAt(s.now.Add(tick))
	if c.buffering() {
		run.Start = s.startZone(c).End
	}
	for b := range s.missing(s.align(run, s.hasRows)) {
		n := s.needOf(c, b)
		n.hurry = true
		s.press(b, n)
	}
}

// planRarest looks at the first blocks of run that can be had, and asks for the
// rarest. Receivers that are level differ on those with one holder, so that it
// sends each once and they trade them.
func (s *Scheduler) planRarest(c *cursor, run unit.Run, among int, relaxed bool) {
	if s.have.HasRun(run) {
		return
	}
	found := make([]candidate, 0, rarestAmong) // on the stack
	for b := range s.obtainable(run) {
		found = append(found, candidate{b, s.rank(b)})
		if len(found) == among {
			break
		}
	}
	slices.SortStableFunc(found, func(a, b candidate) int { return cmp.Compare(a.rank, b.rank) })
	for _, cand := range found {
		if !s.anyOpen() {
			break
		}
		n := s.unhurried(c, cand.block)
		n.relaxed = relaxed
		s.assign(cand.block, n)
	}
}

func (s *Scheduler) rank(b unit.Block) uint64 {
	holders := s.holders(b)
	rank := uint64(min(holders, common)) << 32
	if holders == 1 && len(s.suppliers) > 2 && !s.hasRows {
		rank |= s.dice(b)
	}
	return rank
}

func (s *Scheduler) needOf(c *cursor, b unit.Block) need {
	if s.hasRows || s.coding(b.Stripe()) != nil {
		b = b.Stripe().First() // no block of a coded stripe can be played before the last has come
	}
	return need{owner: c, due: s.due(c, b), rows: s.hasRows}
}

// unhurried is for blocks outside the hurry zone, and those that nobody waits for.
func (s *Scheduler) unhurried(c *cursor, b unit.Block) need {
	if c == nil {
		return need{due: s.now.Add(2 * s.cfg.Working), rows: s.hasRows}
	}
	n := s.needOf(c, b)
	if c.unattended() || s.covered(c) {
		n.due = max(n.due, s.now.Add(s.hurry))
	}
	return n
}

// align trims run to its first missing block, and then widens it to whole
// stripes where coded pieces are, or may be, in use.
func (s *Scheduler) align(run unit.Run, rows bool) unit.Run {
	if run.Start = s.have.NextAbsent(run.Start); run.Start >= run.End {
		return run
	}
	whole := s.wholeStripes(run)
	if rows || s.coding(run.Start.Stripe()) != nil {
		run.Start = whole.Start
	}
	if rows || s.coding((run.End-1).Stripe()) != nil {
		run.End = whole.End
	}
	return run
}

// missing yields the blocks of run that are not stored, requested or not.
func (s *Scheduler) missing(run unit.Run) iter.Seq[unit.Block] {
	return func(yield func(unit.Block) bool) {
		end := min(run.End, run.Start+scanLimit)
		for b := s.have.NextAbsent(run.Start); b < end && yield(b); {
			b = s.have.NextAbsent(b + 1)
		}
	}
}

// obtainable yields the unrequested blocks of run that a supplier with room
// might give, until there is no such supplier.
func (s *Scheduler) obtainable(run unit.Run) iter.Seq[unit.Block] {
	return func(yield func(unit.Block) bool) {
		run := s.align(run, s.hasRows)
		run.End = min(run.End, s.blocks, run.Start+scanLimit)
		for i := int(run.Start / 64); unit.Block(i)*64 < run.End; i++ {
			word := run.Word(i) &^ s.have.Word(i) &^ s.requested.Word(i)
			for asked := -1; word != 0; word &= word - 1 {
				if asked != len(s.actions) {
					if asked = len(s.actions); !s.anyOpen() {
						return
					}
					if word &= s.offered(i); word == 0 {
						break
					}
				}
				if !yield(unit.Block(i*64 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// offered returns the i-th word of the blocks that suppliers with room would give.
func (s *Scheduler) offered(i int) (word uint64) {
	for _, p := range s.suppliers {
		switch {
		case !p.open(s.now, false):
		case len(p.rows) > 0 && len(s.codings) <= s.maxCodings():
			return ^uint64(0)
		case p.peerlike():
			word |= p.has.Word(i)
		case s.orphans.unreached:
			word |= p.has.Word(i) &^ s.heldByPeers(i)
		default:
			word |= p.has.Word(i) &^ s.heldByPeers(i) &^ s.orphans.seeded.Word(i)
		}
	}
	return word
}

func (s *Scheduler) heldByPeers(i int) (word uint64) {
	for _, p := range s.suppliers {
		if !p.origin && !p.failing() {
			word |= p.has.Word(i)
		}
	}
	return word
}

func (s *Scheduler) holders(b unit.Block) (n int) {
	for _, p := range s.suppliers {
		if !p.origin && !p.failing() && p.has.Has(b) {
			n++
		}
	}
	return n
}

func (s *Scheduler) anyOpen() bool {
	return s.mayFetch(false) && slices.ContainsFunc(s.suppliers, func(p *supplier) bool { return p.open(s.now, false) })
}

// mayFetch reports whether the store and the downlink can take another piece.
// Requests past a download limit would show up as slow suppliers.
func (s *Scheduler) mayFetch(hurry bool) bool {
	return !s.paused(hurry) && (s.cfg.Downlink == 0 || s.requests.count < 2 ||
		unit.Bytes(s.requests.count)*s.layout.BlockSize < s.cfg.Downlink.In(3*pipeline))
}

// paused reports whether the store has failed too lately to try it again.
func (s *Scheduler) paused(hurry bool) bool {
	pause := s.storePause
	if hurry {
		pause = min(pause, hurryStorePause)
	}
	return s.now < s.storeFailed.Add(pause)
}

// press is assign for the hurry zone, where a request that is already out may
// have to move.
func (s *Scheduler) press(b unit.Block, n need) {
	r := s.requests.find(exchange.Original(b))
	switch {
	case r == nil:
		s.assign(b, n)
	case !r.from.origin && s.finalCall(b, n):
		s.cancel(r)
		s.assign(b, n)
	case r.recalled:
	case r.fallback == exchange.Rescue:
		// A peer that has come by the block since takes it over if it is clearly sooner.
		if o := s.soonest(b, n, true); o.from != nil && !o.from.pending && r.eta.Sub(s.now) > 2*(r.from.rtt+o.eta.Sub(s.now)) {
			s.recall(r)
		}
	case n.starting && r.hurry && !r.from.origin && r.eta > n.due && s.hasSoonerSource(r, r.eta.Add(-3*r.from.rtt)):
		s.recall(r) // whoever answered first was given the whole start
	case s.missesStart(r, n), !r.hurry && r.due.Sub(n.due) > time.Second:
		s.cancel(r)
		s.assign(b, n)
	case !n.starting && r.fallback == exchange.NoFallback && r.from.origin && s.now >= n.lastCall(s):
		// A refusal would now come too late.
		s.untrack(r)
		s.fetch(r.from, r.piece, n, exchange.Rescue)
	case r.owner == nil:
		r.owner = n.owner
	}
}
