package network

import (
	"cmp"
	"slices"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
)

const (
	// Above crowdedAbove inbound connections, each newcomer displaces an old one. The
	// connection manager is too slow for that: it looks every 10 s, and spares all that
	// came in the last 30, so a crowd that keeps calling back would lock newcomers out.
	crowdedAbove = maxInboundConns - 64
	// startGrace lets a viewer fill its start-up buffer and meet other viewers.
	startGrace = 5 * time.Second

	// servedWeight puts a peer that is being supplied above a relay's reservation (10)
	// and a place in the routing table (5).
	servedTag    = "tdht-served"
	servedWeight = 20
)

// Serving registers a function that lists the peers that this node is supplying. They
// are the last to be disconnected when connections run short. f must not block.
func (n *Network) Serving(f func() []peer.ID) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.serving = f
}

// tagServed tells the connection manager whom to spare, while it has a choice to make.
func (k *keeper) tagServed() {
	k.mu.Lock()
	serving := k.serving
	k.mu.Unlock()
	tags, served := k.host.ConnManager(), map[peer.ID]bool{}
	if serving != nil && len(k.host.Network().Conns()) > trimTo {
		for _, p := range serving() {
			served[p] = true
			tags.TagPeer(p, servedTag, servedWeight)
		}
	}
	for p := range k.served {
		if !served[p] {
			tags.UntagPeer(p, servedTag)
		}
	}
	k.served = served
}

// caller is an inbound connection, as a crowded node weighs it.
type caller struct {
	conn      p2p.Conn
	opened    time.Time
	value     int
	protected bool
}

// makeRoom keeps some inbound connections free for newcomers.
func (k *keeper) makeRoom(now time.Time) {
	conns := k.host.Network().Conns()
	if len(conns) <= crowdedAbove {
		return
	}
	var callers []caller
	for _, c := range conns {
		if stat, p := c.Stat(), c.RemotePeer(); stat.Direction == p2p.DirInbound && !c.IsClosed() {
			one := caller{conn: c, opened: stat.Opened, protected: k.host.ConnManager().IsProtected(p, "")}
			if tags := k.host.ConnManager().GetTagInfo(p); tags != nil {
				one.value = tags.Value
			}
			callers = append(callers, one)
		}
	}
	// Closing can block on a peer that does not read. Until it is done, the same
	// connections are chosen again, and closing twice is harmless.
	for _, c := range displace(now, callers, crowdedAbove) {
		k.tasks.Go(func() { _ = c.conn.CloseWithError(p2p.ConnGarbageCollected) })
	}
}

// displace returns the callers to disconnect so that keep of them remain: those of least
// value, and among them the oldest. It spares the protected, and those that are starting.
func displace(now time.Time, callers []caller, keep int) []caller {
	excess := max(len(callers)-keep, 0)
	callers = slices.DeleteFunc(callers, func(c caller) bool { return c.protected || now.Sub(c.opened) < startGrace })
	slices.SortFunc(callers, func(a, b caller) int { return cmp.Or(a.value-b.value, a.opened.Compare(b.opened)) })
	return callers[:min(excess, len(callers))]
}
