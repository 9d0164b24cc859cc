package network

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/libp2p/go-libp2p/core/connmgr"
	"github.com/libp2p/go-libp2p/core/host"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	ma "github.com/multiformats/go-multiaddr"
)

var errRefused = errors.New("the peer is blocked, or the node has closed")

// Borrow is New on a host that its owner goes on using. The network closes none of its
// connections, and leaves nothing on it after Close. cfg must not ask to listen or relay.
func Borrow(h host.Host, cfg Config) (*Network, error) {
	if slices.ContainsFunc(h.Mux().Protocols(), isOurs) {
		return nil, errors.New("the host already serves tdht's protocols: close the node or DHT that runs on it, or use another host")
	}
	return start(cfg, func(n *Network) error {
		n.guest = &guest{Host: h, n: n, tags: &guestTags{ConnManager: h.ConnManager(), protected: map[protection]bool{}}}
		n.host, n.flags.listen = n.guest, ma.FilterAddrs(h.Network().ListenAddresses(), listenable.Matches)
		n.closers = append(n.closers, n.guest)
		return nil
	})
}

func isOurs(id protocol.ID) bool { return strings.HasPrefix(string(id), "/tdht/") }

// guest is a borrowed host as the node sees it. Only tdht's own protocols can be served
// on it, since the owner may run any other, such as gossipsub under its usual name.
type guest struct {
	host.Host
	n    *Network
	tags *guestTags
}

func (g *guest) SetStreamHandler(id protocol.ID, handle p2p.StreamHandler) {
	g.SetStreamHandlerMatch(id, func(asked protocol.ID) bool { return asked == id }, handle)
}

func (g *guest) SetStreamHandlerMatch(id protocol.ID, match func(protocol.ID) bool, handle p2p.StreamHandler) {
	if !isOurs(id) {
		return
	}
	g.Host.SetStreamHandlerMatch(id, match, func(s p2p.Stream) {
		if g.refuses(s.Conn().RemotePeer()) {
			_ = s.Reset()
			return
		}
		handle(s)
	})
}

func (g *guest) RemoveStreamHandler(id protocol.ID) {
	if isOurs(id) {
		g.Host.RemoveStreamHandler(id)
	}
}

// NewStream falls back on no shared protocol where tdht has one of its own: the peer
// would take the stream for the owner's.
func (g *guest) NewStream(ctx context.Context, p peer.ID, ids ...protocol.ID) (p2p.Stream, error) {
	if g.refuses(p) {
		return nil, errRefused
	}
	if slices.ContainsFunc(ids, isOurs) {
		ids = slices.DeleteFunc(slices.Clone(ids), func(id protocol.ID) bool { return !isOurs(id) })
	}
	return g.Host.NewStream(ctx, p, ids...)
}

func (g *guest) refuses(p peer.ID) bool { return g.n.Blocked(p) || g.n.ctx.Err() != nil }

// Addrs leaves out the transports that other nodes lack.
func (g *guest) Addrs() []ma.Multiaddr { return ma.FilterAddrs(g.Host.Addrs(), usable) }

func (g *guest) ConnManager() connmgr.ConnManager { return g.tags }

// hangUp ends the node's streams, and spares the connections.
func (g *guest) hangUp(conns []p2p.Conn) {
	for _, c := range conns {
		for _, s := range c.GetStreams() {
			if isOurs(s.Protocol()) {
				_ = s.Reset()
			}
		}
	}
}

// Close leaves the host open.
func (g *guest) Close() error {
	g.hangUp(g.Network().Conns())
	g.tags.mu.Lock()
	defer g.tags.mu.Unlock()
	for p := range g.tags.protected {
		g.tags.ConnManager.Unprotect(p.peer, p.tag)
	}
	return nil
}

// guestTags keeps the node's tags apart from the owner's, whose Kademlia and gossipsub
// would use the same names.
type guestTags struct {
	connmgr.ConnManager
	mu        sync.Mutex
	protected map[protection]bool
}

type protection struct {
	peer peer.ID
	tag  string
}

const guestTag = "tdht/"

func (t *guestTags) TagPeer(p peer.ID, tag string, value int) {
	t.ConnManager.TagPeer(p, guestTag+tag, value)
}

func (t *guestTags) UntagPeer(p peer.ID, tag string) { t.ConnManager.UntagPeer(p, guestTag+tag) }

func (t *guestTags) UpsertTag(p peer.ID, tag string, upsert func(int) int) {
	t.ConnManager.UpsertTag(p, guestTag+tag, upsert)
}

func (t *guestTags) Protect(p peer.ID, tag string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.protected[protection{p, guestTag + tag}] = true
	t.ConnManager.Protect(p, guestTag+tag)
}

func (t *guestTags) Unprotect(p peer.ID, tag string) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.protected, protection{p, guestTag + tag})
	return t.ConnManager.Unprotect(p, guestTag+tag)
}

func (t *guestTags) IsProtected(p peer.ID, tag string) bool {
	if tag != "" { // which stands for any
		tag = guestTag + tag
	}
	return t.ConnManager.IsProtected(p, tag)
}
