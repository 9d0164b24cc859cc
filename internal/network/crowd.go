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
	// Over TCP or a relay, each stream sets aside yamuxWindow of maxBuffers, and one that
	// cannot ends its whole connection. So callers are also displaced above crowdedStreams.
	yamuxWindow    = 256 << 10
	crowdedStreams = maxBuffers / yamuxWindow * 3 / 4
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
	load      int // its part of whatever is running short
	value     int
	protected bool
}

// makeRoom keeps some connections and buffers free for newcomers.
func (k *keeper) makeRoom(now time.Time) {
	if k.guest != nil {
		return
	}
	k.shed(now, crowdedAbove, func(p2p.Conn) int { return 1 })
	k.shed(now, crowdedStreams, func(c p2p.Conn) int {
		if a := c.RemoteMultiaddr(); isQUIC(a) && !isRelayed(a) {
			return 0
		}
		return c.Stat().NumStreams
	})
}

// shed closes inbound connections until their loads add up to no more than limit.
func (k *keeper) shed(now time.Time, limit int, load func(p2p.Conn) int) {
	var callers []caller
	excess := -limit
	for _, c := range k.host.Network().Conns() {
		if stat, part := c.Stat(), load(c); stat.Direction == p2p.DirInbound && part > 0 && !c.IsClosed() {
			callers, excess = append(callers, caller{conn: c, opened: stat.Opened, load: part}), excess+part
		}
	}
	if excess <= 0 {
		return
	}
	tags := k.host.ConnManager()
	for i, c := range callers {
		callers[i].protected = tags.IsProtected(c.conn.RemotePeer(), "")
		if info := tags.GetTagInfo(c.conn.RemotePeer()); info != nil {
			callers[i].value = info.Value
		}
	}
	// Closing can block. One that has not begun yet is chosen again, which is harmless.
	for _, c := range displace(now, callers, excess) {
		k.tasks.Go(func() { _ = c.conn.CloseWithError(p2p.ConnGarbageCollected) })
	}
}

// displace returns callers whose loads cover excess: those of least value, and among them
// the oldest. It spares the protected, and those that are starting.
func displace(now time.Time, callers []caller, excess int) []caller {
	callers = slices.DeleteFunc(callers, func(c caller) bool { return c.protected || now.Sub(c.opened) < startGrace })
	slices.SortFunc(callers, func(a, b caller) int { return cmp.Or(a.value-b.value, a.opened.Compare(b.opened)) })
	for i, c := range callers {
		if excess <= 0 {
			return callers[:i]
		}
		excess -= c.load
	}
	return callers
}
