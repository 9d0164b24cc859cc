package network

import (
	"net"
	"net/netip"
	"slices"
	"strings"

	"github.com/libp2p/go-netroute"
)

// use ranks a local address by who is likely to reach it. Lower is better.
type use int

const (
	outward       use = iota // the default route leaves by it
	physical                 // another network card's
	outwardTunnel            // the default route leaves by a VPN, where the LAN's viewers are not
	tunnel
	bridge // of containers or virtual machines
)

// sideways reports whether an address leads neither to the LAN nor to the internet.
func (u use) sideways() bool { return u >= tunnel }

// Systems do not say what an interface is for, so these go by the usual names.
var (
	bridgeNames = []string{"docker", "br-", "bridge", "virbr", "cni", "podman", "lxcbr", "lxdbr", "incusbr", "flannel", "cali", "vmnet", "vmware", "vboxnet", "virtualbox", "vethernet"}
	tunnelNames = []string{"tun", "tap", "utun", "wg", "wireguard", "tailscale", "zt", "zerotier", "ham", "radmin", "openvpn", "vpn"}
)

// Routes to the internet are looked up for these addresses, which RFC 5737 and
// RFC 3849 reserve. Nothing is sent to them.
var beyond4, beyond6 = net.ParseIP("198.51.100.1"), net.ParseIP("2001:db8::1")

// defaultRoute returns the router by which packets to dst leave, and their source
// address. Either may be the zero Addr.
func defaultRoute(dst net.IP) (gateway, source netip.Addr) {
	router, err := netroute.New()
	if err != nil {
		return gateway, source
	}
	_, via, from, _ := router.Route(dst) // no route gives neither
	return addrOf(via), addrOf(from)
}

func addrOf(ip net.IP) netip.Addr {
	a, _ := netip.AddrFromSlice(ip)
	return a.Unmap()
}

// readUses ranks the addresses of this machine's interfaces.
func readUses() map[netip.Addr]use {
	_, out4 := defaultRoute(beyond4)
	_, out6 := defaultRoute(beyond6)
	uses := map[netip.Addr]use{}
	interfaces, _ := net.Interfaces() // without them, all addresses rank alike
	for _, i := range interfaces {
		addrs, _ := i.Addrs()
		for _, a := range addrs {
			if prefix, ok := a.(*net.IPNet); ok {
				ip := addrOf(prefix.IP)
				uses[ip] = useOf(i, ip == out4 || ip == out6)
			}
		}
	}
	return uses
}

func useOf(i net.Interface, routesOut bool) use {
	named := func(prefix string) bool { return strings.HasPrefix(strings.ToLower(i.Name), prefix) }
	isTunnel := i.Flags&net.FlagPointToPoint != 0 || slices.ContainsFunc(tunnelNames, named)
	switch {
	case routesOut && isTunnel:
		return outwardTunnel
	case routesOut:
		return outward
	case i.Flags&net.FlagUp == 0, slices.ContainsFunc(bridgeNames, named):
		return bridge
	case isTunnel:
		return tunnel
	}
	return physical
}
