package partners

import (
	"slices"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// NamedByOrigin is how many holders an origin names to a newcomer.
	NamedByOrigin = 6
	// NamedByPeer is how many of its partners any other supplier names.
	NamedByPeer = 3
	// firstFlight fills a new connection's first window, which would otherwise carry
	// only the manifest. The receiver's own requests arrive as it ends.
	firstFlight = 48 * unit.KiB
	// enoughHolders of the start, and the origin leaves even that to them.
	enoughHolders = 4
)

// fewPartners is how many places are filled with whoever comes. The rest are kept
// for the origin's choice and for LIPS.
func (m *Machine) fewPartners() int { return m.params.Partners * 3 / 4 }

func (e Introduced) apply(m *Machine) {
	from := m.links.to(e.From)
	// Before its first reader a download does not know yet what it needs.
	if from == nil || !m.status.Incomplete && m.needed {
		return
	}
	// The origin knows the swarm best, and a stripe takes 16 holders of rows.
	via, places := ViaPartner, m.fewPartners()
	switch {
	case m.Role(e.From) == Origin && e.Locating:
		via, places = ViaOrigin, 2*m.params.Partners
	case m.Role(e.From) == Origin:
		via, places = ViaOrigin, m.params.Partners
	case from.Rows:
		places = MaxLinks
	case m.origin() != nil:
		places /= 2 // a partner names those before it, who have receivers enough
	}
	for _, in := range e.Peers {
		switch {
		case m.Role(in.Peer) == Origin:
			m.dial(Dial{Introduction{Peer: in.Peer}, via, e.From})
		case m.room(places) > 0 && m.reach.Meets(in.Reach):
			m.dial(Dial{in, via, e.From})
		}
	}
}

// A visitor costs no handshake. In a crowd it is soon level with us, and has uplink to
// spare when those who came before us have none.
func (e Visited) apply(m *Machine) {
	places := m.params.Partners
	if m.status.Short && !m.status.Overloaded {
		places *= 2
	}
	if m.resolved && m.status.Incomplete && m.room(places) > 0 {
		m.dialPeer(e.Peer, ViaInbound)
	}
}

// Introduce returns the partners to name to a newcomer: the origins, and the
// newest few others that it can reach.
func (m *Machine) Introduce(to ID, reaches func(ID) bool) (named []ID) {
	room := NamedByPeer
	for _, l := range slices.Backward(m.links) {
		origin := m.Role(l.Peer) == Origin
		if l.Ready && l.Peer != to && (origin || room > 0 && reaches(l.Peer)) {
			if named = append(named, l.Peer); !origin {
				room--
			}
		}
	}
	return named
}

// Named is what a supplier remembers of the receivers that it has named to one of them.
type Named struct{ recent []unit.Peer }

// Add notes that p is being named, and reports false if it has been lately.
func (n *Named) Add(p unit.Peer) (fresh bool) {
	if fresh = !slices.Contains(n.recent, p); fresh {
		n.recent = append(n.recent[max(0, len(n.recent)-MaxLinks):], p)
	}
	return fresh
}

// FirstBlocks returns what to send unasked to a newcomer that has been referred to
// that many holders of the start.
func FirstBlocks(l *unit.Layout, has func(unit.Block) bool, holders int) (first []exchange.Request) {
	for b := unit.Block(0); holders < enoughHolders && l.Offset(b) < firstFlight && has(b); b++ {
		first = append(first, exchange.Request{Piece: exchange.Original(b), Hurry: true, Fallback: exchange.Rescue})
	}
	return first
}
