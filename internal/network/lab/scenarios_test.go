//go:build slow && linux

package lab

import (
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

const megabyte = 1_000_000

// acrossTwoNATs streams a video between two homes, and returns the share of it
// that left the relay.
func acrossTwoNATs(t *testing.T, ports, relayLimit string) float64 {
	world := newSegment(t, internet)
	relay := world.attach().node("--relay", "--upload-limit", relayLimit)
	here, _ := world.home(ports)
	there, _ := world.home(ports)
	origin := here.node("--relay-via", relay.Addrs[0], "--upload-limit", "4MB/s")
	origin.awaitState("relayed")
	v := origin.publish(16 * megabyte)
	there.node().get(v.Link, v)()
	return float64(relay.sent()) / float64(len(v.data))
}

func TestHolePunchTakesTheVideoOffTheRelay(t *testing.T) {
	t.Parallel()
	if share := acrossTwoNATs(t, keepsPorts, "300kB/s"); share > 0.5 {
		t.Errorf("the relay sent %.2f of the video", share)
	}
}

func TestRelayCarriesTheVideoWhenThePunchFails(t *testing.T) {
	t.Parallel()
	if share := acrossTwoNATs(t, randomPorts, "8MB/s"); share < 1 {
		t.Errorf("the relay sent only %.2f of the video", share)
	}
}

func TestTestnetNodesPlayByBareID(t *testing.T) {
	t.Parallel()
	world := newSegment(t, internet)
	flags := []string{"--testnet", "--rendezvous", world.attach().play("public-dht")}
	v := world.attach().node(flags...).publish(megabyte)
	world.attach().node(flags...).get(v.ID, v)()
}

// With no public node of ours, laptops meet through a relay of the public DHT,
// which carries too little for video but enough to arrange a hole punch.
func TestTestnetOfLaptopsAlone(t *testing.T) {
	t.Parallel()
	world := newSegment(t, internet)
	flags := []string{"--testnet", "--rendezvous", world.attach().play("public-dht")}
	here, _ := world.home(keepsPorts)
	there, _ := world.home(keepsPorts)
	origin := here.node(flags...)
	origin.awaitState("relayed")
	v := origin.publish(megabyte)
	viewer := there.node(flags...)
	viewer.await("has met the origin", func(s status) bool { return s.Peers > 0 })
	viewer.get(v.ID, v)()
}

func TestMDNSNodesPlayByBareID(t *testing.T) {
	t.Parallel()
	room := newSegment(t, classroom)
	v := room.attach().node("--mdns").publish(megabyte)
	room.attach().node("--mdns").get(v.ID, v)()
}

func TestLaptopFindsARelayByItself(t *testing.T) {
	t.Parallel()
	world := newSegment(t, internet)
	flags := []string{"--testnet", "--rendezvous", world.attach().play("public-dht")}
	world.attach().node(append(flags, "--relay")...)
	laptop, _ := world.home(randomPorts)
	origin := laptop.node(flags...)
	origin.awaitState("relayed")
	v := origin.publish(megabyte)
	world.attach().node(flags...).get(v.ID, v)()
}

// A laptop's record names its private address. With the laptop gone, a server
// tries every address that it allows itself.
func TestServerDialsNoPrivateAddress(t *testing.T) {
	t.Parallel()
	world := newSegment(t, internet)
	keeper := world.attach().node()
	laptop, _ := world.home(keepsPorts)
	origin := laptop.node("--bootstrap", keeper.Addrs[0])
	v := origin.publish(megabyte)
	keeper.await("keeps the record", func(s status) bool { return s.Discovery.Kept > 0 })
	origin.signal(syscall.SIGKILL)

	server := world.attach()
	server.configure("route add 192.168.0.0/16 dev eth0")
	server.run(`table ip provider {
		chain out { type filter hook output priority 0; ip daddr 192.168.0.0/16 counter drop; }
	}`, "nft", "-f", "-")
	viewer := server.node("--bootstrap", keeper.Addrs[0])
	var found struct{ Holders []struct{ Kind string } }
	if viewer.ask(&found, "lookup", v.ID); len(found.Holders) == 0 {
		t.Fatal("the server did not find the record")
	}
	if viewer.tdht("get", v.ID, "-o", filepath.Join(t.TempDir(), "copy.bin"), "--timeout", "5s").Run() == nil {
		t.Fatal("the video came from nowhere")
	}
	if rules := server.run("", "nft", "list", "ruleset"); !strings.Contains(rules, "counter packets 0 ") {
		t.Errorf("the server dialled a private address:\n%s", rules)
	}
}

func TestPortMapMakesALaptopPublic(t *testing.T) {
	t.Parallel()
	world := newSegment(t, internet)
	var flags []string
	// AutoNAT asks each peer once in two minutes. A fourth peer would make the
	// laptop's unmapped outside address a candidate, which uses up their answers.
	for range 3 {
		flags = append(flags, "--bootstrap", world.attach().node().Addrs[0])
	}
	laptop, router := world.home(keepsPorts)
	router.play("upnp")
	flags = append(flags, "--listen", "/ip4/0.0.0.0/udp/0/quic-v1")
	laptop.node(flags...).await("leaves the DHT to others, and is told to map its ports", func(s status) bool {
		return !s.Discovery.Serving && s.Reachability.State == "relayed" && strings.Contains(s.Reachability.Advice, "--port-map")
	})
	origin := laptop.node(append(flags, "--port-map")...)
	origin.await("is public and serves the DHT", func(s status) bool { return s.Reachability.State == "public" && s.Discovery.Serving })
	v := origin.publish(megabyte)
	world.attach().node().get(v.Link, v)()
}

func TestTCPServesWhereUDPIsBlocked(t *testing.T) {
	t.Parallel()
	world := newSegment(t, internet)
	origin := world.attach().node()
	origin.run(`table ip firewall {
		chain in { type filter hook input priority 0; meta l4proto udp drop; }
	}`, "nft", "-f", "-")
	v := origin.publish(megabyte)
	world.attach().node().get(v.Link, v)()
}

func TestFrozenViewerFindsTheOriginOnAnotherPort(t *testing.T) {
	t.Parallel()
	room := newSegment(t, classroom)
	origin := room.attach().node("--listen", "/ip4/0.0.0.0/udp/4001/quic-v1", "--upload-limit", "100kB/s")
	v := origin.publish(6 * megabyte) // a minute's worth at that rate
	viewer := room.attach().node()
	finish := viewer.get(v.Link, v)
	viewer.await("has begun", func(s status) bool { return s.Bytes.FromOrigin > 0 })
	origin.await("has met the viewer", func(s status) bool { return s.Peers == 1 })
	viewer.signal(syscall.SIGSTOP)
	origin.await("has dropped the viewer", func(s status) bool { return s.Peers == 0 })
	origin.signal(syscall.SIGTERM)
	must(t, origin.cmd.Wait())
	origin.start("--listen", "/ip4/0.0.0.0/udp/4002/quic-v1")
	viewer.signal(syscall.SIGCONT)
	finish()
}

func TestViewerResumesAtANewAddress(t *testing.T) {
	t.Parallel()
	room := newSegment(t, classroom)
	origin := room.attach().node("--upload-limit", "500kB/s")
	v := origin.publish(4 * megabyte)
	viewer := room.attach().node()
	finish := viewer.get(v.Link, v)
	viewer.await("has begun", func(s status) bool { return s.Bytes.FromOrigin > 0 })
	address := room.nextAddress()
	viewer.configure("address flush dev eth0", "address add "+address+" dev eth0")
	finish()
	ip, _, _ := strings.Cut(address, "/")
	viewer.await("advertises its new address", func(s status) bool { return strings.Contains(s.Addrs[0], ip) })
}
