package supply

import (
	"slices"

	"github.com/tdht-project/tdht/internal/unit"
)

// thin releases the members that have needed the origin least lately, while there
// are more than a crowd. Browsers stay: they signal through it, and nobody else would name them.
func (s *Supplier) thin(w *swarm) {
	if s.cfg.Crowd == 0 {
		return
	}
	for {
		var idlest *receiver
		kept := 0
		for _, m := range w.members {
			if m.released || m.reach == unit.ReachBrowser {
				continue
			}
			if kept++; !m.active && s.now.Sub(m.servedAt) >= releaseAfter && (idlest == nil || m.servedAt < idlest.servedAt) {
				idlest = m
			}
		}
		if kept <= s.cfg.Crowd || idlest == nil {
			return
		}
		idlest.released = true
		s.actions = append(s.actions, Release{idlest.peer})
	}
}

func (e Left) apply(s *Supplier) {
	r := s.receivers[e.Peer]
	if r == nil {
		return
	}
	// One that goes unasked, or in the middle of a transfer, has probably quit.
	stays := r.released && r.shares && r.awayUntil == 0 && len(r.flight) == 0
	if r.queue, r.flight = nil, nil; !stays {
		s.remove(r)
		return
	}
	r.swarm.recount(r, func() { r.awayUntil = s.now.Add(remembered) })
	s.away = append(s.away, r)
}

func (s *Supplier) remove(r *receiver) {
	delete(s.receivers, r.peer)
	if s.expel(r); r.awayUntil != 0 {
		s.away = slices.DeleteFunc(s.away, func(other *receiver) bool { return other == r })
	}
}

// forgetAway ends the memory of receivers that left long ago.
func (s *Supplier) forgetAway() {
	for len(s.away) > 0 {
		r := s.away[0]
		if r.awayUntil > s.now && len(s.away) <= maxRemembered {
			s.wake = min(s.wake, r.awayUntil)
			return
		}
		s.remove(r)
		s.actions = append(s.actions, Forget{r.peer})
	}
}

// Remembers reports whether a receiver that has Left may still be named as a holder.
// That lasts until a Forget, or a second Left.
func (s *Supplier) Remembers(p unit.Peer) bool { return s.receivers[p] != nil }
