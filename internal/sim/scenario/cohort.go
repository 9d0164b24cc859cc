package scenario

import (
	"time"

	"github.com/tdht-project/tdht/internal/sim/engine"
)

// cohort is the viewings that are measured. Caches first fill in history. Then
// those viewings that begin within the run's Duration are simulated block by
// block, each to its end.
type cohort struct {
	r *run
	// closed says that no more viewings may begin.
	closed bool
	// Of those that have begun, open have yet to reach their end.
	begun, open int
}

func (r *run) newCohort() *cohort {
	r.w.BeginHistory()
	return &cohort{r: r}
}

func (c *cohort) begin() {
	r, w := c.r, c.r.w
	w.EndHistory()
	r.from = time.Duration(w.Now())
	r.until = r.from + r.Duration + r.Length
	w.After(r.Duration, func() {
		c.closed = true
		c.check()
	})
	// A viewing that stalls for good is cut off, and its stall counted so far.
	w.After(r.Duration+10*r.Length, w.Stop)
}

func (c *cohort) check() {
	if c.closed && c.open == 0 {
		c.r.w.Stop()
	}
}

// plan returns the plan of a viewing that closes at its end, and then calls then.
func (c *cohort) plan(then func()) engine.Plan {
	counted := !c.r.w.History()
	if counted {
		c.begun++
		c.open++
	}
	return engine.Plan{Ended: func(v *engine.Viewing) {
		v.Close()
		if counted {
			c.open--
		}
		then()
		c.check()
	}}
}
