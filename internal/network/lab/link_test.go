//go:build slow && linux

package lab

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/tdht-project/tdht/internal/manifest"
)

// addrsIn returns the addresses in a link, a line each.
func addrsIn(t testing.TB, link string) (text string) {
	t.Helper()
	l, err := manifest.ParseLink(link)
	must(t, err)
	for _, p := range l.Peers {
		for _, a := range p.Addrs {
			text += fmt.Sprintf("%s/p2p/%s\n", a, p.ID)
		}
	}
	return text
}

func (n *node) stop() {
	n.t.Helper()
	n.signal(syscall.SIGTERM)
	must(n.t, n.cmd.Wait())
}

func TestLinkOfAMachineWithManyInterfaces(t *testing.T) {
	t.Parallel()
	office := newSegment(t, "10.0.0.%d/24")
	m := office.attach()
	m.configure("route add default via 10.0.0.1")
	for name, address := range map[string]string{
		"docker0": "172.17.0.1/16", "br-1": "172.18.0.1/16", "br-2": "192.168.49.1/24", "lab": "192.168.58.1/24", "wg0": "10.8.0.2/24",
	} {
		m.configure("link add "+name+" type bridge", "address add "+address+" dev "+name, "link set "+name+" up")
	}
	origin := m.node()
	v := origin.publish(megabyte)
	if in := addrsIn(t, v.Link); len(v.Link) > 180 || strings.Count(in, "/ip4/"+m.ip+"/") != 2 || !strings.Contains(origin.Addrs[0], m.ip) {
		t.Errorf("the node's first address is %s, and a link of %d characters has\n%s", origin.Addrs[0], len(v.Link), in)
	}
	if v.Reach != "lan" {
		t.Errorf("its reach is %q", v.Reach)
	}
	office.attach().node().get(v.Link, v)()
	m.node().get(v.Link, v)()
	m.node("--listen", "/ip4/127.0.0.1/udp/0/quic-v1").get(v.Link, v)()

	m.configure("address add fd00::5/64 dev eth0 nodad", "address add fd99::1/64 dev docker0 nodad")
	if link := m.node().publish(1).Link; len(link) > 260 || strings.Count(addrsIn(t, link), "/ip6/fd00::5/") != 2 {
		t.Errorf("with IPv6, a link of %d characters has\n%s", len(link), addrsIn(t, link))
	}
}

func TestFirstLinkHasTheMappedPortAndSurvivesARestart(t *testing.T) {
	t.Parallel()
	for _, protocol := range []string{"nat-pmp", "upnp"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			world := newSegment(t, internet)
			laptop, router := world.home(randomPorts)
			router.play(protocol)
			origin := laptop.node("--port-map")
			v := origin.publish(megabyte)
			if v.Reach != "internet" || !strings.Contains(addrsIn(t, v.Link), router.ip) {
				t.Fatalf("the reach is %q, by\n%s", v.Reach, addrsIn(t, v.Link))
			}
			origin.stop()
			router.run("", "nft", "flush chain ip home forwarded")
			origin.start("--port-map")
			origin.await("has its port again", func(s status) bool { return strings.Contains(s.Addrs[0], router.ip) })
			world.attach().node().get(v.Link, v)()
		})
	}
}

func TestLinkOutlivesItsOrigin(t *testing.T) {
	t.Parallel()
	for _, where := range []string{"public", "at home"} {
		t.Run(where, func(t *testing.T) {
			t.Parallel()
			world := newSegment(t, internet)
			bystander, m := world.attach().node(), world.attach()
			if where == "at home" {
				m, _ = world.home(keepsPorts)
			}
			newcomer := world.attach().node()
			origin := m.node("--bootstrap", bystander.Addrs[0])
			v := origin.publish(megabyte)
			if v.Reach != "internet" || !strings.Contains(addrsIn(t, v.Link), bystander.Addrs[0]) {
				t.Fatalf("the reach is %q, by\n%s", v.Reach, addrsIn(t, v.Link))
			}
			viewer := world.attach().node()
			viewer.get(v.Link, v)()
			kept := func(s status) bool { return s.Discovery.Announced > 0 && s.Discovery.Peers > 0 }
			viewer.await("has announced its copy", kept)
			origin.stop()
			newcomer.get(v.Link, v)()
		})
	}
}

func TestOpenIPv6DoesNotStandForIPv4(t *testing.T) {
	t.Parallel()
	world := newSegment(t, internet)
	// Like the IPv4 range, this one is reserved, yet libp2p takes it for public.
	const prefix = "2001:2::"
	var flags []string
	for i := range 3 {
		m := world.attach()
		m.configure(fmt.Sprintf("address add %s%d/64 dev eth0 nodad", prefix, 1+i))
		for _, a := range m.node().Addrs {
			if strings.Contains(a, prefix) && strings.Contains(a, "quic") {
				flags = append(flags, "--bootstrap", a)
			}
		}
	}
	laptop, _ := world.home(keepsPorts)
	world.bridge.configure(fmt.Sprintf("link add six type veth peer name eth1 netns %d", laptop.pid), "link set six master br0 up")
	laptop.configure("address add "+prefix+"99/64 dev eth1 nodad", "link set eth1 up")
	origin := laptop.node(flags...)
	v := origin.publish(megabyte)
	origin.await("is relayed, with open IPv6", func(s status) bool {
		return s.Reachability.State == "relayed" && slices.ContainsFunc(s.Addrs, func(a string) bool { return strings.Contains(a, prefix+"99") })
	})
	there, _ := world.home(keepsPorts)
	there.node().get(v.Link, v)()
}

func TestTCPUsesBBR(t *testing.T) {
	t.Parallel()
	room := newSegment(t, classroom)
	here, there := room.attach(), room.attach()
	if known, _ := os.ReadFile("/proc/sys/net/ipv4/tcp_available_congestion_control"); !strings.Contains(string(known), "bbr") {
		t.Skip("this kernel has no BBR")
	}
	for _, m := range []*machine{here, there} {
		m.run("reno", "tee", "/proc/sys/net/ipv4/tcp_congestion_control")
	}
	called := here.node("--listen", "/ip4/0.0.0.0/tcp/4001")
	there.node("--bootstrap", called.Addrs[0]).await("is connected", func(s status) bool { return s.Peers == 1 })
	for end, m := range map[string]*machine{"accepted": here, "dialled": there} {
		if sockets := m.run("", "ss", "-ti", "dst", "192.168.77.0/24"); !strings.Contains(sockets, " bbr ") {
			t.Errorf("the %s socket:\n%s", end, sockets)
		}
	}
}
