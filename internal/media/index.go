package media

import (
	"cmp"
	"slices"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	maxMarks = 2048
	maxHead  = 8
	// minMarkGap keeps the manifest of a short video small.
	minMarkGap = unit.Second / 2
	// maxKeyGap is how long the index waits for a key frame before it marks
	// another frame, so that it still follows the bitrate.
	maxKeyGap = 12 * unit.Second
)

// index collects marks in bounded memory, before the duration is known.
type index struct {
	marks []unit.Mark
	gap   unit.MediaTime
}

// add keeps m if it lies past the last mark in both time and offset.
func (x *index) add(m unit.Mark) {
	if m.Time < 0 || m.Offset < 0 {
		return
	}
	if n := len(x.marks); n > 0 {
		if last := x.marks[n-1]; m.Offset <= last.Offset || m.Time < last.Time+max(x.gap, minMarkGap) {
			return
		}
	}
	if x.marks = append(x.marks, m); len(x.marks) == 8*maxMarks {
		x.gap = m.Time / (4 * maxMarks)
		x.marks = thin(x.marks, x.gap)
	}
}

// addFrame is add for a frame that playing may not be able to start from.
func (x *index) addFrame(m unit.Mark, key bool) {
	if n := len(x.marks); key || n == 0 || m.Time > x.marks[n-1].Time+maxKeyGap {
		x.add(m)
	}
}

// finish returns at most maxMarks of the marks that lie inside the video.
func (x *index) finish(duration unit.MediaTime, size unit.Bytes) []unit.Mark {
	marks := slices.DeleteFunc(x.marks, func(m unit.Mark) bool { return m.Time >= duration || m.Offset >= size })
	if len(marks) > maxMarks {
		marks = thin(marks, duration/maxMarks+1)
	}
	if len(marks) == 0 {
		return nil
	}
	return slices.Clone(marks)
}

// thin keeps the first mark of every period.
func thin(marks []unit.Mark, period unit.MediaTime) []unit.Mark {
	return slices.CompactFunc(marks, func(a, b unit.Mark) bool { return a.Time/period == b.Time/period })
}

// mergeRanges returns the first maxHead runs that ranges cover in the file.
func mergeRanges(ranges []unit.Range, size unit.Bytes) (merged []unit.Range) {
	slices.SortFunc(ranges, func(a, b unit.Range) int { return cmp.Compare(a.Start, b.Start) })
	for _, r := range ranges {
		r.Start, r.End = max(r.Start, 0), min(r.End, size)
		switch n := len(merged); {
		case r.Start >= r.End:
		case n > 0 && r.Start <= merged[n-1].End+pageSize: // no block is smaller
			merged[n-1].End = max(merged[n-1].End, r.End)
		case n < maxHead:
			merged = append(merged, r)
		}
	}
	return merged
}
