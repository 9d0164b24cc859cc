package temporal

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// Rule turns a segment's popularity into a rate of updates.
type Rule uint8

const (
	// SquareRoot makes the rate follow the square root of popularity, which
	// minimises the mean range of a search.
	SquareRoot Rule = iota
	// Proportional makes the rate follow popularity, as the paper does.
	Proportional
	// Fixed ignores popularity.
	Fixed
)

// DefaultInterval is the update interval z, in segments, where popularity is even.
const DefaultInterval = 6

// Intervals holds the update interval z for each segment of a video.
type Intervals []int

// At returns the interval for c, which is the last one past the end, and
// DefaultInterval if there are none.
func (iv Intervals) At(c Segment) int {
	if len(iv) == 0 {
		return DefaultInterval
	}
	return iv[min(int(c), len(iv)-1)]
}

// Intervals shares out the updates that a fixed interval z would spend on the
// segments of a video. popularity has a weight for each segment, on any scale.
// Every interval is from 1 to MaxInterval, whatever the weights.
func (s Scheme) Intervals(rule Rule, z int, popularity []float64) Intervals {
	z = min(max(z, 1), s.MaxInterval)
	weights, sum := make([]float64, len(popularity)), 0.0
	for i, p := range popularity {
		if weights[i] = weight(p); rule == SquareRoot {
			weights[i] = math.Sqrt(weights[i])
		}
		sum += weights[i]
	}
	if rule == Fixed || sum == 0 {
		return slices.Repeat(Intervals{z}, len(weights))
	}
	// Clamping moves the total, so the scale is found by bisection.
	budget := float64(len(weights)) / float64(z)
	rate := func(w, scale float64) float64 { return min(1, max(w/sum*scale, 1/float64(s.MaxInterval))) }
	low, high := 1e-3, 1e12
	for range 16 {
		mid, total := math.Sqrt(low*high), 0.0
		for _, w := range weights {
			total += rate(w, mid)
		}
		if total > budget {
			high = mid
		} else {
			low = mid
		}
	}
	intervals := make(Intervals, len(weights))
	for i, w := range weights {
		intervals[i] = int(math.Round(1 / rate(w, low)))
	}
	return intervals
}

// weight makes any number safe to add up.
func weight(p float64) float64 {
	if p > 0 {
		return min(p, 1e100)
	}
	return 0
}

// StaticBuffer draws the size segments that a peer keeps for others wherever it
// plays, in rising order. Each is drawn in proportion to its popularity, so that
// copies across the swarm follow demand. Segments that nobody wants come last.
func StaticBuffer(popularity []float64, size int, rng *rand.Rand) []Segment {
	order, wait := make([]Segment, len(popularity)), make([]float64, len(popularity))
	for i, p := range popularity {
		order[i], wait[i] = Segment(i), rng.ExpFloat64()/max(weight(p), 1e-100)
	}
	slices.SortFunc(order, func(a, b Segment) int { return cmp.Or(cmp.Compare(wait[a], wait[b]), cmp.Compare(a, b)) })
	chosen := slices.Clone(order[:min(max(size, 0), len(order))])
	slices.Sort(chosen)
	return chosen
}
