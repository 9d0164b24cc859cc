package tab

import (
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
)

// maxSpans is about how many spans a map can show.
const maxSpans = 512

// Span is a stretch of the video that is held, and came from one kind of source.
type Span struct {
	From, To unit.MediaTime
	Source   transfer.Source
}

// State is what the page shows.
type State struct {
	Uploaded, Rejected, Held unit.Bytes
	// Partners does not count the node.
	Partners int
	// Starved says that nobody offers the next block that is needed.
	Starved bool
	Spans   []Span
}

// State describes the video now. Uploaded and Rejected are the whole page's.
func (v *Video) State() State {
	counters, layout, held := &v.peer.engine.Counters, &v.memory.m.Layout, v.memory.Blocks()
	st := State{
		Starved: v.swarm.View().Starved, Held: unit.Bytes(held.Len()) * layout.BlockSize,
		Uploaded: unit.Bytes(counters.Uploaded.Load()), Rejected: unit.Bytes(counters.Rejected.Load()),
	}
	for _, partner := range v.swarm.Partners() {
		if partner.Ready && partner.ID != v.peer.Network.node {
			st.Partners++
		}
	}
	source, step := transfer.Sources(v.memory, v.swarm), unit.Block(held.Len()/maxSpans+1)
	for run := range held.Runs() {
		for b := run.Start; b < run.End; b += step {
			span := Span{layout.BlockTime(b), layout.BlockTime(min(b+step, run.End)), source(b)}
			if span.Source == transfer.Stored { // the script had it
				if span.Source = transfer.FromOrigin; v.shared.Has(b) {
					span.Source = transfer.FromPeer
				}
			}
			if last := len(st.Spans) - 1; b > run.Start && st.Spans[last].Source == span.Source {
				st.Spans[last].To = span.To
			} else {
				st.Spans = append(st.Spans, span)
			}
		}
	}
	return st
}
