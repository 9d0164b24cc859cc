package partners

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// MaxLinks leaves room for the holders of 16 rows, and some spare.
	MaxLinks = 48
	// dialTime is how long a dial holds a partner's place, and how long a new link
	// has to prove useful.
	dialTime = 2 * time.Second
	// A silent partner is pinged after quiet.
	quiet = 2 * time.Second
	// Dead is the silence after which it is given up.
	Dead = 7 * time.Second
)

// Link is a partner, or a peer that is being dialled.
type Link struct {
	Peer ID
	Via  Via
	// Ready says that it has answered, and Rows that it holds coded rows.
	Ready, Rows bool

	further int          // connections
	partial bool         // it cannot seed the whole video
	retry   bool         // an earlier dial has failed
	since   unit.Instant // of the dial, and then of the answer
	pinged  unit.Instant // never unless a ping is unanswered
}

// links are in the order of their dials.
type links []*Link

func (ls links) to(p ID) *Link {
	if i := slices.IndexFunc(ls, func(l *Link) bool { return l.Peer == p }); i >= 0 {
		return ls[i]
	}
	return nil
}

func (ls *links) remove(l *Link) {
	*ls = slices.DeleteFunc(*ls, func(other *Link) bool { return other == l })
}

// Links returns the links, oldest first. The caller must not change or keep them.
func (m *Machine) Links() []*Link { return m.links }

// Dialling reports whether some peer has yet to answer or fail for the first time.
func (m *Machine) Dialling() bool {
	return slices.ContainsFunc(m.links, func(l *Link) bool { return !l.Ready && !l.retry })
}

func (m *Machine) young(l *Link) bool { return m.now.Sub(l.since) < dialTime }

// counts reports whether l takes one of the places for peers with originals.
func (m *Machine) counts(l *Link) bool {
	return (l.Ready || m.young(l)) && !l.Rows && m.Role(l.Peer) == Peer
}

// room returns how many of n places are free.
func (m *Machine) room(n int) int {
	for _, l := range m.links {
		if m.counts(l) {
			n--
		}
	}
	return n
}

// dial starts a link, unless there is one already or the peer is unwelcome.
func (m *Machine) dial(d Dial) *Link {
	if d.Peer == m.cfg.Self || m.links.to(d.Peer) != nil || m.cfg.Download.Banned(d.Peer) || m.Role(d.Peer) == Origin && !m.wantsOrigin(d.Peer) {
		return nil
	}
	if m.Role(d.Peer) == Peer && d.Via != ViaLink && !m.cfg.Download.Connected(d.Peer) && !m.mayDial() {
		return nil
	}
	if len(m.links) >= MaxLinks && m.Role(d.Peer) == Peer {
		// A link that has just answered has had no time to say what it holds.
		idle := slices.IndexFunc(m.links, func(l *Link) bool {
			return l.Ready && !m.young(l) && l.Peer != d.From && m.Role(l.Peer) == Peer && !m.cfg.Download.Useful(l.Peer)
		})
		if idle < 0 {
			return nil
		}
		Dismissed{m.links[idle].Peer}.apply(m)
	}
	l := &Link{Peer: d.Peer, Via: d.Via, since: m.now, pinged: never}
	m.links = append(m.links, l)
	m.act(d)
	return l
}

func (m *Machine) dialPeer(p ID, via Via) *Link {
	return m.dial(Dial{Introduction: Introduction{Peer: p}, Via: via})
}

func (m *Machine) drop(l *Link, silent bool) {
	m.links.remove(l)
	m.act(Drop{l.Peer, silent})
}

// checkLinks pings silent partners and gives them up, and lets all but origins go
// once there is nothing to fetch.
func (m *Machine) checkLinks() {
	for i := len(m.links) - 1; i >= 0; i-- {
		l := m.links[i]
		if !m.status.Incomplete && m.Role(l.Peer) == Peer && m.due(max(m.busyAt, l.since).Add(Linger)) {
			m.drop(l, false)
			continue
		}
		if m.status.Full {
			m.setPaths(l, 0)
		}
		if !l.Ready || !m.status.Incomplete && l.pinged == never {
			continue
		}
		switch silence := m.cfg.Download.Silence(l.Peer); {
		case l.pinged == never:
			if silence >= quiet {
				l.pinged = m.now
				m.act(Ping{l.Peer})
			}
		case silence < m.now.Sub(l.pinged):
			l.pinged = never
		case m.due(l.pinged.Add(m.dead() - quiet)):
			m.drop(l, true)
			m.contacts.failed(m.now, l.Peer, true)
			m.candidates.changed = true
		}
	}
}

func (e Offered) apply(m *Machine) {
	if e.Needed || m.status.Starved || m.room(m.params.Partners) > 0 {
		m.dialPeer(e.Peer, e.Via)
	}
}

func (e Located) apply(m *Machine) {
	if l := m.links.to(e.Peer); l != nil && !l.Ready {
		m.drop(l, false) // it is dialling an older address
	}
	m.dialPeer(e.Peer, ViaDHT)
}

func (e Dismissed) apply(m *Machine) {
	if l := m.links.to(e.Peer); l != nil {
		m.drop(l, false)
	}
	m.contacts.forget(e.Peer)
}

func (e Answered) apply(m *Machine) {
	l := m.links.to(e.Peer)
	if l == nil {
		return
	}
	// Gossip, the DHT and visits name peers with no word of their reach.
	if e.Relayed && m.reach == unit.ReachNAT && m.Role(e.Peer) == Peer && !m.status.Starved {
		Dismissed{e.Peer}.apply(m)
		return
	}
	if l.Rows = e.Rows; l.Ready {
		return
	}
	if l.partial = e.Partial; m.Role(e.Peer) == Origin && !m.admitOrigin(l) {
		return
	}
	l.Ready, l.since = true, m.now
	c := m.contacts.remember(e.Peer, l.Via)
	c.failures, c.busy = 0, false
}

func (e Closed) apply(m *Machine) {
	if l := m.links.to(e.Peer); l != nil {
		m.links.remove(l)
		m.contacts.failed(m.now, e.Peer, e.Delivered)
		if i := m.contacts.find(e.Peer); i >= 0 {
			m.contacts[i].busy = e.Busy
		}
		m.release.away = m.release.away || e.Peer == m.release.by
		m.candidates.changed = true
	}
}

func (e Reached) apply(m *Machine) { m.reach = e.Reach }
