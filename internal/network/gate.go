package network

import (
	"fmt"
	"net/netip"
	"sync"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/libp2p/go-libp2p/core/control"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	ma "github.com/multiformats/go-multiaddr"
)

const (
	maxLearnedAddrs = 16   // for one peer, at one time
	maxVouched      = 4096 // beyond it the least recently used are forgotten
)

// gate decides whom the host may talk to, and at which addresses.
//
// Hosting providers take dials to private addresses for a scan. Kademlia puts
// addresses in the peerstore without saying who named them, so the rule is
// applied at the dial: once the node has met a public peer, it dials a
// private address only if the user or a private peer has vouched for it.
type gate struct {
	offline    bool
	metPublic  atomic.Bool
	vouched    *lru.Cache[peerAt, struct{}]
	knocks     knocks
	handshakes handshakes
	prompt     prompt
	mayRelay   func(p, relay peer.ID) bool // nil allows all

	saving  sync.Mutex // orders changes to blocked, which is replaced whole
	blocked atomic.Pointer[map[peer.ID]bool]
}

// peerAt with a zero ip stands for whatever a host name of the peer resolves to.
type peerAt struct {
	peer peer.ID
	ip   netip.Addr
}

func newGate(state State) (*gate, error) {
	list, err := load[[]peer.ID](state, blockedFile)
	if err != nil {
		return nil, fmt.Errorf("cannot read the list of blocked peers (%w): repair or delete that file in the data folder", err)
	}
	blocked := map[peer.ID]bool{}
	for _, p := range list {
		blocked[p] = true
	}
	g := &gate{knocks: newKnocks()}
	g.blocked.Store(&blocked)
	g.vouched, err = lru.New[peerAt, struct{}](maxVouched)
	return g, err
}

// admit returns the addresses of p that a source in the given scope can speak
// for, which are those no nearer than itself, and lets them be dialled.
func (g *gate) admit(source scope, p peer.ID, addrs []ma.Multiaddr) (kept []ma.Multiaddr) {
	for _, a := range addrs {
		if last := len(a) - 1; last > 0 && a[last].Code() == ma.P_P2P {
			a = a[:last]
		}
		if !usable(a) || scopeOf(a) < source || ma.Contains(kept, a) {
			continue
		}
		hop, at := firstHop(p, a)
		if ip := ipOf(at); source != public && (!ip.IsValid() || scopeOf(at) != public) {
			g.vouched.Add(peerAt{hop, ip}, struct{}{})
		}
		if kept = append(kept, a); len(kept) == maxLearnedAddrs {
			break
		}
	}
	return kept
}

func (g *gate) allows(p peer.ID) bool { return !(*g.blocked.Load())[p] }

func (g *gate) InterceptPeerDial(p peer.ID) bool { return !g.offline && g.allows(p) }

func (g *gate) InterceptAddrDial(p peer.ID, a ma.Multiaddr) bool {
	if isRelayed(a) { // the dial to the relay comes through here by itself
		relay, _ := firstHop(p, a)
		return g.mayRelay == nil || g.mayRelay(p, relay)
	}
	if scopeOf(a) == public || !g.metPublic.Load() {
		return true
	}
	_, ok := g.vouched.Get(peerAt{p, ipOf(a)})
	return ok || g.vouched.Contains(peerAt{peer: p})
}

func (g *gate) InterceptAccept(p2p.ConnMultiaddrs) bool { return true }

func (g *gate) InterceptSecured(_ p2p.Direction, p peer.ID, c p2p.ConnMultiaddrs) bool {
	if scopeOf(c.RemoteMultiaddr()) == public {
		g.metPublic.Store(true)
	}
	return g.allows(p)
}

func (g *gate) InterceptUpgraded(c p2p.Conn) (bool, control.DisconnectReason) {
	return g.allows(c.RemotePeer()), 0
}

// Learn puts in the peerstore the addresses that from gave for a peer, except
// private ones from a public peer and loopback ones from another machine. An
// empty from is the user, by a link or a flag: all are kept, and may be dialled
// at once even if they have just failed. A dial to the peer may ask from for an
// introduction.
func (n *Network) Learn(from peer.ID, info peer.AddrInfo) {
	if from == "" {
		n.gate.knocks.exempt(info)
	}
	n.learn(from, info)
}

// learn is Learn that leaves every address within the limit on knocks.
func (n *Network) learn(from peer.ID, info peer.AddrInfo) {
	if info.ID == n.host.ID() || n.Blocked(info.ID) {
		return
	}
	addrs := n.gate.admit(n.scopeOfPeer(from), info.ID, info.Addrs)
	book := n.host.Peerstore()
	book.AddAddrs(info.ID, addrs, peerstore.RecentlyConnectedAddrTTL)
	if from == "" && len(addrs) > 0 && !ma.Contains(book.Addrs(info.ID), addrs[0]) {
		// Hearsay has filled the peerstore. This lifetime is exempt from its limit.
		book.AddAddrs(info.ID, addrs, peerstore.ConnectedAddrTTL)
	}
	for _, a := range addrs {
		hop, at := firstHop(info.ID, a)
		if hop != info.ID && hop != n.host.ID() {
			// With all of a relay's addresses known, it too is dialled by QUIC first.
			book.AddAddr(hop, at, peerstore.RecentlyConnectedAddrTTL)
		}
		if from == "" {
			n.clearBackoff(hop)
		}
	}
	if from == "" {
		n.clearBackoff(info.ID)
	} else if n.dialer != nil {
		n.dialer.named(from, info.ID)
		if len(n.shortWaysTo(info)) > 0 && sameRouter(n.outside(), info.Addrs) {
			n.learnShortWays(info)
		}
	}
}

func (n *Network) shortWaysTo(info peer.AddrInfo) []ma.Multiaddr {
	n.own.mu.Lock()
	defer n.own.mu.Unlock()
	return shortWays(n.own.local, info.Addrs)
}

// learnShortWays takes the LAN addresses of a peer behind this node's own router.
func (n *Network) learnShortWays(info peer.AddrInfo) {
	n.host.Peerstore().AddAddrs(info.ID, n.gate.admit(private, info.ID, n.shortWaysTo(info)), introducedTTL)
}

// scopeOfPeer returns the scope of the nearest connection to p.
func (n *Network) scopeOfPeer(p peer.ID) scope {
	if p == "" || p == n.host.ID() {
		return loopback
	}
	conns := n.host.Network().ConnsToPeer(p)
	if len(conns) == 0 && !n.gate.metPublic.Load() {
		return loopback // gone already, and it cannot have been public
	}
	nearest := public
	for _, c := range conns {
		nearest = min(nearest, scopeOf(c.RemoteMultiaddr()))
	}
	return nearest
}
