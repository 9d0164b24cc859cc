package supply

import (
	"github.com/tdht-project/tdht/internal/policy/exchange"
)

// census is who holds the slots. One serves all the requests of a message, which a
// busy supplier would otherwise refuse at the price of a count each. The zero value
// has not been taken.
type census struct {
	valid bool
	taken int
	// latest can wait longest, and first is its first unhurried request.
	latest *receiver
	first  queued
}

func (r *receiver) hasSlot() bool {
	return len(r.queue) > 0 && r.queue[len(r.queue)-1].class != urgent
}

func (s *Supplier) countSlots() census {
	c := census{valid: true}
	for _, r := range s.active {
		if r.hasSlot() && !s.stuck(r) {
			c.taken++
			if q := r.queue[r.hurried()]; c.latest == nil || c.first.before(q) {
				c.latest, c.first = r, q
			}
		}
	}
	return c
}

// admit finds r a slot for an unhurried request, taking it from the receiver
// that can wait longest if q is clearly more urgent.
func (s *Supplier) admit(r *receiver, q queued, c *census) bool {
	if r.hasSlot() || len(s.active) <= s.cfg.Slots {
		return true
	}
	if !c.valid {
		*c = s.countSlots()
	}
	if c.taken < s.cfg.Slots {
		return true
	}
	if q.due = q.due.Add(preemptBy); !q.before(c.first) {
		return false
	}
	latest, from := c.latest, c.latest.hurried()
	refusal := Refuse{Peer: latest.peer, Reason: exchange.Busy}
	for _, out := range latest.queue[from:] {
		refusal.Pieces = append(refusal.Pieces, out.piece)
	}
	latest.queue, c.valid = latest.queue[:from], false
	s.actions = append(s.actions, refusal)
	return true
}
