package crowd

import (
	"time"

	"github.com/tdht-project/tdht/temporal"
)

const (
	// TurnGap is the time between the turns of one full key, and so bounds the
	// rate at which refused authors come back to it.
	TurnGap = time.Second
	// MinWait is about the life of a Playing record: less frees too few places.
	MinWait = time.Minute
	// MaxWait keeps a holder from staying unlisted for long after the crowd has gone.
	MaxWait = temporal.Lease
)

// NextTurn returns when an author that a full key refuses now may return, given the
// last turn that the key has booked.
func NextTurn(now, last time.Duration) time.Duration {
	return now + min(max(last+TurnGap-now, MinWait), MaxWait)
}
