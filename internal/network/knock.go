package network

import (
	"context"
	"errors"
	"net/netip"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/transport"
	"github.com/libp2p/go-libp2p/p2p/transport/quicreuse"
	"github.com/libp2p/go-libp2p/p2p/transport/tcp"
	ma "github.com/multiformats/go-multiaddr"
)

// A knock is a dial or a hole's opening. Only those that lead to no connection
// count, so the limits bind where nobody runs a node.
const (
	knocksPerAddr, knockAddrEvery = 4, 15 * time.Second
	knocksPerIP, knockIPEvery     = 32, 2 * time.Second // a class behind one router
)

var errUnanswered = errors.New("this address has not answered, and is left alone for now")

// knocks limits what peers can make this node send to an address of their choosing.
type knocks struct {
	addrs budget[string]
	ips   budget[netip.Addr]
	named *lru.Cache[string, struct{}] // by the user, and so exempt
}

func newKnocks() knocks {
	return knocks{newBudget[string](knocksPerAddr, knockAddrEvery), newBudget[netip.Addr](knocksPerIP, knockIPEvery), newCache[string, struct{}]()}
}

// siteOf returns an IPv4 address, or the /56 that one customer gets of IPv6.
func siteOf(a ma.Multiaddr) netip.Addr {
	if site, err := ipOf(a).Prefix(56); err == nil {
		return site.Addr()
	}
	return ipOf(a)
}

func (k knocks) allow(now time.Time, a ma.Multiaddr) bool {
	key := string(a.Bytes())
	return k.named.Contains(key) || k.addrs.allow(now, key) && k.ips.allow(now, siteOf(a))
}

func (k knocks) exempt(peers ...peer.AddrInfo) {
	for _, p := range peers {
		for _, a := range p.Addrs {
			_, at := firstHop(p.ID, a)
			k.named.Add(string(at.Bytes()), struct{}{})
		}
	}
}

func (k knocks) answered(a ma.Multiaddr) {
	k.addrs.keys.Remove(string(a.Bytes()))
	k.ips.keys.Remove(siteOf(a))
}

// forgive forgets the knocks that a sleep or a move has left unanswered. No peer can cause either.
func (k knocks) forgive() {
	k.addrs.keys.Purge()
	k.ips.keys.Purge()
}

// mayKnock spends one knock at a. A network that is wholly private has no limit.
func (g *gate) mayKnock(a ma.Multiaddr) bool {
	return scopeOf(a) == loopback || !g.metPublic.Load() || g.knocks.allow(time.Now(), a)
}

// politeQUIC is the QUIC transport within the limit on knocks. It can also open holes.
type politeQUIC struct {
	transport.Transport
	sockets *quicreuse.ConnManager
	gate    *gate
}

func (t politeQUIC) Dial(ctx context.Context, a ma.Multiaddr, p peer.ID) (transport.CapableConn, error) {
	if !t.gate.mayKnock(a) {
		return nil, errUnanswered
	}
	began := time.Now()
	c, err := t.Transport.Dial(ctx, a, p)
	if err == nil {
		t.gate.handshakes.took(time.Since(began))
	}
	return c, err
}

// openHole makes the routers in front of this node expect packets from a.
func (t politeQUIC) openHole(a ma.Multiaddr) error {
	to, _, err := quicreuse.FromQuicMultiaddr(a)
	if err != nil {
		return err
	}
	if !t.gate.mayKnock(a) {
		return errUnanswered
	}
	family := "udp6"
	if to.IP.To4() != nil {
		family = "udp4"
	}
	socket, err := t.sockets.TransportWithAssociationForDial(t.Transport, family, to)
	if err != nil {
		return err
	}
	defer socket.DecreaseCount()
	// QUIC ignores a packet whose first two bits are clear. A second one covers a loss on Wi-Fi.
	for range 2 {
		if _, err := socket.WriteTo([]byte{0}, to); err != nil {
			return err
		}
	}
	return nil
}

// politeTCP is the TCP transport within the limit on knocks.
type politeTCP struct {
	*tcp.TcpTransport
	gate *gate
}

func (t politeTCP) Dial(ctx context.Context, a ma.Multiaddr, p peer.ID) (transport.CapableConn, error) {
	return t.DialWithUpdates(ctx, a, p, nil)
}

func (t politeTCP) DialWithUpdates(ctx context.Context, a ma.Multiaddr, p peer.ID, updates chan<- transport.DialUpdate) (transport.CapableConn, error) {
	if !t.gate.mayKnock(a) {
		return nil, errUnanswered
	}
	return t.TcpTransport.DialWithUpdates(ctx, a, p, updates)
}
