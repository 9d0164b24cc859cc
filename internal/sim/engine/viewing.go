package engine

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// upkeep is how often a viewing looks after its player, unless blocks are longer.
	upkeep = 250 * time.Millisecond
	// finderTick is how often discovery runs.
	finderTick = time.Second
	reader     = schedule.Reader(1)
)

// Plan describes a viewing.
type Plan struct {
	From unit.MediaTime
	// Prefix, if set, fetches only those blocks, with no player, and gives the
	// peers that are offered a head start on the origin.
	Prefix unit.Run
	// Waited is how long the viewer has waited already, for its program to start.
	Waited time.Duration
	// Uncounted keeps its waits and stalls out of the Totals.
	Uncounted bool
	// Ended is called at the end of the video, or when a prefix is whole. It
	// usually closes the viewing or seeks.
	Ended func(v *Viewing)
}

// Viewing is a swarm and its player: one node fetching one video.
type Viewing struct {
	Node  *Node
	Video *Video

	w                *World
	plan             Plan
	hold             *Holding
	sched            *schedule.Scheduler // nil in history
	finder           Finder
	closed, replayed bool
	player
	roster

	origin   *link
	admitted bool // a Restricted origin is in use
	window   int
	wanted   []unit.Run

	inbox           []schedule.Event
	news            []news
	wake, chores    timer
	foundAt, toldAt unit.Instant
	arrived         schedule.Arrived
	read            schedule.Read
	played          schedule.Played
}

// Watch opens a video as a link that names its origin does. It closes any other
// viewing of it on that node.
func (n *Node) Watch(video *Video, plan Plan) *Viewing {
	w := n.w
	if h := n.Holding(video); h != nil && h.viewing != nil {
		h.viewing.Close()
	}
	h := n.hold(video)
	v := &Viewing{Node: n, Video: video, w: w, plan: plan, hold: h, player: player{since: w.now}}
	v.wake, v.chores = timer{w: w, fire: v.step}, timer{w: w, fire: v.maintain}
	h.open(v)
	if v.replayed = w.history; v.replayed {
		v.replay()
		return v
	}
	v.sched = schedule.New(schedule.Config{Layout: &video.Layout, Have: h.blocks.Clone(), Seed: w.rng.Uint64()})
	if v.prefetching() {
		v.want([]unit.Run{plan.Prefix})
		v.open(v)
	} else {
		v.seek(plan.From)
		v.asked = v.asked.Add(-plan.Waited)
		if v.open(v); w.Discovery != nil {
			v.finder = w.Discovery.Attend(v)
		}
		v.changed(false)
	}
	v.chores.arm(w.now)
	return v
}

func (v *Viewing) prefetching() bool { return v.plan.Prefix.End > 0 }

// replay is a viewing in history: all is fetched at once, and then played.
func (v *Viewing) replay() {
	layout := &v.Video.Layout
	run, length := unit.Run{End: layout.Blocks()}, layout.Duration-v.plan.From
	if v.prefetching() {
		run, length = v.plan.Prefix, 0
	}
	v.hold.fill(run)
	v.w.After(length.Duration(), func() {
		if !v.closed {
			v.plan.Ended(v)
		}
	})
}

// Close ends the viewing. What it fetched stays in the cache.
func (v *Viewing) Close() {
	if v.closed {
		return
	}
	v.settle()
	v.closed = true
	for _, l := range v.links {
		if l != v.origin {
			l.hangUp()
		}
		l.viewing = nil
	}
	if v.finder != nil {
		v.finder.Close()
	}
	v.links, v.machine, v.sched, v.finder, v.news, v.inbox = nil, nil, nil, nil, nil, nil
	v.hold.close()
}

// Closed reports whether the viewing is over.
func (v *Viewing) Closed() bool { return v.closed }

// Replayed reports whether the viewing began in history.
func (v *Viewing) Replayed() bool { return v.replayed }

// Holding returns what the viewer stores of the video.
func (v *Viewing) Holding() *Holding { return v.hold }

// Window returns how many blocks past the playhead are fetched.
func (v *Viewing) Window() int { return v.window }

// Keep fetches runs when nothing else is wanted, and protects them from trimming.
func (v *Viewing) Keep(runs []unit.Run) {
	v.hold.keep(runs)
	v.want(runs)
	v.due.arm(v.w.now)
}

// Spare names the static buffer, which is evicted last.
func (v *Viewing) Spare(runs []unit.Run) { v.hold.static = runs }

func (v *Viewing) want(runs []unit.Run) {
	v.wanted, v.inbox = runs, append(v.inbox, schedule.Wanted{Runs: runs})
	v.soon(v.w.now)
}

// Incomplete reports whether something is still to be fetched.
func (v *Viewing) Incomplete() bool {
	have, at := &v.hold.blocks, v.playing()
	return !v.prefetching() && int(have.NextAbsent(at)) < min(int(max(at, v.read.Block))+v.window, int(v.Video.Layout.Blocks())) ||
		slices.ContainsFunc(v.wanted, func(r unit.Run) bool { return !have.HasRun(r) })
}

