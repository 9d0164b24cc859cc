package schedule

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// cursor is a reader and the playhead behind it. Players read far ahead as fast
// as they can, so the playhead is estimated from the last seek and the clock.
type cursor struct {
	reader Reader
	at     unit.Block // the next block to be read

	// The playhead was at pos at since, and moves at speed.
	pos   unit.MediaTime
	since unit.Instant
	speed float64

	// buffering says that the clock waits for the start-up buffer, which peers
	// should fill by target.
	buffering bool
	target    unit.Instant
	nearly    bool
	// stalledAt is when the clock last waited for a block. Waits that are less than
	// a start-up buffer apart are one stall.
	stalledAt unit.Instant
	patient   bool
	exact     bool // the playhead was reported
	readless  bool // it has only a playhead
	// A lingering cursor has no reader, and fetches no further than limit.
	lingering bool
	limit     unit.Block
}

func (s *Scheduler) cursor(r Reader) *cursor {
	for _, c := range s.cursors {
		if c.reader == r && !c.lingering {
			return c
		}
	}
	return nil
}

func (s *Scheduler) newCursor(r Reader, at unit.Block) *cursor {
	c := &cursor{reader: r, at: at, pos: s.layout.BlockTime(at), since: s.now, speed: 1, buffering: true, limit: s.blocks}
	s.cursors = append(s.cursors, c)
	return c
}

func (e Sought) apply(s *Scheduler) {
	old := s.cursor(e.Reader)
	c := s.newCursor(e.Reader, e.Block)
	if c.patient = e.Patient; c.patient {
		c.buffering, c.since = false, s.now.Add(s.hurry)
	}
	for _, left := range slices.Clone(s.cursors) {
		if left != old && !left.lingering {
			continue
		}
		// Some players read a file as a series of small ranges: that is no seek.
		if left.lingering && !c.patient && left.at-min(left.at, 1) <= c.at && c.at <= left.at {
			c.pos, c.since, c.buffering, c.target = left.pos, left.since, left.buffering, left.target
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
		c.readless = true
	}
	jumped := (at - c.playhead(s.now)).Duration().Abs() > s.hurry
	c.pos, c.since, c.speed, c.exact = at, s.now, e.Speed, true
	if c.readless {
		c.at = block
		if jumped {
			c.buffering, c.nearly, c.target = true, false, 0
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
	c.lingering = true
	until := max(c.playhead(s.now)+unit.MediaTime(s.cfg.Hurry), s.layout.BlockTime(c.at)+unit.MediaTime(s.cfg.Startup))
	c.limit = min(c.limit, s.layout.Span(0, until).End)
	c.buffering, c.exact, c.speed = false, false, 1
	s.cancelWhere(func(r *request) bool {
		return r.owner == c && !s.overlaps(unit.Run{Start: c.at, End: c.limit}, r.piece) && !s.inHead(r.piece.Block())
	})
	s.releaseIdle()
}

func (Primed) apply(s *Scheduler) {
	if slices.ContainsFunc(s.cursors, func(c *cursor) bool { return !c.lingering }) {
		return
	}
	c := s.newCursor(0, 0)
	s.dropLingering(c)
	c.lingering, c.limit = true, s.layout.Span(0, unit.MediaTime(s.cfg.Hurry)).End
}

func (s *Scheduler) dropLingering(heir *cursor) {
	if i := slices.IndexFunc(s.cursors, func(c *cursor) bool { return c.lingering }); i >= 0 {
		s.retire(s.cursors[i], heir)
	}
}

func (c *cursor) playhead(now unit.Instant) unit.MediaTime {
	if c.buffering || now < c.since {
		return c.pos
	}
	return c.pos + unit.MediaTime(float64(now.Sub(c.since))*c.speed)
}

// advance moves c's clock, which stops at the first block that it lacks.
func (s *Scheduler) advance(c *cursor) {
	if c.readless {
		c.at = max(c.at, min(s.layout.BlockOf(s.layout.OffsetAt(c.playhead(s.now))), s.have.NextAbsent(c.at)))
	}
	if c.buffering {
		// The player may start a block or two before we count its buffer as full.
		zone := s.startZone(c)
		if s.have.NextAbsent(zone.Start)+2 < zone.End || !s.hasHead(c) {
			c.since, c.nearly = s.now, false
		} else if !c.nearly {
			c.since, c.nearly = s.now, true
		}
		if c.buffering = !c.nearly || !s.have.HasRun(zone); c.target > 0 {
			s.overrun, s.overranAt = max(s.now.Sub(c.target), s.wariness()), s.now
		}
		return
	}
	reach := c.at
	if c.exact {
		reach = s.have.NextAbsent(c.at)
	}
	// A stalled player may go on as soon as its block comes, so the clock does too.
	// If it waited for a new start-up buffer, later deadlines would all be too late.
	if end := s.layout.BlockTime(reach); c.playhead(s.now) > end {
		waited := s.now.Add(-time.Duration(c.playhead(s.now) - end))
		c.pos, c.since = end, s.now
		if reach < s.blocks && !s.have.Has(reach) && !c.patient && !c.lingering && !s.covered(c) {
			if c.stalledAt == 0 || c.stalledAt < waited.Add(-s.cfg.Startup) {
				s.stalls++
			}
			c.stalledAt = s.now
			s.overrun, s.overranAt = maxWariness, s.now
		}
	}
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
	return !c.exact && slices.ContainsFunc(s.cursors, func(d *cursor) bool {
		return d.readless && !d.lingering && d.at <= c.at && c.at <= s.have.NextAbsent(d.at)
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
	if c.buffering {
		start = max(start, c.target)
	}
	return start.Add(time.Duration(float64(s.layout.BlockTime(b)-c.playhead(s.now)) / max(c.speed, 1)))
}
