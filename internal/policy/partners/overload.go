package partners

import "time"

const (
	// While the processor is full, a partner may be silent for slowDead, and a gap must last slowStarved to count
	// as one. Most of the wait is this node's own, and new connections would add to it.
	slowDead    = 4 * Dead
	slowStarved = Dead
	// maxSlowDials that have outlasted dialTime, and more would only queue behind them.
	maxSlowDials = 3
)

// checkLoad reports whether optional work is to be shed. With few partners none is optional.
func (m *Machine) checkLoad() bool {
	m.crowded = m.crowded || len(m.links) > enoughSuppliers
	return m.crowded && m.cfg.Contended != nil && m.cfg.Contended()
}

// shedLoad brings Overloaded up to date, and with it Starved.
func (m *Machine) shedLoad() {
	st := &m.status
	if !st.Starved {
		m.fedAt = m.now
	}
	if st.Overloaded = m.checkLoad() && st.Active; st.Overloaded && (m.origin() != nil || m.now.Sub(m.fedAt) < slowStarved) {
		st.Starved = false
	}
}

// dead returns the silence after which a partner is given up.
func (m *Machine) dead() time.Duration {
	if m.status.Overloaded {
		return slowDead
	}
	return Dead
}

// mayDial reports whether a peer that the download can do without is worth a handshake now.
func (m *Machine) mayDial() bool {
	if m.status.Starved && m.origin() == nil && !m.status.Overloaded {
		return true
	}
	slow := 0
	for _, l := range m.links {
		if !l.Ready && !m.young(l) && m.Role(l.Peer) == Peer {
			slow++
		}
	}
	return slow < maxSlowDials && (!m.status.Overloaded || m.status.Starved || m.room(m.params.Partners) > 0)
}