// Report returns the scheduler's view of playback. In history all is safe.
func (v *Viewing) Report() schedule.Report {
	if v.sched == nil {
		return schedule.Report{Safe: true}
	}
	return v.sched.ReportAt(v.w.now)
}

// maintain does the periodic chores.
func (v *Viewing) maintain() {
	if v.closed {
		return
	}
	w := v.w
	if w.now.Sub(v.toldAt) >= exchange.OriginNews {
		v.toldAt = w.now
		v.hold.flush()
	}
	if v.advance(); v.finished() && v.plan.Ended != nil {
		if v.plan.Ended(v); v.closed {
			return
		}
	}
	v.resize()
	if v.finder != nil && w.now.Sub(v.foundAt) >= finderTick {
		v.foundAt = w.now
		v.finder.Tick(false)
	}
	if v.Incomplete() || v.done != nil {
		v.report()
		v.step()
	}
	v.chores.arm(w.now.Add(v.untilEnd(max(upkeep, w.cfg.Block))))
}

func (v *Viewing) resize() {
	window := v.hold.window()
	if ahead := v.w.cfg.Scheme.Ahead; ahead > 0 {
		window = min(window, int(v.Video.Layout.Span(0, unit.MediaTime(ahead)).End))
	}
	if window != v.window {
		v.window, v.inbox = window, append(v.inbox, schedule.WindowSet{Blocks: window})
	}
}

// soon asks for a step at about that time.
func (v *Viewing) soon(at unit.Instant) {
	if v.waiting {
		v.wake.arm(at) // somebody is counting the milliseconds
	} else {
		v.wake.arm(max(at, v.w.now.Add(v.w.batch)))
	}
}

// react steps the scheduler for a message. With coarse blocks, messages that come
// close together share a step.
func (v *Viewing) react() {
	if v.waiting || v.w.batch == 0 {
		v.step()
	} else {
		v.wake.arm(v.w.now.Add(v.w.batch / 4))
	}
}

// step drives the scheduler.
func (v *Viewing) step() {
	if v.closed {
		return
	}
	w := v.w
	if w.cfg.Scheme.Origin == Restricted {
		v.restrict()
	}
	v.advance()
	v.wake.stop()
	v.readOn()
	v.takeNews()
	for again := true; again; again = len(v.inbox) > 0 {
		actions := v.sched.Step(w.now, v.inbox...)
		v.inbox = v.inbox[:0]
		for _, action := range actions {
			v.perform(action)
		}
	}
	for _, l := range w.scratch.touched {
		l.flush()
	}
	w.scratch.touched = w.scratch.touched[:0]
	if at, ok := v.sched.Deadline(); ok {
		v.wake.arm(max(at, w.now.Add(min(w.batch, upkeep))))
	}
}

func (v *Viewing) perform(action schedule.Action) {
	switch a := action.(type) {
	case schedule.Fetch:
		if v.w.cfg.Scheme.NoUrgency {
			a.Request.Hurry, a.Request.Due = false, 0
		}
		out := v.w.links[a.Peer].ask()
		out.Requests = append(out.Requests, a.Request)
	case schedule.Cancel:
		v.w.links[a.Peer].ask().Cancel(a.Piece)
	case schedule.Decode:
		decoded := schedule.Decoded{Stripe: a.Stripe}
		for run := v.Video.Layout.StripeRun(a.Stripe); run.Start < run.End; run.Start++ {
			if !v.hold.blocks.Has(run.Start) && v.store(run.Start) {
				decoded.Made = append(decoded.Made, run.Start)
			}
		}
		// Making room for the last of them may have cost the first.
		decoded.Made = slices.DeleteFunc(decoded.Made, func(b unit.Block) bool { return !v.hold.blocks.Has(b) })
		v.inbox = append(v.inbox, decoded)
	}
}

func (v *Viewing) received(f *flight) {
	l, piece, size, sent := f.link, f.piece, f.Size, f.Queued
	totals, b := &v.w.Totals, piece.Block()
	if l.acked++; !f.more {
		l.ask()
	}
	for i := range v.news {
		if n := &v.news[i]; n.link == l.handle && n.made <= sent {
			n.at = v.w.now
		}
	}
	v.arrived = schedule.Arrived{Peer: l.handle, Piece: piece}
	var event schedule.Event = &v.arrived
	switch {
	case size == 0:
		event = schedule.Refused{Peer: l.handle, Pieces: []exchange.Piece{piece}, Reason: exchange.Missing}
	case piece.Row.Coded():
		totals.Coded += size
	case v.hold.blocks.Has(b):
		totals.Duplicate += size
	case v.store(b):
		if totals.Fetched++; l != v.origin || v.partnerHolds(b) {
			totals.Hits++
		}
	default:
		event = schedule.Refused{Peer: l.handle, Pieces: []exchange.Piece{piece}, Reason: exchange.Busy}
	}
	v.inbox = append(v.inbox, event)
	v.step()
}

func (v *Viewing) store(b unit.Block) bool {
	v.advance()
	stored := v.hold.store(b)
	v.advance()
	return stored
}
