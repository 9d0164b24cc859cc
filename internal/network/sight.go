package network

import (
	"net/netip"
	"slices"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/unit"
)

// sighting is a public peer's report of where one of our QUIC sockets appears.
type sighting struct {
	by   netip.Addr
	port uint16 // of the socket
	at   ma.Multiaddr
}

// report is the sighting, if any, that a public peer's connection has given.
type report struct {
	sighting
	opened time.Time
}

// maxSightings decide, so that judging costs no more in a crowd.
const maxSightings = 16

// judgeNAT tells the kind of a NAT from sightings in one address family, and
// returns the outside address that most observers agree on. It is pure.
func judgeNAT(sightings []sighting) (c card, outside ma.Multiaddr) {
	observers, votes := map[netip.Addr]bool{}, map[string]int{}
	kept, most := 0, 0
	for _, s := range sightings {
		if observers[s.by] {
			continue
		}
		observers[s.by] = true
		if portOf(s.at) == s.port {
			kept++
		}
		key := string(s.at.Bytes())
		if votes[key]++; votes[key] > most {
			most, outside = votes[key], s.at
		}
	}
	switch count := len(observers); {
	case count == 0:
	case 2*kept >= count, most > 1 && 2*most >= count:
		c.reach = unit.ReachNAT
	default:
		c.reach, c.presumed = unit.ReachHardNAT, count == 1
	}
	return c, outside
}

// sightings returns what connected public peers have reported, the newest first.
func (n *Network) sightings() (v4, v6 []sighting, asked bool) {
	n.contacts.mu.Lock()
	var all []*report
	for _, s := range n.contacts.conns {
		if s.report != nil {
			all = append(all, s.report)
		}
	}
	n.contacts.mu.Unlock()
	slices.SortFunc(all, func(a, b *report) int { return b.opened.Compare(a.opened) })
	for _, r := range all {
		switch {
		case r.at == nil:
		case r.by.Is4() && len(v4) < maxSightings:
			v4 = append(v4, r.sighting)
		case r.by.Is6() && len(v6) < maxSightings:
			v6 = append(v6, r.sighting)
		}
	}
	return v4, v6, len(all) > 0
}

// reportOn returns what the peer on c says by seeing this node at an address, or nil
// if it is not a public peer. Sockets that take no calls give no sighting.
func (n *Network) reportOn(c p2p.Conn, at ma.Multiaddr) *report {
	if at == nil || !isPublicDirect(c.RemoteMultiaddr()) {
		return nil
	}
	r := &report{opened: c.Stat().Opened}
	if isDirectQUIC(at) && scopeOf(at) == public && ipOf(at).Is4() == ipOf(c.RemoteMultiaddr()).Is4() &&
		isDirectQUIC(c.LocalMultiaddr()) && ma.Contains(n.host.Network().ListenAddresses(), c.LocalMultiaddr()) {
		r.sighting = sighting{ipOf(c.RemoteMultiaddr()), portOf(c.LocalMultiaddr()), at}
	}
	return r
}

// outside returns where peers see this node's QUIC sockets, even if only one has.
func (n *Network) outside() (addrs []ma.Multiaddr) {
	v4, v6, _ := n.sightings()
	for _, family := range [][]sighting{v4, v6} {
		if _, at := judgeNAT(family); at != nil {
			addrs = append(addrs, at)
		}
	}
	return addrs
}

// Reach says how this node can be called: over IPv4, if peers see it there. A
// node that has met only its LAN is open.
func (n *Network) Reach() unit.Reach { return n.judgeSelf().reach }

func (n *Network) judgeSelf() card {
	if n.basic == nil || len(n.flags.announce) > 0 {
		return card{reach: unit.ReachOpen}
	}
	if len(n.flags.listen) == 0 {
		return card{reach: unit.ReachHardNAT}
	}
	sightings, v6, asked := n.sightings()
	if len(sightings) == 0 {
		sightings = v6
	}
	c, outside := judgeNAT(sightings)
	inFamily := func(a ma.Multiaddr) bool {
		return scopeOf(a) == public && (outside == nil || ipOf(a).Is4() == ipOf(outside).Is4())
	}
	reachable, unreachable, _ := n.basic.ConfirmedAddrs()
	n.own.mu.Lock()
	untranslated := slices.ContainsFunc(n.own.local, inFamily)
	n.own.mu.Unlock()
	switch {
	case slices.ContainsFunc(reachable, inFamily), untranslated && !slices.ContainsFunc(unreachable, inFamily):
		return card{reach: unit.ReachOpen}
	case outside == nil && asked: // by TCP alone
		return card{reach: unit.ReachHardNAT, presumed: true}
	case !n.gate.metPublic.Load() && len(n.host.Network().Conns()) > 0:
		return card{reach: unit.ReachOpen}
	}
	return c
}

// ownCard is what this node tells its peers.
func (n *Network) ownCard() card {
	c, carriers := n.judgeSelf(), n.Carriers(n.host.ID())
	c.unlisted, c.carried = n.cfg.NoShare, len(carriers) > 0
	c.addrs = ma.FilterAddrs(n.Addrs(), func(a ma.Multiaddr) bool {
		relay, _ := firstHop("", a)
		return relay == "" || !c.carried || slices.Contains(carriers, relay)
	})
	return c.seenAt(n.outside()...)
}
