// Package popularity estimates how much each segment of a video is watched, as
// Temporal-DHT does: each peer profiles its own workload, and pairs of peers
// average their profiles in a way that conserves the sum.
package popularity

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// MaxBins bounds the size of a message. Longer videos put neighbouring segments in one bin.
const MaxBins = 256

// Vector has a share of viewers, from 0 to 1, for each bin of a video.
type Vector []float32

// Bins returns the length of a Vector for a video of that many segments.
func Bins(segments int) int { return min(segments, MaxBins) }

// Segments spreads v over the segments of its video.
func (v Vector) Segments(segments int) []float64 {
	out := make([]float64, segments)
	for i := range out {
		out[i] = float64(v[i*len(v)/segments])
	}
	return out
}

// Median returns the middle value of each bin, which one wild report cannot move
// past an honest one. It returns nil for fewer than three reports.
func Median(reports []Vector) Vector {
	if len(reports) < 3 {
		return nil
	}
	out, column := make(Vector, len(reports[0])), make([]float32, len(reports))
	for bin := range out {
		for i, r := range reports {
			column[i] = r[bin]
		}
		slices.Sort(column)
		out[bin] = column[len(column)/2]
	}
	return out
}

// scanWindow is how long two jumps mark a viewer as scanning.
const scanWindow = 30 * time.Second

// Profile is one viewer's own workload: what it played, and how it moves.
type Profile struct {
	segments int
	played   Vector
	jumps    int
	lastTwo  [2]unit.Instant
}

// NewProfile returns the empty profile for a video of at least one segment.
func NewProfile(segments int) *Profile {
	return &Profile{segments: segments, played: make(Vector, Bins(segments))}
}

// Play notes an access to c.
func (p *Profile) Play(c temporal.Segment) {
	p.played[min(int(c), p.segments-1)*len(p.played)/p.segments] = 1
}

// Jump notes a seek.
func (p *Profile) Jump(now unit.Instant) {
	p.jumps++
	p.lastTwo = [2]unit.Instant{p.lastTwo[1], now}
}

// Scanning reports whether the viewer is jumping about. Static records serve it
// best then, and dynamic ones once it plays on.
func (p *Profile) Scanning(now unit.Instant) bool {
	return p.jumps >= 2 && now.Sub(p.lastTwo[0]) < scanWindow
}
