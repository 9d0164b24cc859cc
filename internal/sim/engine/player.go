package engine

import (
	"time"

	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/unit"
)

// startBuffer is how much a player needs before it starts, or goes on after a seek.
const startBuffer = 2 * unit.Second

// player plays what is stored without a gap, and stalls at the first missing block.
type player struct {
	// The playhead was at pos at since.
	pos   unit.MediaTime
	since unit.Instant
	// waiting is the time from asked until the start buffer is there.
	waiting, paused, started bool
	asked                    unit.Instant
	// done is called once everything up to goal has been read.
	goal unit.MediaTime
	done func(*Viewing)
}

// WhenRead calls done once a player that reads ahead has read up to goal. No stall
// can come before goal then, so what is left of the stretch counts as watched.
func (v *Viewing) WhenRead(goal unit.MediaTime, done func(*Viewing)) { v.goal, v.done = goal, done }

// Position returns the playhead.
func (v *Viewing) Position() unit.MediaTime {
	v.advance()
	return v.pos
}

// Speed returns 1, or 0 in a pause.
func (v *Viewing) Speed() float64 {
	if v.paused {
		return 0
	}
	return 1
}

// Seek moves the playhead, and plays from there.
func (v *Viewing) Seek(to unit.MediaTime) {
	if v.sched != nil {
		v.seek(to)
		v.changed(true)
	}
}

func (v *Viewing) seek(to unit.MediaTime) {
	v.advance()
	v.pos = min(max(to, 0), v.Video.Layout.Duration-1)
	if !v.waiting {
		v.asked = v.w.now // a seek that interrupts a wait does not wipe it out
	}
	v.since, v.waiting, v.paused = v.w.now, true, false
	v.read = schedule.Read{Reader: reader, Block: v.playing()}
	v.resize()
	v.inbox = append(v.inbox, schedule.Sought{Reader: reader, Block: v.read.Block})
}

// Pause stops or restarts the player.
func (v *Viewing) Pause(paused bool) {
	if v.sched != nil {
		v.advance()
		v.paused = paused
		v.changed(false)
	}
}

func (v *Viewing) changed(jumped bool) {
	v.report()
	v.step()
	if v.review(); v.finder != nil {
		v.finder.Tick(jumped)
	}
}

func (v *Viewing) playing() unit.Block {
	layout := &v.Video.Layout
	return min(layout.BlockOf(layout.OffsetAt(v.pos)), layout.Blocks()-1)
}

// advance plays up to now. It must be called before the stored blocks change.
func (v *Viewing) advance() {
	now, layout := v.w.now, &v.Video.Layout
	if v.sched == nil || v.prefetching() || v.since == now && !v.waiting {
		return
	}
	elapsed := now.Sub(v.since)
	v.since = now
	gap := v.hold.blocks.NextAbsent(v.playing())
	end := max(layout.BlockTime(gap), v.pos)
	switch {
	case v.waiting:
		if end >= min(v.pos+startBuffer, layout.Duration) {
			v.noteWait()
		}
	case !v.paused:
		played := min(unit.MediaTime(elapsed), end-v.pos)
		if v.play(played); v.pos < layout.Duration && !v.plan.Uncounted {
			v.w.Totals.Stalled += elapsed - played.Duration()
		}
	}
}

func (v *Viewing) play(length unit.MediaTime) {
	if layout := &v.Video.Layout; !v.plan.Uncounted {
		v.w.Totals.Played += layout.OffsetAt(v.pos+length) - layout.OffsetAt(v.pos)
		v.w.Totals.Watched += length.Duration()
	}
	v.pos += length
}

func (v *Viewing) noteWait() {
	switch totals, wait := &v.w.Totals, v.w.now.Sub(v.asked); {
	case v.plan.Uncounted:
	case v.started:
		totals.Seeks = append(totals.Seeks, wait)
	default:
		totals.Starts = append(totals.Starts, wait)
	}
	v.waiting, v.started = false, true
}

// settle closes the books. A wait that was given up counts as long as it lasted.
func (v *Viewing) settle() {
	if v.advance(); v.waiting {
		v.noteWait()
	}
}

// readOn tells the scheduler how far the player has read.
func (v *Viewing) readOn() {
	if v.prefetching() {
		return
	}
	layout, at := &v.Video.Layout, v.playing()
	if ahead := unit.MediaTime(v.w.cfg.ReadAhead); ahead > 0 {
		at = min(v.hold.blocks.NextAbsent(v.read.Block), layout.Span(0, v.pos+ahead).End)
	}
	if at > v.read.Block {
		v.read.Block, v.inbox = at, append(v.inbox, &v.read)
	}
	if done := v.done; done != nil && layout.BlockTime(at) >= v.goal {
		v.done = nil
		v.w.After(0, func() {
			if v.advance(); !v.closed {
				v.play(max(v.goal-v.pos, 0))
				done(v)
			}
		})
	}
}

// report gives the scheduler the playhead, if the player is one that does.
func (v *Viewing) report() {
	if v.w.cfg.ReadAhead == 0 && !v.prefetching() {
		v.readOn()
		v.played = schedule.Played{Reader: reader, At: v.pos, Speed: v.Speed()}
		v.inbox = append(v.inbox, &v.played)
	}
}

func (v *Viewing) finished() bool {
	if v.prefetching() {
		return !v.Incomplete()
	}
	return v.pos >= v.Video.Layout.Duration
}

// untilEnd shortens d if the video may end before it has passed.
func (v *Viewing) untilEnd(d time.Duration) time.Duration {
	if left := (v.Video.Layout.Duration - v.pos).Duration(); left > 0 {
		return min(d, max(left, upkeep))
	}
	return d
}
