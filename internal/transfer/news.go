package transfer

import (
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

// news is how our blocks have changed since a peer was last told.
type news struct {
	added, dropped unit.BlockSet
	pending        bool
}

func (n *news) any() bool { return n.pending }

func (n *news) add(run unit.Run) {
	n.added.AddRun(run)
	n.dropped.RemoveRun(run)
	n.pending = true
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
	n.pending = max(len(added), len(dropped)) == 2*wire.MaxRuns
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
