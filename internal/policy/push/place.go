package push

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// MaxRowsEach is a whole copy. More on one peer would add nothing.
	MaxRowsEach = unit.StripeBlocks
	// longLived is the uptime beyond which claiming more gains nothing.
	longLived = 24 * time.Hour
)

// Volunteer is a peer that offers space, as seen for one video.
type Volunteer struct {
	Peer   unit.Peer
	Room   unit.Bytes
	Uptime time.Duration
	// Rows is how many rows of the video it holds.
	Rows int
}

// standing rises by one each time the uptime doubles.
func (v Volunteer) standing() int { return bits.Len64(uint64(min(v.Uptime, longLived) / time.Minute)) }

// Place returns up to n volunteers that get one more row each. They are all among
// those that have room and hold the fewest, so nobody gets a second row while
// another has none: call it again, with new counts, for the rest. Those that have
// stayed up longest come first, and chance spreads the load among equals.
func Place(n int, rowSize unit.Bytes, volunteers []Volunteer, rng *rand.Rand) []unit.Peer {
	able := slices.DeleteFunc(slices.Clone(volunteers), func(v Volunteer) bool { return v.Room < rowSize || v.Rows >= MaxRowsEach })
	rng.Shuffle(len(able), func(i, j int) { able[i], able[j] = able[j], able[i] })
	slices.SortStableFunc(able, func(a, b Volunteer) int { return cmp.Or(a.Rows-b.Rows, b.standing()-a.standing()) })
	var chosen []unit.Peer
	for _, v := range able {
		if len(chosen) < n && v.Rows == able[0].Rows {
			chosen = append(chosen, v.Peer)
		}
	}
	return chosen
}
