package network

import (
	"fmt"
	"net"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-reuseport"
	ma "github.com/multiformats/go-multiaddr"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestPortsSurviveARestart(t *testing.T) {
	t.Parallel()
	first := joined(t, Config{})
	before := first.Addrs()
	if len(before) != 2 || !isQUIC(before[0]) {
		t.Fatalf("listening on %v, want QUIC then TCP", before)
	}
	must(t, first.Close())
	second := joined(t, first.cfg)
	if after := second.Addrs(); !slices.EqualFunc(before, after, ma.Multiaddr.Equal) {
		t.Errorf("moved from %v to %v", before, after)
	}
	// A remembered port is only a preference.
	third := joined(t, Config{State: first.cfg.State})
	if moved := third.Addrs(); len(moved) != 2 || slices.ContainsFunc(moved, func(a ma.Multiaddr) bool { return ma.Contains(before, a) }) {
		t.Errorf("with %v taken, listening on %v", before, moved)
	}
}

func TestPortInUseIsRefused(t *testing.T) {
	t.Parallel()
	taken := joined(t, Config{}).Addrs()
	sharing, err := reuseport.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer sharing.Close()
	taken = append(taken, ma.StringCast(fmt.Sprintf("/ip4/127.0.0.1/tcp/%d", sharing.Addr().(*net.TCPAddr).Port)))
	key, _ := newKey(t)
	for _, a := range taken {
		n, err := New(t.Context(), Config{Identity: key, Listen: []string{onLoopback[0], a.String()}})
		if err == nil {
			_ = n.Close()
			t.Fatalf("%s was shared", a)
		}
		if msg := err.Error(); !strings.Contains(msg, fmt.Sprintf("port %d is already in use", portOf(a))) || !strings.Contains(msg, "Config.Listen") {
			t.Errorf("%s: %q names no port or flag", a, msg)
		}
	}
}

func TestBadFlagsAreNamed(t *testing.T) {
	_, id := newKey(t)
	for want, cfg := range map[string]Config{
		`Config.Listen "4001"`:           {Listen: []string{"4001"}},
		`Config.Listen "/ip4/127.0.0.1/`: {Listen: []string{"/ip4/127.0.0.1/tcp/1/ws"}},
		`Config.Bootstrap "/ip4`:         {Bootstrap: []string{"/ip4/127.0.0.1/tcp/1"}},
		`Config.Bootstrap "/p2p`:         {Bootstrap: []string{"/p2p/" + id.String()}},
		`Config.Rendezvous "a\nb"`:       {Rendezvous: []string{"a\nb"}},
		`Config.RelayVia ""`:             {RelayVia: []string{""}},
		`Config.Announce "/ip4/0.0.0.0`:  {Announce: []string{"/ip4/0.0.0.0/tcp/1"}},
		"Config.NoShare":                 {Relay: true, NoShare: true},
		"Config.Relay needs a port":      {Relay: true, Listen: []string{"/p2p-circuit"}},
	} {
		if _, err := parseFlags(cfg); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want one line with %s", err, want)
		}
	}
}

func TestAnnouncedAddressComesFirst(t *testing.T) {
	t.Parallel()
	if addrs := joined(t, Config{Announce: []string{publicQUIC}}).Addrs(); len(addrs) != 3 || addrs[0].String() != publicQUIC {
		t.Errorf("advertises %v", addrs)
	}
}

func TestDeadBootstrapPeerIsRetried(t *testing.T) {
	t.Parallel()
	first := joined(t, Config{Listen: onLoopback[1:]})
	info := first.info()
	must(t, first.Close())
	n := joined(t, Config{Bootstrap: flagFor(info)})
	eventually(t, "the dial has failed", func() bool { return n.backingOff(info) })
	joined(t, first.cfg)
	eventually(t, "the bootstrap peer is reached", func() bool { return n.connected(info.ID) })
}

func TestRestartNeedsNoBootstrap(t *testing.T) {
	t.Parallel()
	other := joined(t, Config{})
	first := joined(t, Config{Bootstrap: flagFor(other.info())})
	eventually(t, "the peer is remembered", func() bool {
		known, _ := load[[]acquaintance](first.cfg.State, peersFile)
		return len(known) == 1
	})
	must(t, first.Close())
	// On new ports, so that it is not the other node that calls.
	cfg := Config{Identity: first.cfg.Identity, State: first.cfg.State, Listen: []string{"/p2p-circuit"}}
	second := joined(t, cfg)
	eventually(t, "the remembered peer is dialled", func() bool { return second.connected(other.host.ID()) })
}

func TestOfflineTouchesNothing(t *testing.T) {
	t.Parallel()
	other, state := joined(t, Config{}), &memoryState{}
	n := joined(t, Config{Offline: true, State: state, Relay: true, Bootstrap: flagFor(other.info())})
	if err := n.connect(other.info()); err == nil || len(n.Addrs()) > 0 {
		t.Errorf("listens on %v, and a dial gave %v", n.Addrs(), err)
	}
	must(t, n.Close())
	for name := range state.files.Range {
		t.Errorf("wrote %s", name)
	}
}

func TestBlockedPeerStaysOut(t *testing.T) {
	t.Parallel()
	n, other := joined(t, Config{}), joined(t, Config{})
	must(t, n.connect(other.info()))
	must(t, n.Block(other.host.ID()))
	if n.connected(other.host.ID()) {
		t.Fatal("still connected")
	}
	must(t, n.Close())
	n = joined(t, n.cfg)
	if got := n.BlockedPeers(); !slices.Equal(got, []peer.ID{other.host.ID()}) {
		t.Fatalf("after a restart the list is %v", got)
	}
	if n.host.Connect(t.Context(), other.info()) == nil {
		t.Error("dialled a blocked peer")
	}
	_ = other.connect(n.info()) // its half of a handshake may succeed
	if n.connected(other.host.ID()) {
		t.Error("accepted a blocked peer")
	}
	must(t, n.Unblock(other.host.ID()))
	must(t, n.connect(other.info()))
	if n.Block(n.host.ID()) == nil {
		t.Error("blocked itself")
	}
}

func TestHundredPeersFromOneAddress(t *testing.T) {
	t.Parallel()
	n := joined(t, Config{})
	var dials sync.WaitGroup
	for range 100 {
		other := joined(t, Config{Listen: onLoopback[:1]})
		dials.Go(func() {
			// The keeper's own timeout is too short for a loaded machine.
			for other.connect(n.info()) != nil && t.Context().Err() == nil && other.sleep(tick) {
			}
		})
	}
	t.Cleanup(dials.Wait)
	eventually(t, "all are connected", func() bool { return len(n.Peers()) == 100 })
}

func TestUnusedTransportsAreNotLinked(t *testing.T) {
	t.Parallel()
	deps, err := exec.Command("go", "list", "-deps", ".").Output()
	must(t, err)
	for _, unused := range []string{"pion/", "webtransport", "websocket", "go.uber.org/fx"} {
		if strings.Contains(string(deps), unused) {
			t.Errorf("%s is linked", unused)
		}
	}
}
