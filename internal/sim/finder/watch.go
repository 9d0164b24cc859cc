package finder

import (
	"github.com/tdht-project/tdht/internal/policy/audience"
	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/popularity"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// announcement reaches every member of a topic at its next turn. None is lost.
type announcement struct {
	author partners.ID
	lips.Counter
	average popularity.Vector
}

// watch drives the audience policy for one viewing, and does its lookups.
type watch struct {
	*engine.Viewing
	d        *DHT
	swarm    *swarm
	member   *audience.Member
	seat     int // in swarm.members, while it is in swarm.named
	heard    int // of swarm.said
	storedAt unit.Instant
}

// Attend implements engine.Discovery.
func (d *DHT) Attend(v *engine.Viewing) engine.Finder {
	w := &watch{Viewing: v, d: d, swarm: d.swarm(v.Video), storedAt: d.w.Now()}
	w.member = audience.New(audience.Config{Layout: &v.Video.Layout, Viewing: w, Rule: d.rule, Seed: d.w.Rand().Uint64()})
	v.OnSearch(w.search)
	return w
}

func (w *watch) Close() {
	if s := w.swarm; s.named[w.Node.Name] == w {
		last := s.members[len(s.members)-1]
		s.members[w.seat], last.seat = last, w.seat
		s.members = s.members[:len(s.members)-1]
		delete(s.named, w.Node.Name)
	}
	if w.Node.Up() {
		w.d.withdraw(w.swarm, w.Node, temporal.Playing)
	}
}

func (w *watch) Tick(jumped bool) {
	now, s, name, st := w.d.w.Now(), w.swarm, w.Node.Name, w.Status()
	if jumped {
		delete(s.waiting, author{w.Node, temporal.Playing}) // it may have left the crowd
	}
	if w.Present(name) {
		w.listen()
	}
	if now.Sub(w.storedAt) >= audience.PartialGap && !st.Pressed && !w.Holding().Complete() {
		w.storedAt = now
		w.d.Changed(w.Holding())
	}
	plan := w.member.Step(now, st)
	switch {
	case plan.Join:
		w.seat, w.heard, s.members, s.named[name] = len(s.members), s.said, append(s.members, w), w
	case plan.Leave:
		w.Close()
	case plan.Announce:
		s.heard[s.said%len(s.heard)] = announcement{name, w.member.Self(now), plan.Popularity}
		s.said++
	}
	if plan.Record != nil && !w.d.Without.Positions {
		w.d.put(s, w.Node, *plan.Record)
	}
	if plan.Keep != nil && !w.d.Without.Popularity {
		w.Spare(plan.Keep)
	}
	if other := s.named[plan.With]; plan.Offer != nil {
		other.Tell(other.sight(name, w.member.Self(now)))
		w.Tell(w.sight(plan.With, other.member.Self(now)))
		w.member.Settle(now, plan.With, other.member.Answer(now, name, plan.Offer))
	}
}

func (w *watch) sight(p partners.ID, c lips.Counter) partners.Sighted {
	if w.d.Without.Lifetimes {
		c = w.member.Self(w.d.w.Now())
	}
	return w.member.Sight(p, c)
}

func (w *watch) listen() {
	s := w.swarm
	var sighted []partners.Event
	for w.heard = max(w.heard, s.said-len(s.heard)); w.heard < s.said; w.heard++ {
		if a := s.heard[w.heard%len(s.heard)]; a.author != w.Node.Name {
			w.member.Heard(a.author, a.average)
			sighted = append(sighted, w.sight(a.author, a.Counter))
		}
	}
	w.Tell(sighted...)
}

func (w *watch) search(action partners.Action) {
	a, ok := action.(partners.LookUp)
	if !ok {
		return
	}
	staticOnly, intervals := w.member.Narrow(w.d.w.Now())
	w.d.lookup(w.swarm, a, staticOnly || a.Anywhere || w.d.Without.Positions, intervals, func(entries []*entry) {
		var found []partners.Event
		for _, e := range entries {
			found = append(found, partners.Found{Peer: e.Peer.Name, Record: e.Value, Age: w.d.now() - e.Made})
		}
		w.Tell(found...)
	})
}

// The rest of audience.Viewing. Any member may be a neighbour in the topic's mesh.

func (w *watch) Has(b unit.Block) bool      { return w.Holding().Blocks().Has(b) }
func (w *watch) Present(p partners.ID) bool { return w.swarm.named[p] != nil }

func (w *watch) Neighbour() (p partners.ID, ok bool) {
	members := w.swarm.members
	if len(members) < 2 {
		return "", false
	}
	return members[(w.seat+1+w.d.w.Rand().IntN(len(members)-1))%len(members)].Node.Name, true
}
