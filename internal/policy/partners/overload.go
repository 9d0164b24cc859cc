package partners

import "time"

const (
	// The processor counts as full for calmFor after it last was, or each lull would
	// bring all the shed work back at once.
	calmFor = 10 * time.Second
	// maxSlowDials that have outlasted dialTime, and more would only queue behind them.
	maxSlowDials = 3
)

// checkLoad reports whether optional work is to be shed. With few partners none is optional.
func (m *Machine) checkLoad() bool {
	m.crowded = m.crowded || len(m.links) > enoughSuppliers
	if m.cfg.Contended != nil && m.cfg.Contended() {
		m.contendedAt = m.now
	}
	return m.crowded && m.now.Sub(m.contendedAt) < calmFor
}

// mayDial reports whether a peer that the download can do without is worth a handshake now.
func (m *Machine) mayDial() bool {
	if m.status.Starved && m.origin() == nil {
		return true
	}
	slow := 0
	for _, l := range m.links {
		if !l.Ready && !m.young(l) && m.Role(l.Peer) == Peer {
			slow++
		}
	}
	return slow < maxSlowDials && (!m.status.Overloaded || m.room(m.params.Partners) > 0)
}
