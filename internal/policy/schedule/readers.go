package schedule

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

func (s *Scheduler) newCursor(r Reader, at unit.Block) *cursor {
	c := &cursor{v: &s.video, reader: r, at: at, pos: s.layout.BlockTime(at), since: s.now, speed: 1, state: starting, limit: s.blocks, ahead: s.blocks}
	c.jumpedAt, c.jumpedTo = s.now, c.pos
	s.cursors = append(s.cursors, c)
	return c
}

func (e Sought) apply(s *Scheduler) {
	s.store.length = 0
	old := s.cursors.find(e.Reader)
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
			c.jumpedAt, c.jumpedTo = left.jumpedAt, left.jumpedTo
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
		keep = heir.zone(s.hurry)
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

func (e Read) apply(s *Scheduler) {
	if c := s.cursors.find(e.Reader); c != nil {
		s.advance(c) // the playhead cannot have passed what was read until now
		c.at = e.Block
	}
}

func (e Played) apply(s *Scheduler) {
	at := min(max(e.At, 0), s.layout.Duration)
	block := s.layout.BlockOf(s.layout.OffsetAt(at))
	c := s.cursors.find(e.Reader)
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
			c.state, c.target, c.jumpedAt, c.jumpedTo = starting, 0, s.now, at
			s.prune(c, c)
		}
	}
}

func (e Closed) apply(s *Scheduler) {
	c := s.cursors.find(e.Reader)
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

// advance moves c's clock, which stops at the first block that it lacks.
func (s *Scheduler) advance(c *cursor) {
	if c.source == fromPlayer {
		c.at = max(c.at, min(s.layout.BlockOf(s.layout.OffsetAt(c.playhead(s.now))), s.have.NextAbsent(c.at)))
	}
	if c.buffering() {
		c.fill()
		return
	}
	// A stalled player may go on as soon as its block comes, so the clock does too.
	// If it waited for a new start-up buffer, later deadlines would all be too late.
	if end := s.layout.BlockTime(c.playable()); c.playhead(s.now) > end {
		waited := s.now.Add(-time.Duration(c.playhead(s.now) - end))
		c.pos, c.since = end, s.now
		if s.cursors.stalled(c) {
			if c.stalledAt == 0 || c.stalledAt < waited.Add(-s.cfg.Startup) {
				s.stalls++
			}
			c.stalledAt = s.now
		}
	}
}

// readAhead sets how far c is fetched for: little after a jump, and more as its viewer settles.
func (s *Scheduler) readAhead(c *cursor) {
	if c.ahead = s.blocks; c.state == downloading {
		return
	}
	read := s.layout.BlockTime(c.at)
	stayed := max(s.now.Sub(c.jumpedAt), (read-c.jumpedTo).Duration()/readWeight)
	if c.jumpedTo < unit.MediaTime(s.cfg.Startup) {
		stayed += headStart
	}
	grown := min(stayed.Seconds()/settle.Seconds()*float64(stayed), float64(s.layout.Duration))
	until := max(read, c.playhead(s.now)+unit.MediaTime(s.hurry)) + unit.MediaTime(s.cfg.Ahead) + unit.MediaTime(grown)
	if s.cfg.MaxAhead > 0 {
		until = min(until, s.cursors.player(c).playhead(s.now)+unit.MediaTime(s.cfg.MaxAhead))
	}
	if c.ahead = s.layout.Span(0, until).End; c.ahead < s.blocks && c.ahead-c.ahead%s.burst() > c.at {
		c.ahead -= c.ahead % s.burst()
	}
	if s.have.NextAbsent(c.ahead) < c.reach() {
		s.wakeAt(s.now.Add(aheadTick))
	}
}
