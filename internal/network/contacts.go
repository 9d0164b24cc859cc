package network

import (
	"bytes"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/event"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/network/pb"
	"github.com/tdht-project/tdht/internal/unit"
)

// contacts is what has been said on each open connection about its two ends.
type contacts struct {
	mu    sync.Mutex
	conns map[p2p.Conn]*said
}

type said struct {
	observed ma.Multiaddr // our address, as the peer sees it
	report   *report
	claimed  []ma.Multiaddr // the peer's, from identify or a Hello
	card     *card          // the peer's own
	told     []byte         // our card, as last sent
	telling  bool           // it is on its way, and another could overtake it
}

func (t *contacts) edit(c p2p.Conn, change func(*said)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if c.IsClosed() {
		return
	}
	if t.conns[c] == nil {
		t.conns[c] = &said{}
	}
	change(t.conns[c])
}

func (t *contacts) on(c p2p.Conn) (s said) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if known := t.conns[c]; known != nil {
		s = *known
	}
	return s
}

func (t *contacts) forget(c p2p.Conn) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.conns, c)
}

// newestConn returns the connection to p that is likeliest to be alive, a
// direct one if there is any, or nil.
func (n *Network) newestConn(p peer.ID) (newest p2p.Conn) {
	for _, c := range n.host.Network().ConnsToPeer(p) { // oldest first
		if !c.IsClosed() && (newest == nil || isRelayed(newest.RemoteMultiaddr()) || !isRelayed(c.RemoteMultiaddr())) {
			newest = c
		}
	}
	return newest
}

// speaks reports whether p takes part in introductions, or may yet turn out to.
func (n *Network) speaks(p peer.ID) bool {
	_, err := n.host.Peerstore().Get(p, "AgentVersion") // identify stores it after the protocols
	spoken, _ := n.host.Peerstore().FirstSupportedProtocol(p, introduceProtocol)
	return spoken != "" || err != nil
}

// cardOn returns the card of the peer at the far end of c, as well as it is known.
func (n *Network) cardOn(c p2p.Conn) card {
	seen, s := c.RemoteMultiaddr(), n.contacts.on(c)
	for _, other := range n.host.Network().ConnsToPeer(c.RemotePeer()) {
		if s.card == nil {
			s.card = n.contacts.on(other).card
		}
	}
	known := card{addrs: s.claimed}
	if s.card != nil {
		known = *s.card
	} else if len(known.addrs) == 0 && n.basic == nil {
		known.addrs = n.host.Peerstore().Addrs(c.RemotePeer())
	}
	switch {
	case known.reach != unit.ReachUnknown, isRelayed(seen):
	case scopeOf(seen) != public:
		known.reach = unit.ReachOpen
	default:
		guess := guessCard(seen, known.addrs)
		known.reach, known.presumed = guess.reach, guess.presumed
	}
	if known.behindNAT() && !n.speaks(c.RemotePeer()) {
		known.reach, known.presumed = unit.ReachHardNAT, true // it opens no holes
	}
	if scopeOf(seen) != public && len(known.addrs) > 0 {
		return known.seenAt()
	}
	return known.seenAt(seen)
}

// isOpen reports whether p is connected at a public address, and anyone can call it.
func (n *Network) isOpen(p peer.ID) bool {
	c := n.newestConn(p)
	return c != nil && isPublicDirect(c.RemoteMultiaddr()) && n.cardOn(c).reach == unit.ReachOpen
}

// Contact returns up to six addresses at which a third peer should dial the
// connected peer p now, and p's reach. claimed are the addresses that p gave for
// itself, which serve until it has said more. A peer on this node's LAN is open.
func (n *Network) Contact(p peer.ID, claimed []ma.Multiaddr) ([]ma.Multiaddr, unit.Reach) {
	c := n.newestConn(p)
	if c == nil {
		return card{addrs: claimed}.seenAt().addrs, unit.ReachUnknown
	}
	n.contacts.edit(c, func(s *said) {
		if len(s.claimed) == 0 {
			s.claimed = slices.Clone(claimed[:min(len(claimed), maxLearnedAddrs)])
		}
	})
	known := n.cardOn(c)
	if seen := c.RemoteMultiaddr(); scopeOf(seen) != public && !isRelayed(seen) {
		known.reach = unit.ReachOpen
	}
	return known.addrs, known.reach
}

// Carriers returns the relays that carry video for p, which is a connected peer
// or this node. Anyone can dial a peer that has one.
func (n *Network) Carriers(p peer.ID) []peer.ID {
	if p == n.host.ID() {
		return slices.DeleteFunc(n.heldRelays(), func(relay peer.ID) bool { return !n.carriesVideo(relay) })
	}
	if c := n.newestConn(p); c != nil {
		if known := n.cardOn(c); known.carried {
			return known.relays()
		}
	}
	return nil
}

// Path says how p is reached: "direct", "punched" through a NAT, or by a "relay".
// It is "" if p is not connected.
func (n *Network) Path(p peer.ID) string {
	c := n.newestConn(p)
	switch {
	case c == nil:
		return ""
	case isRelayed(c.RemoteMultiaddr()):
		return "relay"
	case scopeOf(c.RemoteMultiaddr()) != public:
		return "direct"
	}
	called := n.cardOn(c)
	if c.Stat().Direction == p2p.DirInbound {
		called = n.judgeSelf()
	}
	if called.behindNAT() {
		return "punched"
	}
	return "direct"
}

// swapCards notes what identify reports, and keeps peers told of this node's card.
func (n *Network) swapCards(identified event.Subscription) {
	defer identified.Close()
	for {
		select {
		case e := <-identified.Out():
			id := e.(event.EvtPeerIdentificationCompleted)
			claimed := bestFirst(ma.FilterAddrs(id.ListenAddrs, usable))
			report := n.reportOn(id.Conn, id.ObservedAddr)
			n.contacts.edit(id.Conn, func(s *said) {
				s.observed, s.report, s.claimed = id.ObservedAddr, report, claimed[:min(len(claimed), maxLearnedAddrs)]
			})
			if len(identified.Out()) > 0 {
				continue
			}
			n.relayNews.Send()
		case <-n.cardNews:
		case <-n.ctx.Done():
			return
		}
		n.tellCard()
	}
}

// tellCard sends this node's card wherever the last one sent differs.
func (n *Network) tellCard() {
	if !n.gate.metPublic.Load() && !n.hasRelay() {
		return // on a LAN, identify says it all
	}
	request := &pb.Request{Card: n.ownCard().encode()}
	raw, _ := proto.Marshal(request) // has no field that can be invalid
	for _, c := range n.host.Network().Conns() {
		s := n.contacts.on(c)
		if s.observed == nil || s.telling || c.Stat().Limited || bytes.Equal(s.told, raw) || !n.speaks(c.RemotePeer()) || !n.introducer.cards.allow(time.Now(), c.RemotePeer()) {
			continue
		}
		n.contacts.edit(c, func(s *said) { s.told, s.telling = raw, true })
		n.spawn(func() {
			err := exchange(n.ctx, c, request, nil)
			n.contacts.edit(c, func(s *said) {
				if s.telling = false; err != nil {
					s.told = nil
				}
			})
			n.cardNews.Send()
		})
	}
}
