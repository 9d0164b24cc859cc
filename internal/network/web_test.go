package network

import (
	"context"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"
)

func TestWebAddrIsTheForwardedPortOrElseTheAnnouncedHost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := &Network{cfg: Config{Web: netip.MustParseAddrPort("[::]:8080")}, flags: flags{announce: multiaddrs("/dns4/video.example.org/tcp/4001")}}
		if got := n.WebAddr(); got != "video.example.org:8080" {
			t.Errorf("with no router: %s", got)
		}
		home := &fakeRouter{ports: map[uint16]port{}}
		n.portMap = newPortMap(&memoryState{}, func(context.Context, func()) router { return home })
		n.startPortMap(nil)
		defer n.portMap.Close()
		time.Sleep(time.Second)
		if got := n.WebAddr(); got != "192.0.0.200:8080" || home.ports[8080] != (port{"tcp", 8080}) {
			t.Errorf("the address is %s, and the router forwards %v", got, home.ports)
		}
	})
}
