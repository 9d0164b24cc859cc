package partners

import (
	"math"
	"slices"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/temporal"
)

const (
	// enoughSuppliers with originals, and holders of rows are not dialled. One or
	// two are often too slow, and the origin would have to make up for them.
	enoughSuppliers = 4
	// rowHolders is how many holders of rows are dialled: 16, and spares for the dead.
	rowHolders = 32
)

// choose dials viewers by LIPS, then peers that store the position, then holders
// of rows, and the origins last.
func (m *Machine) choose() {
	c, st, replace := &m.candidates, &m.status, 0
	if m.now >= c.replaceAt {
		replace, c.replaceAt, c.replace = max(c.replace, 1), m.now.Add(m.params.Period), 0
	}
	// A dial that is slow to fail gives up its place with no event.
	if replace == 0 && !c.changed && !st.Starved && !slices.ContainsFunc(m.links, func(l *Link) bool { return !l.Ready }) {
		return
	}
	c.changed = false
	c.expire(m.now)
	m.rng.Shuffle(len(c.holders), func(i, j int) { c.holders[i], c.holders[j] = c.holders[j], c.holders[i] })

	room, suppliers := m.chooseViewers(replace), m.suppliers()
	// Partners that cannot supply us take up no room in a download that needs some that can.
	if st.Starved {
		room = 2 * m.params.Partners
		for _, l := range m.links {
			if !l.Ready && m.counts(l) {
				room--
			}
		}
	} else if replace > 0 && suppliers == 0 {
		room = max(room, 1)
	}
	room = m.chooseStored(room)
	if st.Starved || suppliers < enoughSuppliers {
		m.chooseRows()
	}
	if st.Starved || room > 0 {
		m.chooseOrigins()
	}
}

// chooseOrigins dials the origins that no link has named, unless a lookup may yet
// fill the room.
func (m *Machine) chooseOrigins() {
	for _, p := range m.origins {
		switch {
		case m.contacts.find(p) >= 0 || !m.free(p):
		case m.status.Starved || m.due(m.search.lookedAt.Add(dialTime)):
			m.try(p, ViaManifest)
		default:
			m.candidates.changed = true
		}
	}
}

// suppliers counts the partners with originals that are of use.
func (m *Machine) suppliers() (n int) {
	for _, l := range m.links {
		if l.Ready && m.counts(l) && m.cfg.Download.Useful(l.Peer) {
			n++
		}
	}
	return n
}

// free reports whether p is neither linked nor resting from a dial.
func (m *Machine) free(p ID) bool {
	for _, a := range m.candidates.tried {
		if a.peer == p && (!m.status.Starved || m.now.Sub(a.at) < starvedRest) {
			return false
		}
	}
	return m.links.to(p) == nil
}

func (m *Machine) try(p ID, via Via) *Link {
	m.candidates.try(m.now, p)
	return m.dialPeer(p, via)
}

// chooseViewers fills the free places by LIPS, and replaces that many of the
// worst partners. It returns how many places are still free.
func (m *Machine) chooseViewers(replace int) int {
	c := &m.candidates
	if room := m.room(m.params.Partners); !m.status.Playing || room <= 0 && replace == 0 {
		return room
	}
	var partners, others []lips.Peer[ID]
	for _, l := range m.links {
		if m.counts(l) {
			// One that does not play is farther than any who does.
			p := lips.Peer[ID]{ID: l.Peer, Counter: lips.Counter{At: m.now, Position: math.MaxInt64 / 2}, Useful: m.young(l) || m.cfg.Download.Useful(l.Peer)}
			if v := c.viewer(l.Peer); v != nil {
				p.Counter = v.Counter
			}
			partners = append(partners, p)
		}
	}
	if len(partners) >= m.params.Partners && !slices.ContainsFunc(partners, func(p lips.Peer[ID]) bool { return !p.Useful }) {
		return 0
	}
	for _, v := range c.viewers {
		if m.Role(v.peer) == Peer && m.free(v.peer) {
			others = append(others, lips.Peer[ID]{ID: v.peer, Counter: v.Counter})
		}
	}
	for range max(replace, 1) {
		d := lips.Update(m.params, m.now, m.status.Counter, partners, others, m.rng)
		gone := func(p lips.Peer[ID]) bool { return slices.Contains(d.Drop, p.ID) || slices.Contains(d.Add, p.ID) }
		partners, others = slices.DeleteFunc(partners, gone), slices.DeleteFunc(others, gone)
		for _, p := range d.Drop {
			c.try(m.now, p)
			Dismissed{p}.apply(m)
		}
		for _, p := range d.Add {
			via := ViaDHT
			if c.viewer(p).gossip {
				via = ViaGossip
			}
			m.try(p, via)
			partners = append(partners, lips.Peer[ID]{ID: p, Useful: true})
		}
	}
	return m.room(m.params.Partners)
}

// chooseStored dials up to room peers that store the position, and returns what is left of room.
func (m *Machine) chooseStored(room int) int {
	st := &m.status
	at := min(temporal.Position(st.Position), temporal.MaxPosition).Segment()
	for _, h := range m.candidates.holders {
		if room > 0 && h.Kind == temporal.Stored && m.Role(h.peer) == Peer && m.free(h.peer) &&
			(!st.Playing || st.Starved || temporal.DefaultScheme().Holds(h.Record, 0, at)) {
			m.try(h.peer, ViaDHT)
			room--
		}
	}
	return room
}

// chooseRows passes over a holder whose rows are all on offer already, unless
// those offers have left the download starved.
func (m *Machine) chooseRows() {
	var offered []uint16
	room := rowHolders
	for _, h := range m.candidates.holders {
		if l := m.links.to(h.peer); h.Kind == temporal.Coded && l != nil && (m.young(l) || l.Ready && !m.status.Starved) {
			offered, room = append(offered, h.Rows...), room-1
		}
	}
	fresh := func(row uint16) bool { return !slices.Contains(offered, row) }
	for _, h := range m.candidates.holders {
		if room > 0 && h.Kind == temporal.Coded && m.free(h.peer) && slices.ContainsFunc(h.Rows, fresh) {
			if l := m.try(h.peer, ViaDHT); l != nil {
				l.Rows = true
			}
			offered, room = append(offered, h.Rows...), room-1
		}
	}
}
