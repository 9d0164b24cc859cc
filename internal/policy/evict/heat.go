package evict

import (
	"math"
	"time"
)

// halfLife lets last month's favourite give way to this week's.
const halfLife = 7 * 24 * time.Hour

// Heat counts uses, with older ones counting for less. It is the logarithm of a
// sum in which each use weighs twice what one a half-life earlier does, so heats
// compare without a clock. Zero is never used.
type Heat float64

// Use returns h after one more use, at a time since any fixed moment of the past.
func (h Heat) Use(at time.Duration) Heat {
	one := 1 + Heat(at)/Heat(halfLife)
	if h == 0 {
		return one
	}
	high, low := max(h, one), min(h, one)
	return high + Heat(math.Log2(1+math.Exp2(float64(low-high))))
}
