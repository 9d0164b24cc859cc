// Package threads runs a lightly loaded process on one thread, and notices when the
// machine's processors are full.
//
// A packet passes through half a dozen goroutines. With a second processor idle, Go's
// scheduler wakes a thread for each of them, which costs more than their work.
package threads

import "time"

const (
	// The load is the processor time used, as a share of the time passed. One thread
	// is too few above busy, and enough again once the load has been below calm for calmFor.
	busy    = 0.6
	calm    = 0.3
	calmFor = 2 * time.Second
)

// governor decides between one thread and all.
type governor struct {
	wide bool
	calm time.Duration
}

// observe takes the processor time used while passed went by, and reports whether wide has changed.
func (g *governor) observe(used, passed time.Duration) (changed bool) {
	was := g.wide
	switch load := used.Seconds() / passed.Seconds(); {
	case load > busy:
		g.wide, g.calm = true, 0
	case load > calm:
		g.calm = 0
	default:
		g.calm += passed
		g.wide = g.wide && g.calm < calmFor
	}
	return g.wide != was
}
