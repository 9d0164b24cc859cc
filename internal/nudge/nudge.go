// Package nudge wakes a goroutine that has work to look for.
package nudge

// Chan holds at most one nudge, so many that come together wake the receiver once.
type Chan chan struct{}

// New returns a Chan with no nudge waiting.
func New() Chan { return make(Chan, 1) }

// Send never blocks.
func (c Chan) Send() {
	select {
	case c <- struct{}{}:
	default:
	}
}
