package audience

import (
	"cmp"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// PartialGap is the least time between the static records of a video that is still
// arriving. Partners learn of new blocks from the transfer protocol meanwhile.
const PartialGap = 15 * time.Second

// StaticRecords returns the records that announce blocks and coded rows.
func StaticRecords(l *unit.Layout, blocks *unit.BlockSet, rows []unit.Row) (stored, coded temporal.Record) {
	stored, coded = temporal.Record{Kind: temporal.Stored, Segments: segmentsOf(l, blocks)}, temporal.Record{Kind: temporal.Coded}
	for _, row := range rows[:min(len(rows), temporal.MaxRows)] {
		coded.Rows = append(coded.Rows, uint16(row))
	}
	return stored, coded
}

// BlocksOf returns the blocks of a segment.
func BlocksOf(l *unit.Layout, c temporal.Segment) unit.Run {
	return l.Span(unit.MediaTime(c.Start()), unit.MediaTime((c + 1).Start()))
}

// SegmentOf returns the segment that holds a position.
func SegmentOf(t unit.MediaTime) temporal.Segment {
	return min(temporal.Position(t), temporal.MaxPosition).Segment()
}

// segmentCount counts a last, short segment too.
func segmentCount(l *unit.Layout) temporal.Segment { return SegmentOf(l.Duration-1) + 1 }

// segmentsOf returns the longest runs of segments that blocks holds whole.
func segmentsOf(l *unit.Layout, blocks *unit.BlockSet) (runs []temporal.Run) {
	for held := range blocks.Runs() {
		run := temporal.Run{End: segmentCount(l)}
		if held.Start > 0 {
			run.Start = SegmentOf(l.BlockTime(held.Start)-1) + 1
		}
		if held.End < l.Blocks() {
			run.End = min(run.End, SegmentOf(l.BlockTime(held.End)))
		}
		if run.Start < run.End {
			runs = append(runs, run)
		}
	}
	if len(runs) > temporal.MaxRuns {
		slices.SortStableFunc(runs, func(a, b temporal.Run) int { return cmp.Compare(b.End-b.Start, a.End-a.Start) })
		runs = runs[:temporal.MaxRuns]
		slices.SortFunc(runs, func(a, b temporal.Run) int { return cmp.Compare(a.Start, b.Start) })
	}
	return runs
}
