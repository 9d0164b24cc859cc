// Package browser makes browsers peers of the transfer protocol: over a WebSocket
// for those that this node serves the page to, and over data channels for all
// others. docs/browser.md describes the protocol.
package browser

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"

	logging "github.com/ipfs/go-log/v2"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"

	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

var log = logging.Logger("tdht/browser")

var (
	errGone       = errors.New("the browser has left")
	errNoChannels = errors.New("a node that does not share has no data channels")
	errNoFurther  = errors.New("a browser has no further paths")
)

// Network is what a Hub needs of the node's network.
type Network interface {
	Host() host.Host
	// SharedSockets returns the QUIC sockets, for the packets that are not QUIC. The caller closes them.
	SharedSockets() []net.PacketConn
	// MayKnock counts packets to an address of a stranger's choosing against the limit on those.
	MayKnock(ma.Multiaddr) bool
}

// A Hub is a transfer.Transport that has browsers besides the peers of another.
type Hub struct {
	transfer.Transport
	network   Network
	host      host.Host
	tasks     *tasks
	channels  *channels
	post      *post
	memory    memory
	startSTUN func()
	handler   atomic.Pointer[func(transfer.Stream)]
	seats     atomic.Int32 // guests, and those that are becoming one

	mu     sync.Mutex
	guests map[peer.ID]*pipe
}

// New adds browsers to nodes, which is the transport of n.
func New(nodes transfer.Transport, n Network) *Hub {
	h := &Hub{Transport: nodes, network: n, host: n.Host(), tasks: newTasks(), guests: map[peer.ID]*pipe{}}
	h.channels = newChannels(h.tasks, channelConfig{
		self: nodes.Self(), send: h.route, accept: h.accept, memory: &h.memory,
		stun: h.stunOf, usesIP: h.listensOn, mayCheck: h.mayCheck,
	})
	h.post = newPost(h.tasks, h.host, h.arrived, h.bounce)
	h.startSTUN = sync.OnceFunc(func() {
		for _, socket := range n.SharedSockets() {
			if !h.tasks.spawn(func() { answerSTUN(h.tasks.ctx, socket) }) {
				_ = socket.Close()
			}
		}
	})
	return h
}

// Close ends every pipe and waits for the hub's goroutines.
func (h *Hub) Close() {
	h.host.RemoveStreamHandler(signalProtocol)
	h.tasks.close()
}

// Browsers returns how many browsers are connected, by either kind of pipe.
func (h *Hub) Browsers() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return len(h.guests) + h.channels.peers()
}

func (h *Hub) guest(p peer.ID) *pipe {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.guests[p]
}

// Open waits for a data channel, if it needs a new one.
func (h *Hub) Open(ctx context.Context, p peer.ID) (transfer.Stream, error) {
	home, ok := wire.HomeOf(p)
	switch {
	case !ok:
		return h.Transport.Open(ctx, p)
	case h.handler.Load() == nil:
		return nil, errNoChannels
	case home != h.Self():
		return h.channels.open(ctx, p)
	}
	if socket := h.guest(p); socket != nil {
		return socket.open(), nil
	}
	return nil, errGone
}

// OpenFurther fails for a browser.
func (h *Hub) OpenFurther(ctx context.Context, p peer.ID) (transfer.Stream, error) {
	if wire.IsBrowser(p) {
		return nil, errNoFurther
	}
	return h.Transport.OpenFurther(ctx, p)
}

// Serve sets the handler for the streams of nodes and browsers. A node that never calls
// it does not share: it takes no signals, and has no data channels.
func (h *Hub) Serve(handler func(transfer.Stream)) {
	h.Transport.Serve(handler)
	if handler == nil {
		h.handler.Store(nil)
	} else {
		h.handler.Store(&handler)
		h.post.listen()
	}
}

func (h *Hub) accept(s transfer.Stream, _ []byte) {
	if handler := h.handler.Load(); handler != nil {
		(*handler)(s)
	} else {
		_ = s.Reset()
	}
}

// Connected reports whether there is a connection or a pipe to p.
func (h *Hub) Connected(p peer.ID) bool {
	if wire.IsBrowser(p) {
		return h.guest(p) != nil || h.channels.connected(p)
	}
	return h.Transport.Connected(p)
}

