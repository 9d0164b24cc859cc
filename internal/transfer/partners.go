package transfer

import (
	"errors"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/unit"
)

// Via says where a partner was found.
type Via string

// The ways in which the engine itself finds partners. Other packages add theirs.
const (
	ViaLink    Via = "link"
	ViaOrigin  Via = "origin"   // the origin named it
	ViaPartner Via = "partner"  // a partner introduced it
	ViaInbound Via = "incoming" // it came to fetch from us
)

const (
	// Partners is how many peers a swarm fetches originals from, besides the origin.
	// More of them cost announcements and handshakes, and gain little.
	Partners = 8
	// maxLinks leaves room for the holders of 16 rows, and some spare.
	maxLinks = 48
	// maxKnown is how many sources are remembered, to be dialled again.
	maxKnown = 48
	// A source that is needed is dialled again after firstRetry, then at most lastRetry apart.
	firstRetry = 250 * time.Millisecond
	lastRetry  = 2 * time.Second
	// originNews is how often the origin hears what we have got from others.
	originNews = time.Second
	// A silent partner is pinged after quiet, and given up after dead.
	quiet = 2 * time.Second
	dead  = 7 * time.Second
)

var (
	errBanned  = errors.New("it sent wrong data")
	errDropped = errors.New("no longer needed")
	errSilent  = errors.New("it stopped answering")
)

// contact is a peer that a link named, or that has supplied the swarm.
type contact struct {
	info     peer.AddrInfo
	via      Via
	failures int
	retryAt  time.Time
}

// Offer dials a peer as a partner, and reports whether it now is one. Its
// addresses must have been learned by the network, except with ViaLink. There is
// room for more than Partners; keeping to that number is the caller's choice.
func (s *Swarm) Offer(info peer.AddrInfo, via Via) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if via == ViaLink && info.ID != s.e.host.ID() {
		s.e.cfg.Network.Learn("", info)
		s.remember(info, via)
	}
	if l := s.linkTo(info.ID); l != nil {
		if l.ready || via != ViaLink || !l.retry {
			return true
		}
		s.unlink(l, errDropped) // it may be dialling an older address
	}
	return s.dial(info, via) != nil
}

// Drop ends a partnership.
func (s *Swarm) Drop(p peer.ID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if l := s.linkTo(p); l != nil {
		s.unlink(l, errDropped)
	}
}

// Hints returns the peers that links to this video have named.
func (s *Swarm) Hints() (hints []peer.AddrInfo) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.known {
		if c.via == ViaLink {
			hints = append(hints, c.info)
		}
	}
	return hints
}

// The rest of this file needs s.mu.

func (s *Swarm) linkTo(p peer.ID) *link {
	return s.findLink(func(l *link) bool { return l.info.ID == p })
}

func (s *Swarm) linkOf(handle unit.Peer) *link {
	return s.findLink(func(l *link) bool { return l.handle == handle })
}

func (s *Swarm) originLink() *link { return s.findLink(func(l *link) bool { return l.origin }) }

func (s *Swarm) findLink(match func(*link) bool) *link {
	if i := slices.IndexFunc(s.links, match); i >= 0 {
		return s.links[i]
	}
	return nil
}

func (s *Swarm) isPublisher(p peer.ID) bool {
	v := s.Video()
	return v != nil && v.Manifest().Publisher == p
}

// hasRoom reports whether the swarm has fewer than n partners with originals.
func (s *Swarm) hasRoom(n int) bool {
	for _, l := range s.links {
		if !l.origin && len(l.rows) == 0 {
			n--
		}
	}
	return n > 0
}

// dial starts a link, unless there is one already or the peer is unwelcome.
func (s *Swarm) dial(info peer.AddrInfo, via Via) *link {
	if info.ID == s.e.host.ID() || s.linkTo(info.ID) != nil || s.e.Banned(info.ID) || s.ctx.Err() != nil {
		return nil
	}
	if len(s.links) >= maxLinks && !s.isPublisher(info.ID) {
		idle := s.findLink(func(l *link) bool { return l.ready && !l.origin && !s.sched.Useful(l.handle) })
		if idle == nil {
			return nil
		}
		s.unlink(idle, errDropped)
	}
	l := newLink(s, info, via)
	if !s.e.spawn(l.run) {
		return nil
	}
	s.links = append(s.links, l)
	s.poke.Send()
	return l
}

func (s *Swarm) unlink(l *link, cause error) {
	if !slices.Contains(s.links, l) {
		return
	}
	log.Debugw("partner left", "video", s.id, "peer", l.info.ID, "cause", cause)
	l.stop(cause)
	s.links = slices.DeleteFunc(s.links, func(other *link) bool { return other == l })
	if s.sched != nil {
		s.step(schedule.SupplierLeft{Peer: l.handle, Corrupt: errors.Is(cause, errBanned)})
	}
	if !errors.Is(cause, errDropped) && (s.failure == nil || l.via == ViaLink) {
		s.failure = &PeerError{l.info.ID, cause}
	}
	if c := s.contact(l.info.ID); c != nil {
		switch {
		case errors.Is(cause, errDropped):
		case l.ready && l.received.Load() > 0:
			c.failures, c.retryAt = 1, time.Now() // it may only have changed connection
		default:
			c.retryAt = time.Now().Add(min(firstRetry<<min(c.failures, 8), lastRetry))
			c.failures++
		}
	}
	s.broadcast()
	s.poke.Send()
}

