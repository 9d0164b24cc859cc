package schedule

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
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
		if c.buffering() && !s.cursors.covered(c) {
			s.planStart(c)
		}
	}
	for _, c := range s.cursors {
		if !s.cursors.covered(c) && c.state != lingering {
			s.planHurry(c)
		}
	}
	for _, c := range s.cursors {
		// What a reader is about to ask for has timers too, however far ahead it is.
		run := c.zone(s.cfg.Working)
		run.End = max(run.End, min(c.at+unit.PageBlocks, c.horizon()))
		near := unit.Run{Start: run.Start, End: min(run.End, c.zone(s.hurry).End)}
		for b := range s.obtainable(near) {
			s.assign(b, s.unhurried(c, b))
		}
		s.planRarest(c, unit.Run{Start: max(near.Start, near.End), End: run.End}, rarestAmong/2, false)
	}
	for _, c := range s.cursors {
		s.planRarest(c, unit.Run{Start: max(c.at, c.zone(s.cfg.Working).End), End: c.horizon()}, rarestAmong, true)
	}
	for _, run := range s.wanted {
		s.planRarest(nil, run, rarestAmong, true)
	}
	s.unheld.plan(s)
	if s.store.paused(s.now, false) {
		s.wakeAt(s.store.failed.Add(s.store.length))
	}
	for _, p := range s.suppliers {
		if p.busyUntil > s.now {
			s.wakeAt(p.busyUntil)
		}
	}
}

// planStart asks for all that a waiting player needs, at once.
func (s *Scheduler) planStart(c *cursor) {
	runs := []unit.Run{c.startZone()}
	for _, r := range c.head() {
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
		alone := s.origin.eta(true, max(missing-s.origin.hurried, 0)).Sub(s.now)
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
	run := c.zone(s.hurry)
	next := s.have.NextAbsent(c.at)
	if next >= run.End {
		if next < c.horizon() {
			s.wakeAt(max(c.due(next).Add(-s.hurry), s.now.Add(tick)))
		}
		return
	}
	s.wakeAt(s.now.Add(tick))
	if c.buffering() {
		run.Start = c.startZone().End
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
	holders := s.suppliers.holders(b)
	rank := uint64(min(holders, common)) << 32
	if holders == 1 && len(s.suppliers) > 2 && !s.hasRows {
		rank |= s.dice(b)
	}
	return rank
}

func (s *Scheduler) needOf(c *cursor, b unit.Block) need {
	if s.hasRows || s.codings.find(b.Stripe()) != nil {
		b = b.Stripe().First() // no block of a coded stripe can be played before the last has come
	}
	return need{owner: c, due: c.due(b), rows: s.hasRows}
}

// unhurried is for blocks outside the hurry zone, and those that nobody waits for.
func (s *Scheduler) unhurried(c *cursor, b unit.Block) need {
	if c == nil {
		return need{due: s.now.Add(2 * s.cfg.Working), rows: s.hasRows}
	}
	n := s.needOf(c, b)
	if c.unattended() || s.cursors.covered(c) {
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
	if rows || s.codings.find(run.Start.Stripe()) != nil {
		run.Start = whole.Start
	}
	if rows || s.codings.find((run.End-1).Stripe()) != nil {
		run.End = whole.End
	}
	return run
}

// obtainable yields the unrequested blocks of run that a supplier with room
// might give, until there is no such supplier.
func (s *Scheduler) obtainable(run unit.Run) iter.Seq[unit.Block] {
	return func(yield func(unit.Block) bool) {
		for i, word := range s.missingWords(s.align(run, s.hasRows)) {
			word &^= s.requested.Word(i)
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
		case len(p.rows) > 0 && len(s.codings.list) <= s.codings.limit():
			return ^uint64(0)
		case p.peerlike():
			word |= p.has.Word(i)
		case s.unheld.unreached:
			word |= p.has.Word(i) &^ s.suppliers.held(i)
		default:
			word |= p.has.Word(i) &^ s.suppliers.held(i) &^ s.unheld.seeded.Word(i)
		}
	}
	return word
}

func (s *Scheduler) anyOpen() bool {
	return s.mayFetch(false) && slices.ContainsFunc(s.suppliers, func(p *supplier) bool { return p.open(s.now, false) })
}

// mayFetch reports whether the store and the downlink can take another piece.
// Requests past a download limit would show up as slow suppliers.
func (s *Scheduler) mayFetch(hurry bool) bool {
	return !s.store.paused(s.now, hurry) && (s.cfg.Downlink == 0 || s.requests.count < 2 ||
		unit.Bytes(s.requests.count)*s.layout.BlockSize < s.cfg.Downlink.In(3*pipeline))
}
