package network

import (
	"strings"
	"testing"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
)

func TestCircuitIsSecureInThreeRoundTrips(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		via := w.stockRelay()
		origin, viewer := w.site(keepsPorts).node(Config{RelayVia: flagFor(via)}), w.site(keepsPorts).node(Config{})
		relayed := origin.Hint().Addrs[0]
		call := func(p peer.ID) (p2p.Conn, error) {
			viewer.Learn("", peer.AddrInfo{ID: p, Addrs: multiaddrs(relayed.String())})
			return viewer.host.Network().DialPeer(t.Context(), p)
		}
		_, absent := newKey(t)
		if _, err := call(absent); err == nil || !strings.Contains(err.Error(), "NO_RESERVATION") {
			t.Errorf("a peer that the relay does not know: %v", err)
		}
		began := time.Now()
		c, err := call(origin.host.ID())
		must(t, err)
		if took := time.Since(began); took > 3*simRTT+simRTT/4 || !c.Stat().Limited || !c.RemoteMultiaddr().Equal(relayed) {
			t.Errorf("after %v, a connection at %s with %+v", took, c.RemoteMultiaddr(), c.Stat())
		}
	})
}
