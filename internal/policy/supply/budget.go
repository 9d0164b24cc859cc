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
	// Site is shared by the peers at one public address; nil is none.
	Site *Site

	debt
	// levelled says that it has been past its burst, and has taken on its site's debt.
	levelled bool
	// paidAt is about when spent will be back within the burst.
	paidAt unit.Instant
	active int // of its streams
	// doubt is how many pieces it must acknowledge, one at a time, to get more at once.
	doubt int
}

// Site holds the largest debt at one address. Identities are free, so a new one gets
// only its burst there, and then goes on from that debt. With none, it would go before
// every older peer until it had taken as much as they.
type Site struct{ debt }

type debt struct {
	spent   time.Duration // of playing time, as of charged
	charged unit.Instant
}

// left returns what is unpaid at now. It also fades, so that it tells heavy takers apart by their rates.
func (d debt) left(now unit.Instant, refill float64) time.Duration {
	elapsed := float64(now.Sub(d.charged))
	return time.Duration(max(float64(d.spent)*float64(maxOverdraft)/(float64(maxOverdraft)+elapsed)-refill*elapsed, 0))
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
	b.debt = debt{b.left(s.now, refill) + bitrate.Time(r.layout.BlockSize), s.now}
	if b.Site != nil {
		b.Site.debt = debt{max(b.spent, b.Site.left(s.now, refill)), s.now}
		if b.spent > burst && !b.levelled {
			b.debt, b.levelled = b.Site.debt, true
		}
	}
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
