package partners

import (
	"slices"
	"time"
)

const (
	// MaxPaths is the most connections to one supplier, and so the most that this
	// node takes of a shared line, in connections' shares.
	MaxPaths = 4
	// minQueue is a delay that jitter does not explain.
	minQueue = 15 * time.Millisecond
)

// Loss with no queue is the line's own, and caps what each connection carries. So a
// player that is short of data looks for other suppliers, and if none is on its way
// opens a further connection. A queue says that the line is full after all.
func (e Congested) apply(m *Machine) {
	l := m.links.to(e.Peer)
	switch {
	case l == nil || !l.Ready:
	case e.Queue > max(e.RTT/2, minQueue):
		m.setPaths(l, max(l.further-1, 0))
	case e.Lost > 0 && m.status.Short:
		if !m.lossy {
			m.lossy = true
			m.search.again()
		}
		coming := slices.ContainsFunc(m.links, func(other *Link) bool { return !other.Ready && !other.retry && m.young(other) })
		if !coming && m.suppliers() < enoughSuppliers {
			m.setPaths(l, min(l.further+1, MaxPaths-1))
		}
	}
}

func (m *Machine) setPaths(l *Link, further int) {
	if l.further != further {
		l.further = further
		m.act(SetPaths{l.Peer, further})
	}
}
