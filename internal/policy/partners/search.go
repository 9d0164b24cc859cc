package partners

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// A link's peers have linkFirst to answer before the neighbours are asked: a
	// handshake and a reply. They have hintPatience before the DHT is.
	linkFirst    = 300 * time.Millisecond
	hintPatience = time.Second
	// peersFirst is the head start that a prefetch gives the neighbours on its link's peers.
	peersFirst = 500 * time.Millisecond
	// askGap is the least time between the questions of a starved download to the neighbours.
	askGap = 5 * time.Second
	// A download with no source looks up again after a time that doubles from firstLookup.
	firstLookup = 250 * time.Millisecond
	// LastLookup is the longest of those times.
	LastLookup = 8 * time.Second
	// idleLookup is the time between the lookups of one that could use more partners.
	idleLookup = time.Minute
	// lookupGap is the least time between lookups, however fast a viewer seeks.
	lookupGap = 200 * time.Millisecond
	// sample is how many records a download that has a source asks each keeper for.
	sample = 6
)

// search is when the neighbours and the DHT are asked.
type search struct {
	opened, prefetch bool
	since            unit.Instant // when it was opened, or became active

	askedAt         unit.Instant
	asked, answered bool // since then
	first           bool // the next question is the first for a newly opened video

	wanted             bool // a lookup is due
	lookedAt, originAt unit.Instant
	backoff            time.Duration
}

func (s *search) begin(now unit.Instant) {
	s.since, s.asked, s.answered = now, false, false
	s.askedAt, s.lookedAt, s.originAt = longAgo, longAgo, longAgo
	s.again()
}

func (s *search) open(now unit.Instant, prefetch bool) {
	if !s.opened || prefetch {
		s.begin(now)
		s.first = true
	}
	s.opened, s.prefetch = true, prefetch
}

func (s *search) again() { s.wanted, s.backoff = true, 0 }

func (NeighboursAnswered) apply(m *Machine) { m.search.answered = true }

func (KeeperMet) apply(m *Machine) { m.search.lookedAt = longAgo }

// Settled reports whether the neighbours have answered, and all who were named have
// been tried. One that is busy is still to be heard.
func (m *Machine) Settled() bool {
	return m.search.answered && !m.Dialling() && !slices.ContainsFunc(m.contacts, func(c *contact) bool { return c.busy })
}

// hintsDue reports whether the neighbours of a prefetch have had their turn.
func (m *Machine) hintsDue() bool {
	s := &m.search
	return !s.prefetch || m.Settled() || m.due(s.since.Add(peersFirst))
}

// look asks the neighbours and the DHT when that is due, and reports whether the
// time has come to dial the peers that were found that way.
func (m *Machine) look() bool {
	s, st := &m.search, &m.status
	if !st.Starved {
		s.backoff = 0
	}
	m.askNeighbours()
	switch {
	case m.cfg.Private && (!st.Starved || s.prefetch), !st.Starved && st.Starting && (!m.lossy || st.Overloaded):
		return false
	case st.Starved && (len(m.contacts) > 0 || s.prefetch) && !m.due(s.since.Add(hintPatience)):
		return false
	}
	m.lookUp()
	return true
}

// askNeighbours waits until playing has started if the link's peers answer: a
// neighbour that joined the start would take most of it on a slower uplink.
func (m *Machine) askNeighbours() {
	s, st := &m.search, &m.status
	switch {
	case s.prefetch && !s.asked:
	case st.Starved:
		if !s.asked && m.Dialling() && !m.due(s.since.Add(linkFirst)) || !m.due(s.askedAt.Add(askGap)) {
			return
		}
	case s.asked, st.Buffering, st.Overloaded, !st.Playing && st.Starting:
		return
	}
	m.act(AskNeighbours{s.first})
	s.askedAt, s.asked, s.first = m.now, true, false
}

func (m *Machine) lookUp() {
	s, st := &m.search, &m.status
	wait := idleLookup
	switch {
	case s.wanted:
		wait = lookupGap
	case st.Starved && st.Overloaded:
		wait = LastLookup
	case st.Starved:
		wait = max(s.backoff, firstLookup)
	}
	if !m.due(s.lookedAt.Add(wait)) || wait == idleLookup && m.room(m.params.Partners) <= 0 && m.suppliers() > 0 {
		return
	}
	s.wanted, s.lookedAt = false, m.now
	if st.Playing {
		m.act(LookUp{At: st.Position, Sample: sample})
	}
	if !st.Starved {
		if !st.Playing {
			m.act(LookUp{Anywhere: true, Sample: sample})
		}
		return
	}
	// Every holder has the manifest, and a gap may lie anywhere ahead of the playhead.
	all := LookUp{At: st.Position, Anywhere: true}
	if s.backoff == 0 {
		all.Sample = sample
	}
	s.backoff = min(max(2*s.backoff, firstLookup), LastLookup)
	all.Rare = s.backoff == LastLookup
	m.act(all)
	m.findOrigins()
}

// findOrigins asks for the addresses of the origins, which may have moved.
func (m *Machine) findOrigins() {
	answers := func(p ID) bool { l := m.links.to(p); return p == m.cfg.Self || l != nil && l.Ready }
	if m.now.Sub(m.search.originAt) < LastLookup || slices.ContainsFunc(m.origins, answers) {
		return
	}
	for _, p := range m.origins {
		m.search.originAt = m.now
		m.act(FindPeer{p})
	}
}
