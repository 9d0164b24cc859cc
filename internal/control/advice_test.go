package control

import (
	"slices"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/node"
)

func TestStatusAdvisesInFlags(t *testing.T) {
	s := newSite(t, node.Config{}, Options{Flags: [][]string{{"--listen", "/ip4/127.0.0.1/tcp/0"}, {"--mdns"}}})
	r := s.expect(200, "GET /api/v1/status", "", bearer(token))
	status, listen := decode[api.Status](t, r), "--listen /ip4/0.0.0.0/udp/0/quic-v1 --listen /ip4/0.0.0.0/tcp/0"
	if strings.Contains(r.body, "Config.") || !strings.Contains(status.Reachability.Advice, "drop --listen") ||
		!strings.Contains(status.Advice, listen) || strings.Join(status.Flags, " ") != "--mdns "+listen {
		t.Errorf("the status is %s", r.body)
	}
	got := flagsOf(node.Config{Testnet: true, Rendezvous: []string{"a"}, Bootstrap: []string{"b"}})
	if want := []string{"--testnet", "--rendezvous", "a", "--bootstrap", "b"}; !slices.Equal(got, want) {
		t.Errorf("a viewer's flags are %q; want %q", got, want)
	}
}
