package transfer

import (
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/unit"
)

// Event is a change in a swarm that other packages may act on.
type Event uint8

// The events of a swarm. Several of one kind may be reported as one.
const (
	// Resolved says that the manifest is known. It comes first, and once.
	Resolved Event = iota
	// Activated says that the swarm has work, after a time with none.
	Activated
	// Sought says that a reader has come, or has moved.
	Sought
	// Started says that a player has its start-up buffer; View.Wait is how long that took.
	Started
	// Ended says that the swarm is gone. It comes last, even without Resolved.
	Ended
)

// Observe registers f for the events of every swarm. It is called from the
// swarm's goroutine with no lock held, and must not block.
func (e *Engine) Observe(f func(*Swarm, Event)) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.observers = append(e.observers, f)
}

// OnSearch registers f, as Observe does, for the actions of the partners machines
// that the engine cannot perform itself: LookUp, FindPeer and AskNeighbours.
func (e *Engine) OnSearch(f func(*Swarm, partners.Action)) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.searchers = append(e.searchers, f)
}

func (s *Swarm) emit(ev Event) {
	s.e.mu.Lock()
	observers := s.e.observers
	s.e.mu.Unlock()
	for _, f := range observers {
		f(s, ev)
	}
}

// notify turns the difference between two views into events.
func (s *Swarm) notify(old, now View, searches []partners.Action) {
	s.e.Counters.Stalls.Add(int64(now.Stalls - old.Stalls))
	for ev, happened := range [...]bool{
		Resolved:  now.Resolved && !old.Resolved,
		Activated: now.active && !old.active,
		Sought:    now.seeks != old.seeks,
		Started:   now.starts != old.starts,
	} {
		if happened {
			s.emit(Event(ev))
		}
	}
	for _, a := range searches {
		s.e.mu.Lock()
		searchers := s.e.searchers
		s.e.mu.Unlock()
		for _, f := range searchers {
			f(s, a)
		}
	}
}

// View is the state of a swarm. The Report is zero until Resolved.
type View struct {
	schedule.Report
	Resolved bool
	// Wait is how long the last start or seek took.
	Wait          time.Duration
	seeks, starts int
	active        bool
}

// View returns the swarm's state.
func (s *Swarm) View() View {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.view()
}

func (s *Swarm) view() View {
	v := View{Resolved: s.sched != nil, Wait: s.demand.wait, seeks: s.demand.seeks, starts: s.demand.starts, active: s.roster.machine.Status().Active}
	if v.Resolved {
		v.Report = s.roster.Report()
	}
	return v
}

// ID returns the video's id.
func (s *Swarm) ID() manifest.ID { return s.id }

// Partner is a peer that a swarm fetches from.
type Partner struct {
	ID  peer.ID
	Via partners.Via
	// Ready says that it has answered, and is not still being dialled.
	Ready, Origin bool
	Received      unit.Bytes
}

// Partners returns the swarm's partners, oldest first.
func (s *Swarm) Partners() (all []Partner) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, l := range s.roster.links {
		all = append(all, Partner{l.peer, l.via, l.ready, l.origin, unit.Bytes(l.received.Load())})
	}
	return all
}

// Source says where a stored block came from.
type Source uint8

// The sources of a block. Stored is for what was there before the swarm.
const (
	Absent Source = iota
	Stored
	FromOrigin
	FromPeer
	FromRows
)

// Sources returns a function that says where each block of v came from, as of
// now. s is its swarm, or nil.
func Sources(v Video, s *Swarm) func(unit.Block) Source {
	have := v.Blocks()
	var origin, peers, rows unit.BlockSet
	if s != nil {
		s.mu.Lock()
		origin, peers, rows = s.came[FromOrigin].Clone(), s.came[FromPeer].Clone(), s.came[FromRows].Clone()
		s.mu.Unlock()
	}
	return func(b unit.Block) Source {
		switch {
		case !have.Has(b):
			return Absent
		case rows.Has(b):
			return FromRows
		case origin.Has(b):
			return FromOrigin
		case peers.Has(b):
			return FromPeer
		}
		return Stored
	}
}
