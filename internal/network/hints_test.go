package network

import (
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
)

func byQUIC(host string) string { return host + "/udp/1/quic-v1" }
func byTCP(host string) string  { return host + "/tcp/1" }

func byBoth(hosts ...string) (addrs []string) {
	for _, h := range hosts {
		addrs = append(addrs, byQUIC(h), byTCP(h))
	}
	return addrs
}

func TestShorten(t *testing.T) {
	_, relay := newKey(t)
	const lan, ula, wan, wan6 = "/ip4/10.0.0.5", "/ip6/fd00::5", "/ip4/192.0.0.200", "/ip6/2600::5"
	self := byBoth("/ip4/127.0.0.1", "/ip6/::1")
	via := "/p2p/" + relay.String() + "/p2p-circuit"
	relayed := []string{byQUIC(wan) + via, byTCP(wan) + via, byQUIC(wan6) + via}
	for name, c := range map[string]struct {
		all, want []string
		carries   bool
	}{
		"one machine":     {all: self, want: self},
		"a LAN":           {all: slices.Concat(byBoth(lan, "/ip4/172.17.0.1", ula), self), want: byBoth(lan, ula)},
		"public IPv6":     {all: byBoth(wan6, "/ip6/2600::6", lan, ula), want: byBoth(wan6, lan)},
		"a mapped port":   {all: byBoth(wan, lan, ula), want: append(byBoth(wan), byQUIC(lan))},
		"TCP alone":       {all: []string{byTCP(wan), byTCP(lan)}, want: []string{byTCP(wan), byTCP(lan)}},
		"an introducer":   {all: slices.Concat(relayed, byBoth(lan)), want: []string{relayed[0], byQUIC(lan)}},
		"a relay":         {all: relayed, want: relayed[:2], carries: true},
		"relay, loopback": {all: slices.Concat(relayed[:1], self[:1]), want: []string{relayed[0], self[0]}},
	} {
		got := shorten(multiaddrs(c.all...), func(peer.ID) bool { return c.carries })
		if !slices.EqualFunc(got, multiaddrs(c.want...), ma.Multiaddr.Equal) {
			t.Errorf("%s: kept %v, want %v", name, got, c.want)
		}
	}
}

func TestLANComesBeforeBridgesAndVPNs(t *testing.T) {
	type card struct {
		ip, name  string
		flags     net.Flags
		routesOut bool
	}
	for name, cards := range map[string][]card{ // best first
		"bridges":         {{"10.0.0.5", "eth0", 0, true}, {"192.168.49.1", "br-1f", 0, false}, {"172.17.0.1", "docker0", 0, false}},
		"no route out":    {{"10.0.0.5", "wlan0", 0, false}, {"10.8.0.2", "wg0", 0, false}, {"192.168.122.1", "virbr0", 0, false}},
		"a bridged LAN":   {{"10.0.0.5", "vEthernet (External)", 0, true}, {"192.168.1.5", "Ethernet 2", 0, false}},
		"all through VPN": {{"10.0.0.5", "en0", 0, false}, {"192.168.200.2", "corp", net.FlagPointToPoint, true}},
		"a public VPN":    {{"10.0.0.5", "eth0", 0, true}, {"25.1.2.3", "ham0", 0, false}},
	} {
		uses, want := map[netip.Addr]use{}, []ma.Multiaddr{}
		for _, c := range cards {
			uses[netip.MustParseAddr(c.ip)] = useOf(net.Interface{Name: c.name, Flags: c.flags | net.FlagUp}, c.routesOut)
			want = append(want, ma.StringCast(byQUIC("/ip4/"+c.ip)))
		}
		want = append(want, ma.StringCast(byQUIC("/ip4/127.0.0.1")))
		got := slices.Clone(want)
		if slices.Reverse(got); !slices.EqualFunc(sortAddrs(got, uses), want, ma.Multiaddr.Equal) {
			t.Errorf("%s: sorted as %v", name, got)
		}
	}
}

func TestWindowsListenErrorsAreNamed(t *testing.T) {
	for errno, want := range map[error]string{
		windowsAddrInUse: "already in use", windowsAddrNotAvail: "not an address of this machine", windowsAccess: "keeps tcp port 4001 from this user",
	} {
		err := listenError(ma.StringCast("/ip4/10.0.0.5/tcp/4001"), &net.OpError{Op: "listen", Err: os.NewSyscallError("bind", errno)})
		if !strings.Contains(err.Error(), want) {
			t.Errorf("got %q, want %q", err, want)
		}
	}
}
