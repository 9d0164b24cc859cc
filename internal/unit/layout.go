package unit

import "sort"

// Mark says that playing from Time needs the file from Offset on.
type Mark struct {
	Time   MediaTime
	Offset Bytes
}

// Layout maps between a video's bytes, blocks and playing time. Size, BlockSize
// and Duration must be positive.
type Layout struct {
	Size      Bytes
	BlockSize Bytes
	Duration  MediaTime
	// Index rises in time and offset. The bitrate is taken as constant between
	// marks, and throughout when there are none.
	Index []Mark
	// Head is what a player reads before its first frame, besides the first media.
	Head []Range
}

// Blocks returns the number of blocks, which is also the first block past the end.
func (l *Layout) Blocks() Block { return Block((l.Size + l.BlockSize - 1) / l.BlockSize) }

// Stripes returns the number of stripes. The last may be ragged.
func (l *Layout) Stripes() Stripe { return (l.Blocks() - 1).Stripe() + 1 }

// Pages returns the number of hash tree pages.
func (l *Layout) Pages() Page { return (l.Blocks() - 1).Page() + 1 }

// Offset returns where b begins.
func (l *Layout) Offset(b Block) Bytes { return Bytes(b) * l.BlockSize }

// Len returns the size of b: BlockSize, less for the last, and 0 past the end.
func (l *Layout) Len(b Block) Bytes { return max(0, min(l.BlockSize, l.Size-l.Offset(b))) }

// BlockOf returns the block that holds the byte at off.
func (l *Layout) BlockOf(off Bytes) Block { return Block(off / l.BlockSize) }

// Cover returns the blocks that hold r, clamped to the file.
func (l *Layout) Cover(r Range) Run {
	return Run{l.BlockOf(min(r.Start, l.Size)), l.BlockOf(min(r.End, l.Size) + l.BlockSize - 1)}
}

// StripeRun returns the blocks of s that exist.
func (l *Layout) StripeRun(s Stripe) Run {
	return Run{s.First(), min(s.First()+StripeBlocks, l.Blocks())}
}

// RowSize returns the size of one coded row.
func (l *Layout) RowSize() Bytes { return Bytes(l.Stripes()) * l.BlockSize }

// Bitrate returns the mean playing rate.
func (l *Layout) Bitrate() Rate { return RateOf(l.Size, l.Duration.Duration()) }

// TimeOf returns when the byte at off is played.
func (l *Layout) TimeOf(off Bytes) MediaTime {
	if off >= l.Size {
		return l.Duration
	}
	a, b := l.around(func(m Mark) bool { return m.Offset > off })
	return a.Time + MediaTime(float64(b.Time-a.Time)*float64(off-a.Offset)/float64(b.Offset-a.Offset))
}

// OffsetAt returns the byte that is played at t, or Size past the end.
func (l *Layout) OffsetAt(t MediaTime) Bytes {
	switch {
	case t <= 0:
		return 0
	case t >= l.Duration:
		return l.Size
	}
	a, b := l.around(func(m Mark) bool { return m.Time > t })
	return a.Offset + Bytes(float64(b.Offset-a.Offset)*float64(t-a.Time)/float64(b.Time-a.Time))
}

// BlockTime returns when the first byte of b is played.
func (l *Layout) BlockTime(b Block) MediaTime { return l.TimeOf(l.Offset(b)) }

// Span returns the blocks that are played from from until to.
func (l *Layout) Span(from, to MediaTime) Run {
	return l.Cover(Range{l.OffsetAt(from), l.OffsetAt(to)})
}

// around returns the first mark that is past, and the one before it.
func (l *Layout) around(past func(Mark) bool) (before, after Mark) {
	i := sort.Search(len(l.Index), func(i int) bool { return past(l.Index[i]) })
	after = Mark{l.Duration, l.Size}
	if i < len(l.Index) {
		after = l.Index[i]
	}
	if i > 0 {
		before = l.Index[i-1]
	}
	return before, after
}