// PeerError says why a peer could not supply a video.
type PeerError struct {
	Peer  peer.ID
	Cause error
}

func (e *PeerError) Error() string { return "peer " + e.Peer.String() + ": " + e.Cause.Error() }

func (e *PeerError) Unwrap() error { return e.Cause }

func (s *Swarm) contact(p peer.ID) *contact {
	if i := slices.IndexFunc(s.known, func(c *contact) bool { return c.info.ID == p }); i >= 0 {
		return s.known[i]
	}
	return nil
}

func (s *Swarm) remember(info peer.AddrInfo, via Via) {
	c := s.contact(info.ID)
	switch {
	case c == nil:
		if len(s.known) == maxKnown {
			oldest := max(slices.IndexFunc(s.known, func(c *contact) bool { return c.via != ViaLink }), 0)
			s.known = slices.Delete(s.known, oldest, oldest+1)
		}
		s.known = append(s.known, &contact{info: info, via: via})
	case via == ViaLink && len(info.Addrs) > 0:
		*c = contact{info: info, via: via}
	}
}

// rouse dials the swarm's former sources if there is something to fetch again.
func (s *Swarm) rouse() {
	if view := s.view(); view.Incomplete {
		s.busyAt = time.Now()
		s.redial(view)
	}
	s.poke.Send()
}

func (s *Swarm) retryNow() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.known {
		c.failures, c.retryAt = 0, time.Time{}
	}
	s.rouse()
}

// redial tries the sources that are due. One that has failed is tried again
// rarely while others supply the video, and often while nobody does.
func (s *Swarm) redial(view View) {
	starved := view.Starved || !view.Resolved
	for _, c := range s.known {
		origin := s.isPublisher(c.info.ID)
		wait := time.Duration(0)
		if !starved && c.failures > 1 {
			wait = time.Second << min(c.failures, 6)
		}
		connected := s.e.host.Network().Connectedness(c.info.ID) == network.Connected
		if connected && origin {
			wait = 0
		}
		if time.Since(c.retryAt) < wait || !origin && !starved && !s.hasRoom(Partners*3/4) {
			continue
		}
		if l := s.dial(c.info, c.via); l != nil {
			l.retry = c.failures > 0
		}
	}
}

// tendLinks pings, gives up and redials partners, and reports to the origin.
func (s *Swarm) tendLinks(view View, incomplete bool) {
	for _, l := range slices.Clone(s.links) {
		silence := l.silence()
		switch {
		case !l.origin && time.Since(s.busyAt) > restAfter && time.Since(l.since) > restAfter:
			s.unlink(l, errDropped)
		case !l.ready:
		case !l.pinged.IsZero() && silence < time.Since(l.pinged):
			l.pinged = time.Time{}
		case !l.pinged.IsZero() && time.Since(l.pinged) > dead-quiet:
			s.unlink(l, errSilent)
		case incomplete && silence > quiet && l.pinged.IsZero():
			l.pinged, l.out.Ping = time.Now(), true
			l.wake.Send()
		}
		if st := l.stream.Load(); l.ready && st.rtt() > 0 && st.rtt() < l.rtt*9/10 {
			l.rtt = st.rtt()
			s.step(schedule.Pinged{Peer: l.handle, RTT: l.rtt})
		}
		if l.origin && l.news.any() && time.Since(l.toldNews) >= originNews {
			l.tellNews, l.toldNews = true, time.Now()
			l.wake.Send()
		}
	}
	if incomplete {
		s.redial(view)
	}
}

// introduce considers a peer that from has named as holding has.
func (s *Swarm) introduce(from *link, info peer.AddrInfo, has []unit.Run, uplink unit.Rate, room int) schedule.Event {
	if !s.hasRoom(room) && !s.isPublisher(info.ID) {
		return nil
	}
	via := ViaPartner
	if from.origin {
		via = ViaOrigin
	}
	s.e.cfg.Network.Learn(from.info.ID, info)
	l := s.dial(info, via)
	if l == nil || len(has) == 0 || s.isPublisher(info.ID) {
		return nil
	}
	// Asking on hearsay saves a round trip: the requests leave with the handshake.
	return schedule.SupplierJoined{Peer: l.handle, Pending: true, RTT: from.rtt, Uplink: uplink, Has: unit.SetOf(has...)}
}

// visited makes a partner of a peer that has come to fetch the same video.
func (s *Swarm) visited(info peer.AddrInfo) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sched != nil && s.hasRoom(Partners) && s.linkTo(info.ID) == nil && s.sched.Report().Incomplete {
		s.dial(info, ViaInbound)
	}
}
