package browser

import (
	"context"
	"encoding/json"
	"net"
	"net/netip"
	"sync/atomic"
	"testing"

	"github.com/gorilla/websocket"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

// For the tests that need whole nodes, and so cannot be in this package.
const (
	MaxBrowsers, MaxStreams, MaxMessage, MaxSignal = maxBrowsers, maxStreams, maxMessage, maxSignal
	OpensBurst, OffersBurst, SignalsBurst          = opensBurst, offersBurst, signalsBurst
	SignalProtocol                                 = signalProtocol
)

// Tab is the page's transport, in Go and on loopback.
type Tab struct {
	// Dress, if set, wraps the streams that the tab supplies.
	Dress func(transfer.Stream) transfer.Stream

	hello    hello
	tasks    *tasks
	socket   *pipe
	channels *channels
	handler  atomic.Pointer[func(transfer.Stream)]
}

// OpenTab connects to a WebSocket.
func OpenTab(t *testing.T, url string) *Tab {
	t.Helper()
	conn, resp, err := websocket.DefaultDialer.DialContext(t.Context(), url, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer resp.Body.Close()
	b := &Tab{tasks: newTasks()}
	t.Cleanup(b.Close)
	if err := conn.ReadJSON(&b.hello); err != nil {
		t.Fatal(err)
	}
	accept := func(s transfer.Stream, _ []byte) {
		if b.Dress != nil {
			s = b.Dress(s)
		}
		if handler := b.handler.Load(); handler != nil && *handler != nil {
			(*handler)(s)
		}
	}
	b.channels = newChannels(b.tasks, channelConfig{
		self: b.Self(), accept: accept, memory: &memory{}, send: func(s signal) { b.socket.sendText(encode(s)) },
		stun: func(peer.ID) []string { return nil }, usesIP: isLoopback4, mayCheck: func(at netip.AddrPort) bool { return at.Addr().IsLoopback() },
	})
	b.socket = newPipe(b.tasks.ctx, newSocket(conn, false), pipeConfig{peer: b.Home(), maker: true, accept: accept, memory: &memory{}, text: func(data []byte) error {
		var s signal
		err := json.Unmarshal(data, &s)
		b.channels.heard(s)
		return err
	}})
	b.tasks.spawn(func() { _ = b.socket.run() })
	return b
}

func isLoopback4(ip net.IP) bool { return ip.IsLoopback() && ip.To4() != nil }

func (b *Tab) Close()                              { b.tasks.close() }
func (b *Tab) Self() peer.ID                       { return peer.ID(b.hello.Self) }
func (b *Tab) Home() peer.ID                       { return peer.ID(b.hello.Home) }
func (b *Tab) Serve(handler func(transfer.Stream)) { b.handler.Store(&handler) }
func (b *Tab) Connected(p peer.ID) bool            { return p == b.Home() || b.channels.connected(p) }
func (*Tab) Introduce(_, _ peer.ID)                {}
func (*Tab) Learn(peer.ID, peer.AddrInfo)          {}

func (b *Tab) Open(ctx context.Context, p peer.ID) (transfer.Stream, error) {
	if p == b.Home() {
		return b.socket.open(), nil
	}
	return b.channels.open(ctx, p)
}

func (*Tab) OpenFurther(context.Context, peer.ID) (transfer.Stream, error) { return nil, errNoFurther }

func (*Tab) Contact(p peer.ID, _ []ma.Multiaddr) ([]ma.Multiaddr, unit.Reach) {
	if wire.IsBrowser(p) {
		return nil, unit.ReachBrowser
	}
	return nil, unit.ReachUnknown
}

// Offer returns a session description that a node would answer.
func Offer(t *testing.T) string {
	t.Helper()
	conn, err := newConnection(nil, isLoopback4)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	if _, err = conn.CreateDataChannel("", nil); err != nil {
		t.Fatal(err)
	}
	description, err := conn.CreateOffer(nil)
	if err != nil {
		t.Fatal(err)
	}
	return description.SDP
}
