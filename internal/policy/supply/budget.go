package supply

import (
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// Budget is how much one peer has been sent in a hurry. Hurry is only a claim,
// so past a burst a deadline counts no earlier than when a share
// of the uplink would have paid for it, and who has taken least goes first.
// The zero value is a full budget.
type Budget struct {
	spent   time.Duration // of playing time, as of charged
	charged unit.Instant
	// paidAt is about when spent will be back within the burst.
	paidAt unit.Instant
	active int // of its streams
	// doubt is how many pieces it must acknowledge, one at a time, to get more at once.
	doubt int
}

// setActive counts r's peer once among those that share the uplink, however many streams it has.
func (s *Supplier) setActive(r *receiver, active bool) {
	if r.active == active {
		return
	}
	s.sharers -= min(r.budget.active, 1)
	if r.active = active; active {
		r.budget.active++
	} else {
		r.budget.active--
	}
	s.sharers += min(r.budget.active, 1)
}

// charge takes a hurried block from r's budget.
func (s *Supplier) charge(r *receiver) {
	b, bitrate := r.budget, r.layout.Bitrate()
	refill := min(float64(s.uplink.rate()/bitrate)/float64(s.sharers)*hurryShare, hurryRefill)
	var head unit.Bytes
	for _, h := range r.layout.Head {
		head += h.End - h.Start
	}
	burst := hurryBurst + bitrate.Time(min(head, headBudget))
	// What is spent also fades, so that it tells heavy takers apart by their rates.
	elapsed := float64(s.now.Sub(b.charged))
	left := float64(b.spent)*float64(maxOverdraft)/(float64(maxOverdraft)+elapsed) - refill*elapsed
	b.spent, b.charged = time.Duration(max(left, 0))+bitrate.Time(r.layout.BlockSize), s.now
	over := float64(max(b.spent-burst, 0)) / refill
	b.paidAt = s.now.Add(time.Duration(float64(maxOverdraft) * over / (over + float64(maxOverdraft))))
}

// overdrawn reports whether r's hurry no longer counts as such.
func (s *Supplier) overdrawn(r *receiver) bool { return r.budget.paidAt > s.now.Add(calm) }

// credible returns how many of r's hurried requests others may have to wait for.
func (s *Supplier) credible(r *receiver) int {
	n := r.hurried()
	if n == 0 || r.budget.doubt > 0 || s.overdrawn(r) || s.stuck(r) {
		return 0
	}
	return min(n, int(r.layout.Bitrate().In(hurryBurst+calm)/r.layout.BlockSize)/r.budget.active+1)
}
