package schedule

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// state is what a cursor is doing.
type state uint8

const (
	// primed fetches the start for a reader that is about to come.
	primed state = iota
	// starting has a player that waits for its start-up buffer.
	starting
	playing
	// downloading has a reader that nobody watches.
	downloading
	// lingering has lost its reader, and finishes its hurry zone for the next.
	lingering
)

// source is how a cursor knows its playhead.
type source uint8

const (
	// fromReads estimates it from the last seek and the clock.
	fromReads source = iota
	// fromReader has it reported by the reader.
	fromReader
	// fromPlayer has it reported by a player that reads through other cursors.
	fromPlayer
)

// cursor is a reader and the playhead behind it. Players read far ahead as fast
// as they can, so the read offset says little about urgency.
type cursor struct {
	reader Reader
	state  state
	source source
	at     unit.Block // the next block to be read
	limit  unit.Block // nothing is fetched from here on

	// The playhead was at pos at since, and moves at speed.
	pos   unit.MediaTime
	since unit.Instant
	speed float64

	// target is when the start-up buffer should be full; 0 until an origin is known.
	target unit.Instant
	// stalledAt is when the playhead last waited for a block. Waits that are less
	// than a start-up buffer apart are one stall.
	stalledAt unit.Instant
}

func (c *cursor) buffering() bool  { return c.state == primed || c.state == starting }
func (c *cursor) unattended() bool { return c.state == primed || c.state == lingering }

func (s *Scheduler) cursor(r Reader) *cursor {
	for _, c := range s.cursors {
		if c.reader == r && !c.unattended() {
			return c
		}
	}
	return nil
}

func (s *Scheduler) newCursor(r Reader, at unit.Block) *cursor {
	c := &cursor{reader: r, at: at, pos: s.layout.BlockTime(at), since: s.now, speed: 1, state: starting, limit: s.blocks}
	s.cursors = append(s.cursors, c)
	return c
}

func (e Sought) apply(s *Scheduler) {
	s.storePause = 0
	old := s.cursor(e.Reader)
	c := s.newCursor(e.Reader, e.Block)
	if e.Patient {
		c.state, c.since = downloading, s.now.Add(s.hurry)
	}
	for _, left := range slices.Clone(s.cursors) {
		if left != old && !left.unattended() {
			continue
		}
		// Some players read a file as a series of small ranges: that is no seek.
		if left.unattended() && !e.Patient && left.at-min(left.at, 1) <= c.at && c.at <= left.at {
			c.pos, c.since, c.target = left.pos, left.since, left.target
			if !left.buffering() {
				c.state = playing
			}
		}
		s.retire(left, c)
	}
}

// retire removes a cursor and cancels its requests, except those that heir
// needs soon.
func (s *Scheduler) retire(c, heir *cursor) {
	s.cursors = slices.DeleteFunc(s.cursors, func(d *cursor) bool { return d == c })
	s.prune(c, heir)
}

func (s *Scheduler) prune(c, heir *cursor) {
	var keep unit.Run
	if heir != nil {
		keep = s.zone(heir, s.hurry)
	}
	s.cancelWhere(func(r *request) bool {
		if r.owner != c {
			return false
		}
		r.owner = heir
		return heir == nil || !s.overlaps(keep, r.piece) && !s.inHead(r.piece.Block())
	})
	s.releaseIdle()
}

func (s *Scheduler) inHead(b unit.Block) bool {
	return slices.ContainsFunc(s.layout.Head, func(r unit.Range) bool { return s.layout.Cover(r).Contains(b) })
}

func (e Read) apply(s *Scheduler) {
	if c := s.cursor(e.Reader); c != nil {
		s.advance(c) // the playhead cannot have passed what was read until now
		c.at = e.Block
	}
}

func (e Played) apply(s *Scheduler) {
	at := min(max(e.At, 0), s.layout.Duration)
	block := s.layout.BlockOf(s.layout.OffsetAt(at))
	c := s.cursor(e.Reader)
	if c == nil {
		c = s.newCursor(e.Reader, block)
		c.source = fromPlayer
	} else if c.source == fromReads {
		c.source = fromReader
	}
	jumped := (at - c.playhead(s.now)).Duration().Abs() > s.hurry
	c.pos, c.since, c.speed = at, s.now, e.Speed
	if c.source == fromPlayer {
		c.at = block
		if jumped {
			c.state, c.target = starting, 0
			s.prune(c, c)
		}
	}
}

func (e Closed) apply(s *Scheduler) {
	c := s.cursor(e.Reader)
	if c == nil {
		return
	}
	s.dropLingering(c)
	s.advance(c)
	until := max(c.playhead(s.now)+unit.MediaTime(s.cfg.Hurry), s.layout.BlockTime(c.at)+unit.MediaTime(s.cfg.Startup))
	c.limit = min(c.limit, s.layout.Span(0, until).End)
	c.state, c.source, c.speed = lingering, fromReads, 1
	s.cancelWhere(func(r *request) bool {
		return r.owner == c && !s.overlaps(unit.Run{Start: c.at, End: c.limit}, r.piece) && !s.inHead(r.piece.Block())
	})
	s.releaseIdle()
}