// Contact gives a node that has no data channels a reach that meets no browser.
func (h *Hub) Contact(p peer.ID, claimed []ma.Multiaddr) ([]ma.Multiaddr, unit.Reach) {
	if wire.IsBrowser(p) {
		return nil, unit.ReachBrowser
	}
	addrs, reach := h.Transport.Contact(p, claimed)
	if p != h.Self() && h.lacksChannels(p) {
		reach = reach.WithoutWebRTC()
	}
	return addrs, reach
}

// lacksChannels reports whether identify has shown that the node p takes no signals.
func (h *Hub) lacksChannels(p peer.ID) bool {
	_, err := h.host.Peerstore().Get(p, "AgentVersion") // identify stores it after the protocols
	spoken, _ := h.host.Peerstore().FirstSupportedProtocol(p, signalProtocol)
	return err == nil && spoken == ""
}

// Introduce does nothing for a browser: ICE opens its own holes.
func (h *Hub) Introduce(caller, callee peer.ID) {
	if !wire.IsBrowser(caller) && !wire.IsBrowser(callee) {
		h.Transport.Introduce(caller, callee)
	}
}

// Learn takes no addresses for a browser, nor from one.
func (h *Hub) Learn(from peer.ID, info peer.AddrInfo) {
	if !wire.IsBrowser(from) && !wire.IsBrowser(info.ID) {
		h.Transport.Learn(from, info)
	}
}

// nodeOf returns the node that takes p's signals.
func nodeOf(p hexID) peer.ID {
	if home, ok := wire.HomeOf(peer.ID(p)); ok {
		return home
	}
	return peer.ID(p)
}

// route takes a signal one step towards its receiver. It does not block.
func (h *Hub) route(s signal) {
	to, next := peer.ID(s.To), nodeOf(s.To)
	switch {
	case to == h.Self():
		h.channels.heard(s)
	case next == h.Self():
		if socket := h.guest(to); socket != nil {
			socket.sendText(encode(s))
		} else {
			h.bounce(s)
		}
	case peer.ID(s.From) == h.Self(), h.Transport.Connected(next) && !h.lacksChannels(next):
		h.post.send(next, s)
	default:
		h.bounce(s)
	}
}

// bounce refuses an offer that cannot be delivered.
func (h *Hub) bounce(s signal) {
	if s.Type == offer {
		h.route(s.refusal())
	}
}

// arrived takes a signal from another node, which may speak only for itself and its
// browsers. One end must be a browser: nodes have better ways to each other.
func (h *Hub) arrived(from peer.ID, s signal) {
	if s.known() && nodeOf(s.From) == from && nodeOf(s.To) == h.Self() && (wire.IsBrowser(peer.ID(s.From)) || wire.IsBrowser(peer.ID(s.To))) {
		h.route(s)
	}
}

// stunOf returns the STUN server for a channel to p: its home, if that is across the internet.
func (h *Hub) stunOf(p peer.ID) []string {
	home := nodeOf(hexID(p))
	var addrs []ma.Multiaddr
	for _, conn := range h.host.Network().ConnsToPeer(home) {
		addrs = append(addrs, conn.RemoteMultiaddr())
	}
	if urls := stunURLs(addrs, ""); len(urls) > 0 {
		return urls
	}
	var urls []string
	for _, a := range h.host.Peerstore().Addrs(home) { // the connection is by TCP, or gone
		if urls = stunURLs([]ma.Multiaddr{a}, ""); len(urls) > 0 && h.network.MayKnock(a) {
			return urls
		}
	}
	return nil
}

// listensOn keeps data channels to the interfaces that the node was told to use.
func (h *Hub) listensOn(ip net.IP) bool {
	for _, a := range h.host.Network().ListenAddresses() {
		own, err := manet.ToIP(a)
		if err == nil && (own.Equal(ip) || own.IsUnspecified() && !ip.IsLoopback() && (own.To4() == nil) == (ip.To4() == nil)) {
			return true
		}
	}
	return false
}

// mayCheck keeps a stranger from aiming the node at its own network, or much at any address.
func (h *Hub) mayCheck(at netip.AddrPort) bool {
	a, err := manet.FromNetAddr(net.UDPAddrFromAddrPort(at))
	return err == nil && manet.IsPublicAddr(a) && h.network.MayKnock(a)
}
