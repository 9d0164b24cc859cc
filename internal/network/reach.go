package network

import (
	"slices"

	"github.com/libp2p/go-libp2p/core/event"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
)

// enoughServers with public addresses can keep the DHT without nodes behind NAT.
const enoughServers = 3

// Reachability says whether other nodes can dial this one.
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
	case n.hasRelay():
		return Reachability{State: "relayed"}
	case len(n.flags.relayVia) > 0:
		return Reachability{"private", "The relay named by --relay-via has not accepted this node: check its address, and that it runs with --relay."}
	case len(n.flags.listen) == 0:
		return Reachability{"private", "This node opens no port and has no relay: name one with --relay-via."}
	case !n.listensBeyondLoopback():
		return Reachability{"local", "Only this machine can reach this node: drop --listen, or give it 0.0.0.0, to be reached by others."}
	case slices.ContainsFunc(n.host.Addrs(), isPublicDirect): // those that failed the test are not among them
		return Reachability{"unknown", "Peers have not tested this node's public address yet: make sure that the firewall lets its ports in."}
	case n.hidden():
		remedy := "add --port-map, forward the listening ports on the router, or use --relay-via."
		if n.cfg.PortMap || n.cfg.Testnet {
			remedy = "forward the listening ports on the router, or use --relay-via."
		}
		return Reachability{"private", "This node can watch, but nobody on the internet can call it: " + remedy}
	}
	return Reachability{"local", "Only the local network is known to reach this node: for the internet, add --testnet, --port-map or --relay-via."}
}

func (n *Network) confirmedPublic() bool {
	if n.basic == nil {
		return false
	}
	reachable, _, _ := n.basic.ConfirmedAddrs()
	return len(reachable) > 0
}

// hidden reports whether the node talks to the internet but cannot be called
// from it: AutoNAT says so, or it has no public address to test. An announced
// address is taken on trust.
func (n *Network) hidden() bool {
	if n.basic == nil || !n.gate.metPublic.Load() || len(n.flags.announce) > 0 {
		return false
	}
	reachable, unreachable, _ := n.basic.ConfirmedAddrs()
	return len(reachable) == 0 && (len(unreachable) > 0 || !slices.ContainsFunc(n.basic.AllAddrs(), isPublicDirect))
}

// reportReachability tells the DHT, through the host's event bus, whether to stop
// serving. A hidden node stops only while it knows public ones that take over:
// a network of laptops alone would otherwise have nobody to keep its records.
func (k *keeper) reportReachability(peers []peer.ID) {
	now := p2p.ReachabilityUnknown
	if k.hidden() {
		servers := 0
		for _, p := range peers {
			if slices.ContainsFunc(k.host.Peerstore().Addrs(p), isPublicDirect) {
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
