package schedule

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// Report is the scheduler's view of playback.
type Report struct {
	// Reading says that there is a reader; the next five fields describe the
	// newest, or the one whose playhead is reported.
	Reading  bool
	Playhead unit.MediaTime
	// Speed is 0 while the player is paused, or has stopped reading.
	Speed     float64
	Buffering bool
	// Patient says that it is a download, and not a player.
	Patient bool
	// Buffered is how much is stored, without a gap, ahead of the playhead.
	Buffered unit.MediaTime
	// Safe says that no reader is short of anything in its working zone.
	Safe bool
	// Incomplete says that something is still to be fetched, and Next is its first block.
	Incomplete bool
	Next       unit.Block
	// Starved says that nobody offers Next, in any form. Rows is how many of the
	// 16 pieces of its stripe there are.
	Starved bool
	Rows    int
	// Polluted says that Next's stripe has failed verification.
	Polluted bool
	Hurry    time.Duration
	// Stalls counts the times that a playhead has met a missing block.
	Stalls int
}

// Report describes playback as of the last Step.
func (s *Scheduler) Report() Report { return s.ReportAt(s.now) }

// ReportAt describes playback at now, which is no earlier than the last Step. It
// changes nothing.
func (s *Scheduler) ReportAt(now unit.Instant) Report {
	r := Report{Safe: true, Hurry: s.hurry, Stalls: s.stalls}
	var lead *cursor
	for _, c := range s.cursors {
		if !c.unattended() {
			r.Safe = r.Safe && s.have.HasRun(c.zone(s.cfg.Working))
			if lead == nil || c.source != fromReads || lead.source == fromReads {
				lead = c
			}
		}
	}
	if c := lead; c != nil {
		r.Reading, r.Playhead, r.Speed = true, c.playhead(now), c.speed
		r.Buffering, r.Patient = c.buffering(), c.state == downloading
		if end := s.layout.BlockTime(c.playable()); !r.Buffering && r.Playhead >= end {
			r.Playhead, r.Buffering = end, s.cursors.stalled(c)
			if c.source == fromReads && s.have.Has(c.at) {
				r.Speed = 0
			}
		}
		r.Buffered = max(s.layout.BlockTime(s.have.NextAbsent(c.at))-r.Playhead, 0)
		s.reportNeed(&r, unit.Run{Start: c.at, End: c.reach()})
	}
	for _, c := range s.cursors {
		s.reportNeed(&r, unit.Run{Start: c.at, End: c.reach()})
	}
	for _, run := range s.wanted {
		s.reportNeed(&r, run)
	}
	return r
}

func (s *Scheduler) reportNeed(r *Report, run unit.Run) {
	next := s.have.NextAbsent(run.Start)
	if r.Incomplete || next >= min(run.End, s.blocks) {
		return
	}
	r.Incomplete, r.Next = true, next
	if o := s.usableOrigin(); o != nil && o.has.Has(next) || s.suppliers.holders(next) > 0 {
		return
	}
	stripe := next.Stripe()
	lacking := 0
	for b := range s.missing(s.layout.StripeRun(stripe)) {
		if s.suppliers.holders(b) == 0 {
			lacking++
		}
	}
	rows, spare := s.codings.spareRows(s.suppliers, stripe), 0
	if c := s.codings.find(stripe); c != nil {
		rows, spare = rows+len(c.held)+len(c.asked), c.spare
	}
	r.Starved, r.Polluted = rows < lacking+spare, spare > 0
	if rows > 0 {
		r.Rows = unit.StripeBlocks - lacking + rows
	}
}

// Locates reports whether ev, before it is applied, answers the search for a
// holder of a block that no partner has.
func (s *Scheduler) Locates(ev Event) bool {
	r, ok := ev.(Refused)
	return ok && r.Reason == exchange.Elsewhere && s.unheld.waiting && s.unheld.located &&
		slices.Contains(r.Pieces, exchange.Original(s.unheld.first))
}

// Focus appends the block that each reader needs next.
func (s *Scheduler) Focus(to []unit.Block) []unit.Block {
	for _, c := range s.cursors {
		to = append(to, c.at)
	}
	return to
}

// Useful reports whether a supplier is answering and holds something that is
// still needed.
func (s *Scheduler) Useful(peer unit.Peer) bool {
	p := s.suppliers.find(peer)
	if p == nil || p.failing() {
		return false
	}
	useful := func(run unit.Run) bool {
		for i, lack := range s.missingWords(run) {
			if lack&p.has.Word(i) != 0 || len(p.rows) > 0 {
				return true
			}
		}
		return false
	}
	for _, c := range s.cursors {
		if useful(unit.Run{Start: c.at, End: c.reach()}) {
			return true
		}
	}
	return slices.ContainsFunc(s.wanted, useful)
}

// Buffering reports whether a player is waiting for its start-up buffer.
func (s *Scheduler) Buffering() bool {
	for _, c := range s.cursors {
		if c.buffering() && !s.cursors.covered(c) {
			return true
		}
	}
	return false
}