func (Primed) apply(s *Scheduler) {
	if slices.ContainsFunc(s.cursors, func(c *cursor) bool { return !c.unattended() }) {
		return
	}
	c := s.newCursor(0, 0)
	s.dropLingering(c)
	c.state, c.limit = primed, s.layout.Span(0, unit.MediaTime(s.cfg.Hurry)).End
}

func (s *Scheduler) dropLingering(heir *cursor) {
	if i := slices.IndexFunc(s.cursors, (*cursor).unattended); i >= 0 {
		s.retire(s.cursors[i], heir)
	}
}

func (c *cursor) playhead(now unit.Instant) unit.MediaTime {
	if c.buffering() || now < c.since {
		return c.pos
	}
	return c.pos + unit.MediaTime(float64(now.Sub(c.since))*c.speed)
}

// advance moves c's clock, which stops at the first block that it lacks.
func (s *Scheduler) advance(c *cursor) {
	if c.source == fromPlayer {
		c.at = max(c.at, min(s.layout.BlockOf(s.layout.OffsetAt(c.playhead(s.now))), s.have.NextAbsent(c.at)))
	}
	if c.buffering() {
		s.fill(c)
		return
	}
	// A stalled player may go on as soon as its block comes, so the clock does too.
	// If it waited for a new start-up buffer, later deadlines would all be too late.
	if end := s.layout.BlockTime(s.playable(c)); c.playhead(s.now) > end {
		waited := s.now.Add(-time.Duration(c.playhead(s.now) - end))
		c.pos, c.since = end, s.now
		if s.stalls(c) {
			if c.stalledAt == 0 || c.stalledAt < waited.Add(-s.cfg.Startup) {
				s.stallCount++
			}
			c.stalledAt = s.now
			s.overrun, s.overranAt = maxWariness, s.now
		}
	}
}

// fill ends c's wait once its start-up buffer is stored. The player may start a
// little sooner than that, so the clock counts from when only a few blocks were missing.
func (s *Scheduler) fill(c *cursor) {
	if c.target > 0 {
		s.overrun, s.overranAt = max(s.now.Sub(c.target), s.wariness()), s.now
	}
	switch zone := s.startZone(c); {
	case !s.hasHead(c) || s.have.NextAbsent(zone.Start)+startMargin < zone.End:
		c.since = s.now
	case !s.have.HasRun(zone):
	case c.state == primed:
		c.state = lingering
	default:
		c.state = playing
	}
}

// playable returns the block that c's playhead cannot pass.
func (s *Scheduler) playable(c *cursor) unit.Block {
	if c.source == fromReads {
		return c.at
	}
	return s.have.NextAbsent(c.at)
}

// stalls reports whether a viewer waits once c's playhead has got as far as it can.
func (s *Scheduler) stalls(c *cursor) bool {
	b := s.playable(c)
	return c.state == playing && b < s.blocks && !s.have.Has(b) && !s.covered(c)
}

// head returns the ranges that c's player reads before its first frame.
func (s *Scheduler) head(c *cursor) []unit.Range {
	var size unit.Bytes
	for _, r := range s.layout.Head {
		size += r.End - r.Start
	}
	if c.pos > 0 || int(size/s.layout.BlockSize) > s.window/2 {
		return nil
	}
	return s.layout.Head
}

func (s *Scheduler) hasHead(c *cursor) bool {
	return !slices.ContainsFunc(s.head(c), func(r unit.Range) bool { return !s.have.HasRun(s.layout.Cover(r)) })
}

// covered reports whether c only reads ahead for a player that reports its playhead.
func (s *Scheduler) covered(c *cursor) bool {
	return c.source == fromReads && slices.ContainsFunc(s.cursors, func(d *cursor) bool {
		return d.source == fromPlayer && d.at <= c.at && c.at <= s.have.NextAbsent(d.at)
	})
}

// zone returns c's unread blocks that play within d, as far as the cache allows.
func (s *Scheduler) zone(c *cursor, d time.Duration) unit.Run {
	end := s.layout.Span(0, c.playhead(s.now)+unit.MediaTime(float64(d)*max(c.speed, 1))).End
	return unit.Run{Start: c.at, End: min(end, s.reach(c))}
}

func (s *Scheduler) reach(c *cursor) unit.Block {
	return unit.Block(min(int(c.limit), int(c.at)+s.window))
}

// startZone is the start-up buffer. A seek may land anywhere in its first
// block, hence the extra one.
func (s *Scheduler) startZone(c *cursor) unit.Run {
	run := s.zone(c, s.cfg.Startup)
	run.End = min(run.End+1, s.reach(c))
	return run
}

// due returns when b will be played. A paused player may go on at any moment.
func (s *Scheduler) due(c *cursor, b unit.Block) unit.Instant {
	start := max(s.now, c.since)
	if c.buffering() {
		start = max(start, c.target)
	}
	return start.Add(time.Duration(float64(s.layout.BlockTime(b)-c.playhead(s.now)) / max(c.speed, 1)))
}
