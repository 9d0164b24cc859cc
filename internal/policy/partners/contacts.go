package partners

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// IdleVideos is how many videos a node stays known to the origins of, once watched.
	IdleVideos = 32
	// maxContacts is how many sources are remembered, to be dialled again.
	maxContacts = MaxLinks
	// A source that is needed is dialled again after firstRetry, then at most
	// lastRetry apart. While others supply the video it is at most rareRetry.
	firstRetry = 250 * time.Millisecond
	lastRetry  = 2 * time.Second
	rareRetry  = time.Minute
	// busyRetry can be short, since a refusal costs a peer no handshake.
	busyRetry = 400 * time.Millisecond
)

// contact is a peer that a link named, or that has been a partner.
type contact struct {
	peer     ID
	via      Via
	failures int
	failedAt unit.Instant
	busy     bool // it refused the last dial for want of room
}

type contacts []*contact

func (cs contacts) find(p ID) int {
	return slices.IndexFunc(cs, func(c *contact) bool { return c.peer == p })
}

func (cs *contacts) remember(p ID, via Via) *contact {
	if i := cs.find(p); i >= 0 {
		return (*cs)[i]
	}
	if len(*cs) == maxContacts {
		oldest := max(slices.IndexFunc(*cs, func(c *contact) bool { return c.via != ViaLink }), 0)
		*cs = slices.Delete(*cs, oldest, oldest+1)
	}
	c := &contact{peer: p, via: via}
	*cs = append(*cs, c)
	return c
}

func (cs *contacts) forget(p ID) {
	*cs = slices.DeleteFunc(*cs, func(c *contact) bool { return c.peer == p })
}

// failed notes the end of a link. One that had delivered may only have changed
// connection, and is tried again at once.
func (cs contacts) failed(now unit.Instant, p ID, delivered bool) {
	if i := cs.find(p); i >= 0 {
		c := cs[i]
		if c.failures, c.failedAt = c.failures+1, now; delivered {
			c.failures, c.failedAt = 1, longAgo
		}
	}
}

// retryAt returns when c may be dialled.
func (c *contact) retryAt(urgent bool) unit.Instant {
	switch {
	case c.failures == 0:
		return longAgo
	case urgent && c.busy:
		return c.failedAt.Add(busyRetry)
	case urgent || c.failures == 1:
		return c.failedAt.Add(min(firstRetry<<min(c.failures-1, 8), lastRetry))
	}
	return c.failedAt.Add(min(time.Second<<min(c.failures, 8), rareRetry))
}

// redial tries the contacts that are due: origins always, and others while there
// is no source or few partners.
func (m *Machine) redial(starved bool) {
	if len(m.contacts) == 0 || !m.hintsDue() {
		return
	}
	room := m.room(m.fewPartners())
	for _, c := range slices.Clone(m.contacts) { // a dial may evict one
		origin := m.Role(c.peer) == Origin
		untried := c.via == ViaListing && c.failures == 0
		if origin && !m.wantsOrigin(c.peer) || !origin && !starved && !untried && room <= 0 || m.links.to(c.peer) != nil ||
			!m.due(c.retryAt(starved || origin && (m.cfg.Download.Connected(c.peer) || c.busy && m.status.Short))) {
			continue
		}
		if l := m.dialPeer(c.peer, c.via); l != nil {
			if l.retry = c.failures > 0; !origin {
				room--
			}
		}
	}
}

func (e Opened) apply(m *Machine) {
	for _, p := range e.Hints {
		switch {
		case p == m.cfg.Self:
		case e.Prefetch:
			m.contacts.remember(p, ViaListing)
		default:
			*m.contacts.remember(p, ViaLink) = contact{peer: p, via: ViaLink}
			if l := m.links.to(p); l != nil && !l.Ready && l.retry {
				m.drop(l, false) // it may be dialling an older address
			}
			m.dialPeer(p, ViaLink)
		}
	}
	if !m.resolved || e.Prefetch || m.search.prefetch {
		m.search.open(m.now, e.Prefetch)
		m.observe()
	}
}

func (Needed) apply(m *Machine) {
	m.busyAt, m.release = m.now, release{}
	m.redial(true)
}

func (Rejoined) apply(m *Machine) {
	for _, c := range m.contacts {
		c.failures = min(c.failures, 1)
		c.failedAt = longAgo
	}
	m.candidates.tried, m.candidates.changed = nil, true
	m.search.again()
	m.search.originAt = longAgo
}
