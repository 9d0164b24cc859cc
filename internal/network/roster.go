package network

import (
	"cmp"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
)

const (
	maxRemembered = 64
	forgetAfter   = 30 * 24 * time.Hour
	// enoughPeers is where a node stops calling old acquaintances. The DHT
	// finds the rest.
	enoughPeers = 4
	maxRedials  = 8 // to remembered peers at once
	// Only the maxRedials peers seen last are retried sooner than rarely, or a
	// node whose viewers have all left would never stop dialling.
	rarely = 10 * time.Minute
	// A connection that has lasted settled was no accident, so the pauses
	// between dials start again from the shortest.
	settled = 30 * time.Second
)

// retryAfter is the pause after the given number of dials to one peer: 1, 2, 4
// and 8 seconds, 10 seconds for long enough to outlast a reboot, then a minute.
func retryAfter(tries int) time.Duration {
	switch {
	case tries <= 4:
		return time.Second << max(tries-1, 0)
	case tries <= 32:
		return 10 * time.Second
	}
	return time.Minute
}

// acquaintance is a peer as it is remembered across restarts.
type acquaintance struct {
	Peer peer.AddrInfo `json:"peer"`
	Seen time.Time     `json:"seen"`
}

type contact struct {
	acquaintance
	bootstrap bool
	owed      bool // to be dialled even if the node has enough peers
	dialling  bool
	tries     int
	dialled   time.Time // when the last dial ended
}

// roster decides which bootstrap and remembered peers to dial, and when. It is
// a pure state machine.
type roster struct {
	bootstrap  []*contact
	remembered []*contact // most recently seen first
}

func newRoster(now time.Time, bootstrap []peer.AddrInfo, known []acquaintance) *roster {
	r := &roster{}
	for _, info := range bootstrap {
		r.bootstrap = append(r.bootstrap, &contact{acquaintance: acquaintance{Peer: info}, bootstrap: true})
	}
	for _, a := range known {
		if now.Sub(a.Seen) < forgetAfter {
			r.met(a.Seen, a.Peer)
		}
	}
	r.restart()
	return r
}

// met records where a peer listens, and reports whether that is news.
func (r *roster) met(now time.Time, info peer.AddrInfo) bool {
	if info.ID == "" || len(info.Addrs) == 0 {
		return false
	}
	i := slices.IndexFunc(r.remembered, func(c *contact) bool { return c.Peer.ID == info.ID })
	if i < 0 {
		i, r.remembered = len(r.remembered), append(r.remembered, &contact{})
	}
	c := r.remembered[i]
	news := c.Peer.String() != info.String()
	c.acquaintance = acquaintance{info, now}
	r.sort()
	r.remembered = r.remembered[:min(len(r.remembered), maxRemembered)]
	return news
}

func (r *roster) sort() {
	slices.SortFunc(r.remembered, func(a, b *contact) int {
		return cmp.Or(b.Seen.Compare(a.Seen), cmp.Compare(a.Peer.ID, b.Peer.ID))
	})
}

// restart forgets past failures, and makes every bootstrap peer and the most
// recent others due at once.
func (r *roster) restart() {
	for i, c := range slices.Concat(r.bootstrap, r.remembered) {
		c.tries, c.owed = 0, i < len(r.bootstrap)+maxRedials
	}
}

// due returns the contacts to dial now, given the connected peers. The caller
// reports each outcome to done.
func (r *roster) due(now time.Time, connected []peer.ID) (dial []*contact) {
	room := maxRedials
	for _, c := range r.remembered {
		if c.dialling {
			room--
		}
	}
	for i, c := range slices.Concat(r.bootstrap, r.remembered) {
		pause := rarely
		if i < len(r.bootstrap)+maxRedials {
			pause = retryAfter(c.tries)
		}
		switch {
		case slices.Contains(connected, c.Peer.ID):
			c.Seen, c.owed = now, false
			if now.Sub(c.dialled) >= settled {
				c.tries = 0
			}
		case c.dialling, !c.owed && len(connected) >= enoughPeers:
		case c.tries > 0 && now.Sub(c.dialled) < pause:
		default:
			dial = append(dial, c)
		}
	}
	// Those tried least go first, or eight dead peers would take every turn.
	slices.SortStableFunc(dial, func(a, b *contact) int { return a.tries - b.tries })
	dial = slices.DeleteFunc(dial, func(c *contact) bool {
		if !c.bootstrap {
			room--
		}
		return !c.bootstrap && room < 0
	})
	for _, c := range dial {
		c.dialling = true
	}
	r.sort()
	return dial
}

func (r *roster) done(now time.Time, c *contact, reached bool) {
	c.dialling, c.dialled = false, now
	c.tries++
	c.owed = c.owed && c.bootstrap && !reached
}

func (r *roster) acquaintances() []acquaintance {
	known := make([]acquaintance, len(r.remembered))
	for i, c := range r.remembered {
		known[i] = c.acquaintance
	}
	return known
}
