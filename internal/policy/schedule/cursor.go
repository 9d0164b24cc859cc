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
	v      *video
	reader Reader
	state  state
	source source
	at     unit.Block // the next block to be read
	limit  unit.Block // nothing is fetched from here on
	ahead  unit.Block // nor from here on, for now
	// It last jumped at jumpedAt, to jumpedTo.
	jumpedAt unit.Instant
	jumpedTo unit.MediaTime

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

type cursors []*cursor

func (cs cursors) find(r Reader) *cursor {
	for _, c := range cs {
		if c.reader == r && !c.unattended() {
			return c
		}
	}
	return nil
}

func (c *cursor) playhead(now unit.Instant) unit.MediaTime {
	if c.buffering() || now < c.since {
		return c.pos
	}
	return c.pos + unit.MediaTime(float64(now.Sub(c.since))*c.speed)
}

// fill ends c's wait once its start-up buffer is stored. The player may start a
// little sooner than that, so the clock counts from when only a few blocks were missing.
func (c *cursor) fill() {
	switch zone := c.startZone(); {
	case !c.hasHead() || c.v.have.NextAbsent(zone.Start)+startMargin < zone.End:
		c.since = c.v.now
	case !c.v.have.HasRun(zone):
	case c.state == primed:
		c.state = lingering
	default:
		c.state = playing
	}
}

// playable returns the block that c's playhead cannot pass.
func (c *cursor) playable() unit.Block {
	if c.source == fromReads {
		return c.at
	}
	return c.v.have.NextAbsent(c.at)
}

// stalled reports whether a viewer waits once c's playhead has got as far as it can.
func (cs cursors) stalled(c *cursor) bool {
	b := c.playable()
	return c.state == playing && b < c.v.blocks && !c.v.have.Has(b) && !cs.covered(c)
}

// head returns the ranges that c's player reads before its first frame.
func (c *cursor) head() []unit.Range {
	var size unit.Bytes
	for _, r := range c.v.layout.Head {
		size += r.End - r.Start
	}
	if c.pos > 0 || int(size/c.v.layout.BlockSize) > c.v.window/2 {
		return nil
	}
	return c.v.layout.Head
}

func (c *cursor) hasHead() bool {
	return !slices.ContainsFunc(c.head(), func(r unit.Range) bool { return !c.v.have.HasRun(c.v.layout.Cover(r)) })
}

// covered reports whether c only reads ahead for a player that reports its playhead.
func (cs cursors) covered(c *cursor) bool { return cs.player(c) != c }

// player returns the cursor that has the playhead for which c reads.
func (cs cursors) player(c *cursor) *cursor {
	for _, d := range cs {
		if c.source == fromReads && d.source == fromPlayer && d.at <= c.at && c.at <= c.v.have.NextAbsent(d.at) {
			return d
		}
	}
	return c
}

// zone returns c's unread blocks that play within d, as far as its horizon.
func (c *cursor) zone(d time.Duration) unit.Run {
	end := c.v.layout.Span(0, c.playhead(c.v.now)+unit.MediaTime(float64(d)*max(c.speed, 1))).End
	return unit.Run{Start: c.at, End: min(end, c.horizon())}
}

// horizon returns where fetching for c ends for now.
func (c *cursor) horizon() unit.Block { return min(c.ahead, c.reach()) }

// reach returns where it would end however long c stayed.
func (c *cursor) reach() unit.Block {
	return unit.Block(min(int(c.limit), int(c.at)+c.v.window))
}

// startZone is the start-up buffer. A seek may land anywhere in its first
// block, hence the extra one.
func (c *cursor) startZone() unit.Run {
	run := c.zone(c.v.cfg.Startup)
	run.End = min(run.End+1, c.horizon())
	return run
}

// due returns when b will be played. A paused player may go on at any moment.
func (c *cursor) due(b unit.Block) unit.Instant {
	start := max(c.v.now, c.since)
	if c.buffering() {
		start = max(start, c.target)
	}
	return start.Add(time.Duration(float64(c.v.layout.BlockTime(b)-c.playhead(c.v.now)) / max(c.speed, 1)))
}
