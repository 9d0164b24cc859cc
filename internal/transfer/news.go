package transfer

import (
	"time"

	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

// news is how our blocks have changed since a peer was last told.
type news struct {
	added, dropped unit.BlockSet
	pending        bool
	// timer is running while scheduled is set.
	timer     *time.Timer
	scheduled bool
}

func newNews() news {
	n := news{timer: time.NewTimer(time.Hour)}
	n.timer.Stop()
	return n
}

// schedule starts the timer if there is news, unless it is running.
func (n *news) schedule(delay time.Duration) {
	if n.pending && !n.scheduled {
		n.scheduled = true
		n.timer.Reset(delay)
	}
}

func (n *news) any() bool { return n.pending }

func (n *news) add(run unit.Run) {
	n.added.AddRun(run)
	n.dropped.RemoveRun(run)
	n.pending = true
}

func (n *news) addAll(v source) {
	have := v.Blocks()
	for run := range have.Runs() {
		n.add(run)
	}
}

func (n *news) drop(blocks []unit.Block) {
	for _, b := range blocks {
		n.added.Remove(b)
		n.dropped.Add(b)
		n.pending = true
	}
}

// take encodes as much as one message holds, and keeps the rest.
func (n *news) take() (added, dropped []uint32) {
	added, dropped = takeRuns(&n.added), takeRuns(&n.dropped)
	n.timer.Stop()
	n.scheduled, n.pending = false, max(len(added), len(dropped)) == 2*wire.MaxRuns
	return added, dropped
}

func takeRuns(set *unit.BlockSet) []uint32 {
	return wire.EncodeRuns(func(yield func(unit.Run) bool) {
		for run := range set.Runs() {
			set.RemoveRun(run)
			if !yield(run) {
				return
			}
		}
	})
}
