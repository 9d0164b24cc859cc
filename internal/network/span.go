package network

import (
	"context"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
)

const (
	// maxLinkWait bounds AwaitSpan.
	maxLinkWait = 5 * time.Second
	// settleTime after the start or a move, a node has whatever ways in it will soon get.
	settleTime = 10 * time.Second
)

// Span says how far away a viewer can be who has only this node's link.
type Span struct {
	// Scope is "internet", "lan" or "machine".
	Scope string
	// Advice is one sentence on who is left out and what to do, or "" if nobody is.
	Advice string
	// Further, added to the node's own settings, is the first thing to try.
	Further Settings
	// Viewer puts a viewer on the networks of this node that its link does not lead to.
	Viewer Settings
}

// Settings are the parts of a Config that a Span may advise.
type Settings struct {
	Listen, Rendezvous, Bootstrap []string
	Testnet                       bool
}

// Span reports what is known now.
func (n *Network) Span() Span {
	hint := n.Hint()
	s := n.spanOf(hint)
	s.Viewer = n.viewerSettings(hint)
	return s
}

func (n *Network) spanOf(hint peer.AddrInfo) Span {
	const viaRelay = "Config.RelayVia with the address of a node that sets Config.Relay"
	open, held := n.openAddrs(), n.hasRelay() || n.guest != nil // whose owner holds the relays
	works := ma.FilterAddrs(hint.Addrs, func(a ma.Multiaddr) bool { return held || !isRelayed(a) })
	within := func(s scope) bool {
		return slices.ContainsFunc(works, func(a ma.Multiaddr) bool { return scopeOf(a) == s })
	}
	relayed := slices.ContainsFunc(works, func(a ma.Multiaddr) bool { return isRelayed(a) && scopeOf(a) == public })
	switch {
	case n.cfg.Offline:
		return Span{Scope: "machine", Advice: "No node is running on this folder, so the link opens nothing yet."}
	case slices.ContainsFunc(open, isIPv4), relayed && n.relayCarries():
		return Span{Scope: "internet"}
	case relayed:
		return Span{Scope: "internet", Advice: n.punchOnly()}
	case len(open) > 0 && (n.confirmed(isIPv6) || !n.hasIPv4()): // a home router's firewall mostly shuts IPv6
		return Span{Scope: "internet", Advice: "Only viewers with IPv6 can open the link: for the others, add " + viaRelay + "."}
	}
	s := Span{Scope: "lan", Advice: "Only the local network can open the link: "}
	if !within(private) && !within(public) {
		s = Span{Scope: "machine", Advice: "Only this machine can open the link: "}
	}
	switch {
	case len(n.flags.relayVia) > 0 && !held:
		s.Advice += "the relay named by Config.RelayVia has not accepted this node, so check its address and that it runs with Config.Relay."
	case len(n.flags.listen) == 0:
		s.Advice += "this node opens no port, so add " + viaRelay + "."
	case !n.listensBeyondLoopback():
		s.Further.Listen = slices.Clone(defaultListen[:2])
		s.Advice += "leave Config.Listen empty, to listen on every interface."
	case s.Scope == "machine":
		s.Advice += "it is on no network, so connect it and ask for the link again."
	case !n.cfg.Testnet && !n.cfg.PortMap:
		s.Further.Testnet = true
		s.Advice += "for the internet, add Config.Testnet, or Config.PortMap if the router allows it."
	case !n.cfg.Testnet:
		s.Further.Testnet = true
		s.Advice += "the router has opened no port, so for the internet add Config.Testnet."
	default:
		s.Advice += "neither the router nor the testnet has given this node a way in yet, so ask for the link again in a minute, or add " + viaRelay + "."
	}
	return s
}

func (n *Network) viewerSettings(hint peer.AddrInfo) Settings {
	address := func(p peer.AddrInfo) string { return p.Addrs[0].String() + "/p2p/" + p.ID.String() }
	s := Settings{Testnet: n.cfg.Testnet}
	for _, p := range n.flags.rendezvous {
		s.Rendezvous = append(s.Rendezvous, address(p))
	}
	// A link names a public bootstrap peer itself. A private one may be on a VPN,
	// whose members cannot reach the link's address.
	for _, p := range n.flags.bootstrap {
		if scopeOf(p.Addrs[0]) == private && n.connected(p.ID) && !leadsTo([]peer.AddrInfo{hint}, p.ID) {
			s.Bootstrap = []string{address(p)}
			break
		}
	}
	return s
}

// AwaitSpan is Span, after a few seconds at most in which a node that has just
// started or moved may get a mapped port, a relay or its anchor.
func (n *Network) AwaitSpan(ctx context.Context) Span {
	n.own.mu.Lock()
	left := settleTime - time.Since(n.own.moved)
	n.own.mu.Unlock()
	if left > 0 && n.listensBeyondLoopback() {
		ctx, cancel := context.WithTimeout(ctx, min(left, maxLinkWait))
		defer cancel()
		hopeful := n.cfg.Testnet || n.callsPublicPeers()
		for n.linkMayImprove(hopeful) && ctx.Err() == nil && n.sleep(20*time.Millisecond) {
		}
	}
	return n.Span()
}

// linkMayImprove takes whether the node is calling anyone who could be its relay.
func (n *Network) linkMayImprove(hopeful bool) bool {
	if slices.ContainsFunc(n.openAddrs(), isIPv4) {
		named := slices.ContainsFunc(n.flags.bootstrap, func(p peer.AddrInfo) bool { return p.ID != n.host.ID() && isPublicPeer(p) })
		_, anchored := n.Anchor(nil)
		return named && !anchored
	}
	if n.portMap != nil && n.portMap.searching() {
		return true
	}
	advertised := n.hasRelay() && slices.ContainsFunc(n.Addrs(), isRelayed)
	return !advertised && !n.cfg.NoShare && (hopeful || n.gate.metPublic.Load())
}

func (n *Network) callsPublicPeers() bool {
	known, _ := load[[]acquaintance](n.cfg.State, peersFile) // the keeper reports a damaged file
	return slices.ContainsFunc(slices.Concat(n.flags.bootstrap, n.flags.relayVia), isPublicPeer) ||
		slices.ContainsFunc(known, func(a acquaintance) bool { return isPublicPeer(a.Peer) })
}

func isPublicPeer(p peer.AddrInfo) bool { return slices.ContainsFunc(p.Addrs, isPublicDirect) }
