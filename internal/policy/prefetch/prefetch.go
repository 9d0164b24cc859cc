// Package prefetch decides which related videos get their start fetched ahead,
// and when, and counts what that gains and wastes. It is the cluster-aware
// prefetching of NetTube (Cheng, Liu). V is whatever names a video.
package prefetch

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// Default is how many starts are fetched during one viewing.
	Default = 3
	// Length is the playing time of a prefix: a player's start-up buffer, and a second to
	// spare. The paper's 10 s start no sooner, and most prefixes are never played.
	Length = 3 * unit.Second
	// MaxSize bounds a prefix whatever the manifest claims.
	MaxSize = 64 * unit.MiB
	// A round ends once it has fetched more than one part in spendShare of the size of
	// the video that is watched, since most of that will never be played.
	spendShare = 3
	// lowBuffer is where prefetching gives way again. It is well below the working
	// zone, whose end is always being filled as the playhead moves.
	lowBuffer = 30 * unit.Second
	// retryAfter is how long a video that nobody supplied is passed over.
	retryAfter = 30 * time.Second
)

// Prefix returns what a player needs for the first Length of a video: the ranges
// that it reads first, and then the media. Past limit bytes, the rest is left out.
func Prefix(l *unit.Layout, limit unit.Bytes) (runs []unit.Run, size unit.Bytes) {
	wanted := make([]unit.Run, 0, len(l.Head)+1)
	for _, r := range l.Head {
		wanted = append(wanted, l.Cover(r))
	}
	limit = min(limit, MaxSize)
	var set unit.BlockSet
	for _, run := range append(wanted, l.Span(0, Length)) {
		for b := run.Start; b < run.End && size+l.Len(b) <= limit; b++ {
			if !set.Has(b) {
				set.Add(b)
				size += l.Len(b)
			}
		}
	}
	return slices.Collect(set.Runs()), size
}

// Spare reports whether a video that is being played leaves bandwidth to prefetch
// with. safe says that its working zone is full, buffered is how much lies ahead
// of the playhead, and was is the last answer.
func Spare(was, safe bool, buffered unit.MediaTime) bool {
	return safe || was && buffered >= lowBuffer
}

// Round is the prefetching during one viewing. As in the paper, a video whose
// start is held already, or that nobody supplies, gives its turn to the next.
type Round[V comparable] struct {
	quota, fetched int
	spent          unit.Bytes
	related        []V
	retryAt        []unit.Instant // by rank; zero until tried
}

// NewRound returns a round that fetches up to quota starts.
func NewRound[V comparable](quota int) *Round[V] { return &Round[V]{quota: quota} }

// SetRelated gives the related videos, best first. A different list starts the
// round again.
func (r *Round[V]) SetRelated(related []V) {
	if !slices.Equal(related, r.related) {
		r.related, r.retryAt, r.fetched, r.spent = related, make([]unit.Instant, len(related)), 0, 0
	}
}

// Next returns the video to fetch now, if any. skip says which need no fetching.
// watched is the size of the video that is being played.
// Follow it with Fetched or Failed, or with neither if the fetch was interrupted.
func (r *Round[V]) Next(now unit.Instant, watched unit.Bytes, skip func(V) bool) (v V, ok bool) {
	if r.spent > watched/spendShare {
		return v, false
	}
	// Failures are bounded, so that a list of dead links costs little.
	for i, failures := 0, 0; i < len(r.related) && r.fetched < r.quota && failures < 2*r.quota; i++ {
		switch at := r.retryAt[i]; {
		case at == never:
		case at > now:
			failures++
		case !skip(r.related[i]):
			return r.related[i], true
		}
	}
	return v, false
}

const never = unit.Instant(1<<63 - 1)

// Fetched says that the start of v, of that size, is stored. It is not fetched again
// in this round, even if it is evicted.
func (r *Round[V]) Fetched(v V, size unit.Bytes) {
	if i := slices.Index(r.related, v); i >= 0 {
		r.retryAt[i] = never
		r.fetched, r.spent = r.fetched+1, r.spent+size
	}
}

// Failed says that nobody supplied v.
func (r *Round[V]) Failed(now unit.Instant, v V) {
	if i := slices.Index(r.related, v); i >= 0 {
		r.retryAt[i] = now.Add(retryAfter)
	}
}
