package network

import (
	"slices"

	"github.com/libp2p/go-libp2p/core/event"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
)

// enoughServers with public addresses can keep the DHT without nodes behind NAT.
const enoughServers = 3

// punchOnly is the advice for a node whose relays carry no video.
func (n *Network) punchOnly() string {
	remedy := "add Config.PortMap, forward its ports on the router"
	if n.cfg.PortMap || n.cfg.Testnet {
		remedy = "forward its ports on the router"
	}
	return "This node's relay arranges hole punches but carries no video, so viewers behind strict routers cannot reach it: " +
		remedy + ", or add Config.RelayVia with the address of a node that sets Config.Relay."
}

// Reachability says whether other nodes can dial this one. IPv4 decides, if the node
// has it, since many viewers have nothing else.
type Reachability struct {
	// State is one of:
	//
	//	public   a peer has dialled back to a public address
	//	relayed  a relay takes calls for this node
	//	private  behind NAT or a firewall: it can call, but not be called
	//	local    it has only private addresses, and has met no public peer
	//	unknown  it has a public address that no peer has tested yet
	//	offline  it neither calls nor listens
	State string
	// Advice is one sentence on what to do, or "" if nothing is needed.
	Advice string
}

// Reachability reports what is known now.
func (n *Network) Reachability() Reachability {
	switch {
	case n.cfg.Offline:
		return Reachability{State: "offline"}
	case n.confirmedPublic():
		return Reachability{State: "public"}
	case n.relayCarries():
		return Reachability{State: "relayed"}
	case n.hasRelay():
		return Reachability{"relayed", n.punchOnly()}
	case n.confirmed(isIPv6) && !n.hasIPv4():
		return Reachability{"public", "Only peers with IPv6 can call this node: for the others, use Config.RelayVia."}
	case len(n.flags.relayVia) > 0:
		return Reachability{"private", "The relay named by Config.RelayVia has not accepted this node: check its address, and that it runs with Config.Relay."}
	case len(n.flags.listen) == 0:
		return Reachability{"private", "This node opens no port and has no relay: name one with Config.RelayVia."}
	case !n.listensBeyondLoopback():
		return Reachability{"local", "Only this machine can reach this node: leave Config.Listen empty, or give it 0.0.0.0, to be reached by others."}
	case slices.ContainsFunc(n.host.Addrs(), n.decides): // those that failed the test are not among them
		return Reachability{"unknown", "Peers have not tested this node's public address yet: make sure that the firewall lets its ports in."}
	case n.hidden():
		remedy := "add Config.PortMap, forward the listening ports on the router, or use Config.RelayVia."
		if n.cfg.PortMap || n.cfg.Testnet {
			remedy = "forward the listening ports on the router, or use Config.RelayVia."
		}
		if n.confirmed(isIPv6) {
			return Reachability{"private", "Only peers with IPv6 can call this node: for the others, " + remedy}
		}
		return Reachability{"private", "This node can watch, but nobody on the internet can call it: " + remedy}
	}
	return Reachability{"local", "Only the local network is known to reach this node: for the internet, add Config.Testnet, Config.PortMap or Config.RelayVia."}
}

// relayCarries reports whether the node has a place at a relay that carries video.
func (n *Network) relayCarries() bool { return len(n.Carriers(n.host.ID())) > 0 }

// hasIPv4 reports whether the node listens on an IPv4 network.
func (n *Network) hasIPv4() bool {
	return slices.ContainsFunc(n.host.Addrs(), func(a ma.Multiaddr) bool {
		return isIPv4(a) && !isRelayed(a) && scopeOf(a) != loopback && !n.own.useOf(a).sideways()
	})
}

// decides reports whether a is a public address in the family that settles reachability.
func (n *Network) decides(a ma.Multiaddr) bool {
	return isPublicDirect(a) && (isIPv4(a) || !n.hasIPv4())
}

// confirmedPublic reports whether a peer has dialled back over IPv4.
func (n *Network) confirmedPublic() bool { return n.confirmed(isIPv4) }

func (n *Network) confirmed(family func(ma.Multiaddr) bool) bool {
	if n.basic == nil {
		return false
	}
	reachable, _, _ := n.basic.ConfirmedAddrs()
	return slices.ContainsFunc(reachable, family)
}

// hidden reports whether the node talks to the internet but cannot be called
// from it: AutoNAT says so, or it has no public address to test. An announced
// address is taken on trust.
func (n *Network) hidden() bool {
	if n.basic == nil || !n.gate.metPublic.Load() || len(n.flags.announce) > 0 {
		return false
	}
	reachable, unreachable, _ := n.basic.ConfirmedAddrs()
	return !slices.ContainsFunc(reachable, n.decides) &&
		(slices.ContainsFunc(unreachable, n.decides) || !slices.ContainsFunc(n.basic.AllAddrs(), n.decides))
}

// reportReachability tells the DHT, through the host's event bus, whether to stop
// serving. A hidden node stops only while it knows public ones that take over:
// a network of laptops alone would otherwise have nobody to keep its records.
func (k *keeper) reportReachability(peers []peer.ID) {
	now := p2p.ReachabilityUnknown
	if k.hidden() {
		servers := 0
		for _, p := range peers {
			if k.isOpen(p) {
				servers++
			}
		}
		if servers >= enoughServers {
			now = p2p.ReachabilityPrivate
		}
	}
	if now != k.reported {
		k.reported = now
		_ = k.reachability.Emit(event.EvtLocalReachabilityChanged{Reachability: now}) // fails only once closed
	}
}
