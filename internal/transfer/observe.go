package transfer

import (
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// Event is a change in a swarm that other packages may act on.
type Event uint8

// The events of a swarm. Several of one kind may be reported as one.
const (
	// Resolved says that the manifest is known. It comes first, and once.
	Resolved Event = iota
	// Sought says that a reader has come, or has moved.
	Sought
	// Started says that a player has its start-up buffer; View.Wait is how long that took.
	Started
	// SpeedChanged says that the player has paused, resumed or changed speed.
	SpeedChanged
	// Starved says that no partner offers the next block. It repeats every second.
	Starved
	// Safe says that every reader's working zone has become full.
	Safe
	// Idle says that the last reader has left.
	Idle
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

func (s *Swarm) emit(ev Event) {
	s.e.mu.Lock()
	observers := s.e.observers
	s.e.mu.Unlock()
	for _, f := range observers {
		f(s, ev)
	}
}

// notify turns the difference between two views into events.
func (s *Swarm) notify(old, now View) {
	for ev, happened := range [...]bool{
		Resolved:     now.Resolved && !old.Resolved,
		Sought:       now.seeks != old.seeks,
		Started:      now.starts != old.starts,
		SpeedChanged: now.Reading && old.Reading && now.Speed != old.Speed,
		Safe:         now.Reading && now.Safe && (!old.Reading || !old.Safe),
		Idle:         old.Reading && !now.Reading,
	} {
		if happened {
			s.emit(Event(ev))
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
}

// View returns the swarm's state.
func (s *Swarm) View() View {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.view()
}

func (s *Swarm) view() View {
	v := View{Resolved: s.sched != nil, Wait: s.wait, seeks: s.seeks, starts: s.starts}
	if v.Resolved {
		s.step()
		v.Report = s.sched.Report()
	}
	return v
}

// ID returns the video's id.
func (s *Swarm) ID() manifest.ID { return s.id }

// Video returns the stored video, or nil while its manifest is unknown.
func (s *Swarm) Video() *store.Video { return s.video.Load() }

// Partner is a peer that a swarm fetches from.
type Partner struct {
	peer.AddrInfo
	Via Via
	// Ready says that it has answered, and is not still being dialled.
	Ready  bool
	Origin bool
	// Useful says that it answers and holds something that is still needed.
	Useful   bool
	Rows     int
	Received unit.Bytes
	Since    time.Time
}

// Partners returns the swarm's partners, oldest first.
func (s *Swarm) Partners() (partners []Partner) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, l := range s.links {
		partners = append(partners, Partner{
			AddrInfo: l.info, Via: l.via, Ready: l.ready, Origin: l.origin, Rows: len(l.rows),
			Useful: s.sched != nil && s.sched.Useful(l.handle), Received: unit.Bytes(l.received.Load()), Since: l.since,
		})
	}
	return partners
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
func Sources(v *store.Video, s *Swarm) func(unit.Block) Source {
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
