package partners

import (
	"hash/fnv"
	"slices"
	"time"
)

// leaveWith is how many useful partners a download needs to do without an origin.
const leaveWith = 2

// release is an origin's leave to go, which it gives when it is crowded.
type release struct {
	by  ID
	rtt time.Duration
	// away says that the download has gone, and uses no origin until it is short of data.
	away bool
}

// Role returns what p is to this video.
func (m *Machine) Role(p ID) Role {
	i := slices.Index(m.origins, p)
	if i < 0 {
		return Peer
	}
	if l := m.links.to(p); i > 0 && l != nil && l.partial {
		return Peer
	}
	return Origin
}

// origin returns the link to the one origin that is in use, or nil.
func (m *Machine) origin() *Link {
	for _, l := range m.links {
		if l.Ready && m.Role(l.Peer) == Origin {
			return l
		}
	}
	return nil
}

// preferred returns this download's draw among the origins. It is rendezvous
// hashing, so a new mirror takes its share of viewers and moves no others.
func (m *Machine) preferred(among ...ID) (best ID) {
	var most uint64
	for _, p := range among {
		h := fnv.New64a()
		_, _ = h.Write([]byte(p)) // cannot fail
		x := (h.Sum64() ^ m.cfg.Seed) * 0x9e3779b97f4a7c15
		if x = (x ^ x>>29) * 0xbf58476d1ce4e5b9; p != m.cfg.Self && x >= most {
			best, most = p, x
		}
	}
	return best
}

// wantsOrigin reports whether the origin p is worth a dial.
func (m *Machine) wantsOrigin(p ID) bool {
	return !m.release.away && (m.origin() == nil || m.status.Starved || !m.status.Starting && p == m.preferred(m.origins...))
}

// admitOrigin keeps either the origin that has just answered or the one in use, and
// reports whether that is the new one.
func (m *Machine) admitOrigin(l *Link) bool {
	surplus := m.origin()
	if surplus == nil {
		m.release = release{}
		return true
	}
	if l.partial || !m.status.Starved && m.preferred(l.Peer, surplus.Peer) != l.Peer {
		surplus = l
	} else {
		m.release = release{}
	}
	m.drop(surplus, false)
	m.contacts.remember(surplus.Peer, surplus.Via)
	m.contacts.failed(m.now, surplus.Peer, false)
	return surplus != l
}

// tendOrigin leaves a crowded origin while partners supply the video, returns to it
// when they do not, and moves to the preferred one.
func (m *Machine) tendOrigin() {
	st, l := &m.status, m.origin()
	switch {
	case m.release.away:
		if !st.Short && !st.Starved || m.spared() {
			return
		}
		was := m.release
		m.release = release{}
		if m.dialPeer(was.by, ViaManifest) != nil {
			m.act(Resume{was.by, was.rtt})
		}
	case l == nil:
	case l.Peer == m.release.by && (!st.Incomplete || m.ample && m.suppliers() >= leaveWith || m.spared()):
		m.release.away = true
		m.drop(l, false)
	case st.Incomplete:
		if p := m.preferred(m.origins...); m.wantsOrigin(p) && m.contacts.find(p) < 0 && m.free(p) {
			m.try(p, ViaManifest)
		}
	}
}

// spared reports whether the origin is left alone although a player is short of data. With
// the processor full, a rescue would come no sooner than a partner's block.
func (m *Machine) spared() bool { return m.status.Overloaded && m.suppliers() >= leaveWith }

func (e Released) apply(m *Machine) {
	if l := m.origin(); l != nil && l.Peer == e.Peer {
		m.release = release{by: e.Peer, rtt: e.RTT}
	}
}

func (e Resolved) apply(m *Machine) {
	for _, l := range slices.Clone(m.links) {
		if m.resolved && l.Ready && slices.Contains(m.origins, l.Peer) != slices.Contains(e.Origins, l.Peer) {
			m.drop(l, false) // both ends fix its role when it begins
		}
	}
	if !slices.Contains(e.Origins, m.release.by) {
		m.release = release{}
	}
	m.resolved, m.origins, m.playhead.duration = true, e.Origins, e.Duration
	m.observe()
}
