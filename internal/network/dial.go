package network

import (
	"context"
	"slices"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	ma "github.com/multiformats/go-multiaddr"
)

const (
	// tcpDelay lets QUIC finish its handshake over a 300 ms round trip.
	// libp2p's 30 ms for private addresses opens both on any VPN.
	tcpDelay = 400 * time.Millisecond
	// relayDelay gives TCP its chance before a relay.
	relayDelay = 100 * time.Millisecond
	// lanDelay is all that a public relay waits: an attempt has held it back
	// already, for as long as a punch had a chance.
	lanDelay = 50 * time.Millisecond
	// stagger separates dials to addresses of the same kind.
	stagger = 25 * time.Millisecond

	dialTimeout = 10 * time.Second
)

// rankDials starts QUIC at once in every scope, then TCP, then relays, unless TCP
// is preferred. The swarm moves on sooner when every dial so far has failed.
func (h *handshakes) rankDials(addrs []ma.Multiaddr) []p2p.AddrDelay {
	type kind struct {
		scope         scope
		quic, relayed bool
	}
	direct := ma.FilterAddrs(addrs, func(a ma.Multiaddr) bool { return !isRelayed(a) })
	anyQUIC, byTCP := slices.ContainsFunc(direct, isQUIC), h.preferTCP(addrs)

	ranked := make([]p2p.AddrDelay, 0, len(addrs))
	earlier := map[kind]time.Duration{}
	for _, a := range bestFirst(slices.Clone(addrs)) {
		k := kind{scopeOf(a), isQUIC(a), isRelayed(a)}
		delay := earlier[k]
		earlier[k] += stagger
		switch {
		case byTCP && k.quic:
			delay += maxPatience
		case !byTCP && !k.relayed && !k.quic && anyQUIC:
			delay += h.patience(tcpDelay)
		case !k.relayed || len(direct) == 0:
		case k.scope == public:
			delay += lanDelay
		default:
			delay += h.patience(tcpDelay) + relayDelay
		}
		ranked = append(ranked, p2p.AddrDelay{Addr: a, Delay: delay})
	}
	return ranked
}

// connect dials a peer whose addresses this node trusts, whatever failed before.
func (n *Network) connect(info peer.AddrInfo) error {
	n.learn("", info)
	ctx, cancel := context.WithTimeout(n.ctx, dialTimeout)
	defer cancel()
	return n.Host().Connect(ctx, peer.AddrInfo{ID: info.ID})
}

func (n *Network) clearBackoff(p peer.ID) {
	if sw, ok := n.host.Network().(*swarm.Swarm); ok {
		sw.Backoff().Clear(p)
	}
}

func (n *Network) connected(p peer.ID) bool {
	return n.host.Network().Connectedness(p) == p2p.Connected
}

// sleep reports false if the network closed first.
func (n *Network) sleep(d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-n.ctx.Done():
		return false
	}
}
