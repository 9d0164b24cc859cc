package network

import (
	"errors"
	"slices"
	"sync"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/quic-go/quic-go"

	"github.com/tdht-project/tdht/internal/policy/crowd"
)

const (
	// Over TCP or a relay, each stream sets aside yamuxWindow of maxBuffers, and one that
	// cannot ends its whole connection. So callers are also displaced above crowdedStreams.
	yamuxWindow    = 256 << 10
	crowdedStreams = maxBuffers / yamuxWindow * 3 / 4

	servedTag = "tdht-served"
	// wantedWeight is for one that the DHT or the overlay has protected.
	wantedWeight = 12
	partnerTag   = "tdht-partner"
)

// Keep spares the connection to a partner, however short connections run, until release.
func (n *Network) Keep(p peer.ID) (release func()) {
	count := func(change int) {
		n.mu.Lock()
		defer n.mu.Unlock()
		if n.kept[p] += change; n.kept[p] > 0 {
			n.host.ConnManager().Protect(p, partnerTag)
			return
		}
		delete(n.kept, p)
		n.host.ConnManager().Unprotect(p, partnerTag)
	}
	count(1)
	return sync.OnceFunc(func() { count(-1) })
}

// IsCrowded reports whether a dial or a stream has failed because either end has too
// many connections, so that another try may succeed.
func IsCrowded(err error) bool {
	if e, ok := errors.AsType[*quic.TransportError](err); ok && e.ErrorCode == quic.ConnectionRefused {
		return true
	}
	if e, ok := errors.AsType[*p2p.ConnError](err); ok {
		return e.ErrorCode == p2p.ConnGarbageCollected || e.ErrorCode == p2p.ConnResourceLimitExceeded || e.ErrorCode == p2p.ConnRateLimited
	}
	return errors.Is(err, p2p.ErrResourceLimitExceeded)
}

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
	if serving != nil && len(k.host.Network().Conns()) > k.Crowd() {
		for _, p := range serving() {
			served[p] = true
			tags.TagPeer(p, servedTag, crowd.ServedValue)
		}
	}
	for p := range k.served {
		if !served[p] {
			tags.UntagPeer(p, servedTag)
		}
	}
	k.served = served
}

// makeRoom keeps some connections and buffers free, so that each newcomer displaces an
// old peer. The connection manager is too slow for that: it looks every 10 s, and spares
// all that came in the last 30, so a crowd that keeps calling back would lock newcomers out.
func (k *keeper) makeRoom(now time.Time) {
	if k.guest != nil {
		return
	}
	k.shed(now, k.limit.Inbound()-k.limit.Spare(), inbound)
	k.shed(now, int(k.limit)-k.limit.Spare(), func(p2p.Conn) int { return 1 })
	k.shed(now, crowdedStreams, func(c p2p.Conn) int {
		if a := c.RemoteMultiaddr(); isQUIC(a) && !isRelayed(a) {
			return 0
		}
		return inbound(c) * c.Stat().NumStreams
	})
}

func inbound(c p2p.Conn) int {
	if c.Stat().Direction == p2p.DirInbound {
		return 1
	}
	return 0
}

// shed closes connections until their loads add up to no more than limit.
func (k *keeper) shed(now time.Time, limit int, load func(p2p.Conn) int) {
	var callers []crowd.Caller[p2p.Conn]
	excess := -limit
	for _, c := range k.host.Network().Conns() {
		if stat, part := c.Stat(), load(c); part > 0 && !c.IsClosed() {
			callers, excess = append(callers, crowd.Caller[p2p.Conn]{Conn: c, Age: now.Sub(stat.Opened), Load: part}), excess+part
		}
	}
	if excess <= 0 {
		return
	}
	tags, carriers := k.host.ConnManager(), card{addrs: k.remoteAddrs()}.relays()
	for i, c := range callers {
		p := c.Conn.RemotePeer()
		callers[i].Served = k.served[p]
		callers[i].Protected = tags.IsProtected(p, partnerTag) || tags.IsProtected(p, relayTag) || slices.Contains(carriers, p)
		if info := tags.GetTagInfo(p); info != nil {
			callers[i].Value = info.Value
		}
		if tags.IsProtected(p, "") {
			callers[i].Value += wantedWeight
		}
	}
	// Closing can block. One that has not begun yet is chosen again, which is harmless.
	for _, c := range crowd.Displace(callers, excess) {
		k.tasks.Go(func() { _ = c.Conn.CloseWithError(p2p.ConnGarbageCollected) })
	}
}
