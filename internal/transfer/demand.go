package transfer

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// playerReader stands for the page's player. Cursors are numbered after it.
	playerReader schedule.Reader = 0
	// playerSilence is how long a reported playhead is believed.
	playerSilence = 10 * time.Second
)

// demand is what a swarm's users want of it: readers, a player, and runs to fetch
// in the background. Its methods need s.mu.
type demand struct {
	s        *Swarm
	readers  schedule.Reader
	expected bool      // a player is about to read from the start
	reported time.Time // zero unless a player's playhead is in force
	wants    map[string][]unit.Run
	window   int

	// A player has been waiting for the manifest since askedAt, or to start since soughtAt.
	askedAt, soughtAt time.Time
	wait              time.Duration
	seeks, starts     int

	// unstored is the last block that the store had no way to keep, and why.
	unstored    unit.Block
	unstoredErr error
}

func (d *demand) resolved() {
	if d.focus(); d.expected {
		d.s.step(schedule.Primed{})
		if !d.askedAt.IsZero() {
			d.soughtAt, d.askedAt = d.askedAt, time.Time{}
		}
	}
}

// focus tells the store where the readers are, and the scheduler how far ahead
// of them there is room.
func (d *demand) focus() {
	v := d.s.stored()
	v.Focus(d.s.sched.Focus(nil))
	if window := v.Window(); window != d.window {
		d.window = window
		d.s.step(schedule.WindowSet{Blocks: window})
	}
}

func (d *demand) tend() {
	if d.s.sched == nil {
		return
	}
	if !d.reported.IsZero() && time.Since(d.reported) > playerSilence {
		d.reported = time.Time{}
		d.s.step(schedule.Closed{Reader: playerReader})
	}
	d.focus()
}

// stepped notices that a start is over.
func (d *demand) stepped() {
	if !d.soughtAt.IsZero() && !d.s.sched.Buffering() {
		d.wait, d.soughtAt = time.Since(d.soughtAt), time.Time{}
		d.starts++
		d.s.poke.Send()
	}
}

// Expect says that a player is about to read from the start, which is then
// fetched with the manifest. Call it before Open.
func (s *Swarm) Expect() {
	s.mu.Lock()
	defer s.mu.Unlock()
	d := &s.demand
	if d.expected = true; s.sched != nil {
		d.resolved()
		s.poke.Send()
	} else if d.askedAt.IsZero() {
		d.askedAt = time.Now()
	}
}

// SetPlayhead reports the playhead of a player that reads through other cursors.
// It must be repeated every few seconds. The manifest must be known.
func (s *Swarm) SetPlayhead(at unit.MediaTime, speed float64) {
	if v := s.stored(); v != nil {
		stretch := v.Manifest().Playing(v.Listing().Details).Stretch
		at, speed = unit.MediaTime(float64(at)/stretch), speed/stretch
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	d := &s.demand
	if moved := (at - s.view().Playhead).Duration().Abs(); d.reported.IsZero() || moved > playerSilence/2 {
		d.seeks++
	}
	d.reported = time.Now()
	s.step(schedule.Played{Reader: playerReader, At: at, Speed: speed})
	d.focus()
	s.poke.Send()
}

// Want fetches runs in the background, after all that readers need, until it is
// called again with the same key. The caller must have joined the swarm, and its
// manifest must be known.
func (s *Swarm) Want(key string, runs ...unit.Run) {
	s.mu.Lock()
	defer s.mu.Unlock()
	d := &s.demand
	if d.wants == nil {
		d.wants = map[string][]unit.Run{}
	}
	if d.wants[key] = runs; len(runs) == 0 {
		delete(d.wants, key)
	}
	var all []unit.Run
	for _, k := range slices.Sorted(maps.Keys(d.wants)) {
		all = append(all, d.wants[k]...)
	}
	s.step(schedule.Wanted{Runs: all})
	s.poke.Send()
}

// WaitFor blocks until all of runs is stored. It does not fetch: see Want.
func (s *Swarm) WaitFor(ctx context.Context, runs ...unit.Run) error {
	runs = slices.Clone(runs)
	return s.await(ctx, func() bool {
		for v := s.stored(); v != nil; runs = runs[1:] {
			if len(runs) == 0 {
				return true
			}
			for ; runs[0].Start < runs[0].End; runs[0].Start++ {
				if !v.Has(runs[0].Start) {
					return false
				}
			}
		}
		return false
	})
}
