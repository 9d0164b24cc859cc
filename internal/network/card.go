package network

import (
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/network/pb"
	"github.com/tdht-project/tdht/internal/unit"
)

// maxCardAddrs is as many as an introduction in the transfer protocol takes.
const maxCardAddrs = 6

// card says how a node can be called. Everything in this file is pure.
type card struct {
	reach unit.Reach
	// presumed marks a hard NAT that one observer alone has seen. It may be one
	// that changes the port once, and keeps it for every destination.
	presumed bool
	addrs    []ma.Multiaddr
	carried  bool // the relays in addrs carry video
	unlisted bool // the node does not share, so nobody needs to call it
}

func (c card) behindNAT() bool  { return c.reach == unit.ReachNAT || c.reach == unit.ReachHardNAT }
func (c card) hard() bool       { return c.reach == unit.ReachHardNAT }
func (c card) surelyHard() bool { return c.hard() && !c.presumed }

// relays lists the relays in the card's addresses.
func (c card) relays() (relays []peer.ID) {
	for _, a := range c.addrs {
		if relay, _ := firstHop("", a); relay != "" && !slices.Contains(relays, relay) {
			relays = append(relays, relay)
		}
	}
	return relays
}

// guessCard judges a peer that has not said how it is reached, by the public
// address that it is seen at and those that it claims.
func guessCard(seen ma.Multiaddr, claimed []ma.Multiaddr) card {
	c := card{addrs: claimed}
	claims := func(is func(ma.Multiaddr) bool) bool { return slices.ContainsFunc(claimed, is) }
	ownsIP := claims(func(a ma.Multiaddr) bool { return !isRelayed(a) && ipOf(a) == ipOf(seen) })
	switch {
	case len(claimed) == 0:
	case ownsIP && !claims(isRelayed):
		// A node behind NAT claims its outside address too, once several peers have seen it.
		if !claims(isLAN) {
			c.reach = unit.ReachOpen
		}
	case isQUIC(seen) && claims(func(a ma.Multiaddr) bool { return isDirectQUIC(a) && portOf(a) == portOf(seen) }):
		c.reach = unit.ReachNAT
	default:
		c.reach, c.presumed = unit.ReachHardNAT, true
	}
	return c
}

func isDirectQUIC(a ma.Multiaddr) bool { return isQUIC(a) && listenable.Matches(a) }
func isLAN(a ma.Multiaddr) bool        { return scopeOf(a) == private && listenable.Matches(a) }

// seenAt returns the card with the addresses that a caller should try: first
// where the node is seen from outside, and then some of each kind that it claims.
func (c card) seenAt(outside ...ma.Multiaddr) card {
	claimed := bestFirst(ma.FilterAddrs(c.addrs, usable))
	c.addrs = nil
	// A hard NAT lets nobody else in at the port that we see.
	if !c.surelyHard() && (c.reach != unit.ReachOpen || !slices.ContainsFunc(claimed, isPublicDirect)) {
		c.addrs = ma.FilterAddrs(outside, isDirectQUIC)
	}
	for _, a := range claimed {
		relay, _ := firstHop("", a)
		switch {
		case len(c.addrs) >= maxCardAddrs, ma.Contains(c.addrs, a):
		case relay != "" && (len(c.relays()) == maxRelays || slices.Contains(c.relays(), relay)):
		case c.behindNAT() && isPublicDirect(a) && (!isQUIC(a) || len(ma.FilterAddrs(c.addrs, isPublicDirect)) >= 3):
		default:
			c.addrs = append(c.addrs, a)
		}
	}
	return c
}

// doors returns the public addresses that a callee may send packets to: one
// for QUIC in each family, and one for TCP if the caller is open.
func (c card) doors() (doors []ma.Multiaddr) {
	for _, a := range c.addrs {
		alike := func(b ma.Multiaddr) bool {
			return isQUIC(a) == isQUIC(b) && (!isQUIC(a) || ipOf(a).Is4() == ipOf(b).Is4())
		}
		if scopeOf(a) == public && listenable.Matches(a) && (isQUIC(a) || c.reach == unit.ReachOpen) && !slices.ContainsFunc(doors, alike) {
			doors = append(doors, a)
		}
	}
	return doors
}

// chooseWay decides who does what. near says that the two share an outside IP address.
func chooseWay(caller, callee card, near bool) pb.Way {
	hasIPv6 := func(c card) bool {
		return slices.ContainsFunc(c.doors(), func(a ma.Multiaddr) bool { return ipOf(a).Is6() })
	}
	switch {
	case callee.reach == unit.ReachOpen:
		return pb.Way_WAY_OPEN
	case callee.hard() && !caller.behindNAT():
		return pb.Way_WAY_CALL_BACK
	case !caller.hard() && !callee.hard(), hasIPv6(caller) && hasIPv6(callee):
		return pb.Way_WAY_HOLE
	case caller.carried && !callee.carried && !near:
		return pb.Way_WAY_CALL_BACK // through the caller's relay
	case near, !caller.surelyHard() && !callee.surelyHard():
		return pb.Way_WAY_LONG_SHOT
	}
	return pb.Way_WAY_NONE
}

func (c card) encode() *pb.Card {
	return &pb.Card{Reach: uint32(c.reach), Presumed: c.presumed, Addrs: encodeAddrs(c.addrs), Carried: c.carried, Unlisted: c.unlisted}
}

func decodeCard(m *pb.Card) card {
	c := card{presumed: m.GetPresumed(), addrs: decodeAddrs(m.GetAddrs()), carried: m.GetCarried(), unlisted: m.GetUnlisted()}
	if m.GetReach() <= uint32(unit.ReachHardNAT) {
		c.reach = unit.Reach(m.GetReach())
	}
	return c
}

func encodeAddrs(addrs []ma.Multiaddr) (raw [][]byte) {
	for _, a := range addrs {
		if len(a.Bytes()) <= maxAddrBytes {
			raw = append(raw, a.Bytes())
		}
	}
	return raw
}

// decodeAddrs skips what this node could not dial.
func decodeAddrs(raw [][]byte) (addrs []ma.Multiaddr) {
	for _, b := range raw[:min(len(raw), maxCardAddrs)] {
		if a, err := ma.NewMultiaddrBytes(b); err == nil && len(b) <= maxAddrBytes && usable(a) {
			addrs = append(addrs, a)
		}
	}
	return addrs
}

func openCard(addrs []ma.Multiaddr) card { return card{reach: unit.ReachOpen, addrs: addrs} }

// sameRouter reports whether two nodes have a public IPv4 address in common.
func sameRouter(ours, theirs []ma.Multiaddr) bool {
	return slices.ContainsFunc(ours, func(a ma.Multiaddr) bool {
		return isPublicDirect(a) && ipOf(a).Is4() && slices.ContainsFunc(theirs, func(b ma.Multiaddr) bool { return !isRelayed(b) && ipOf(b) == ipOf(a) })
	})
}

// shortWays returns up to two of a peer's QUIC addresses that lie in the same
// private /16 as one of ours.
func shortWays(ours, theirs []ma.Multiaddr) []ma.Multiaddr {
	ways := ma.FilterAddrs(theirs, isLAN, isQUIC, func(a ma.Multiaddr) bool {
		subnet, _ := ipOf(a).Prefix(16)
		return ipOf(a).Is4() && slices.ContainsFunc(ours, func(b ma.Multiaddr) bool { return subnet.Contains(ipOf(b)) })
	})
	return ways[:min(len(ways), 2)]
}
