package network

import (
	"context"
	"syscall"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/transport"
	manet "github.com/multiformats/go-multiaddr/net"
)

// withBBR asks for BBR on every TCP connection, dialled or accepted. Unlike Reno and
// CUBIC, it does not take a line's random loss for congestion.
type withBBR struct{ transport.Upgrader }

func (u withBBR) Upgrade(ctx context.Context, t transport.Transport, c manet.Conn, dir p2p.Direction, p peer.ID, scope p2p.ConnManagementScope) (transport.CapableConn, error) {
	preferBBR(c)
	return u.Upgrader.Upgrade(ctx, t, c, dir, p, scope)
}

func (u withBBR) GateMaListener(l manet.Listener) transport.GatedMaListener {
	return u.Upgrader.GateMaListener(bbrListener{l})
}

// bbrListener sets each connection, since a route's own choice overrides the listener's.
type bbrListener struct{ manet.Listener }

func (l bbrListener) Accept() (manet.Conn, error) {
	c, err := l.Listener.Accept()
	if err == nil {
		preferBBR(c)
	}
	return c, err
}

// preferBBR leaves the system's choice wherever that fails.
func preferBBR(c manet.Conn) {
	if socket, ok := c.(syscall.Conn); ok {
		if raw, err := socket.SyscallConn(); err == nil {
			_ = raw.Control(setBBR)
		}
	}
}
