package network

import (
	"context"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/huin/goupnp"
	igd "github.com/huin/goupnp/dcps/internetgateway2"
	"github.com/huin/goupnp/ssdp"
	natpmp "github.com/jackpal/go-nat-pmp"
	"github.com/libp2p/go-libp2p/core/peer"
)

// pmpTimeout allows two tries. A NAT-PMP request cannot be cancelled.
const pmpTimeout = 750 * time.Millisecond

// routerFinder looks for a router by NAT-PMP, which answers at once, and then by UPnP,
// where each search takes two seconds. Some routers cannot take two at a time.
func routerFinder(self peer.ID) func(context.Context, func()) router {
	id := self.String()
	label := "tdht " + id[len(id)-8:]
	return func(ctx context.Context, slow func()) router {
		gateway, _ := defaultRoute(beyond4)
		if gateway.IsValid() {
			r := pmpRouter{natpmp.NewClientWithTimeout(gateway.AsSlice(), pmpTimeout)}
			if _, err := r.outsideIP(ctx); err == nil {
				return r
			}
		}
		for _, target := range []string{igd.URN_WANConnectionDevice_1, igd.URN_WANConnectionDevice_2, ssdp.SSDPAll} {
			if ctx.Err() != nil {
				break
			}
			if r := searchUPnP(ctx, target, gateway, label); r != nil {
				return r
			}
			slow()
		}
		return nil
	}
}

type pmpRouter struct{ client *natpmp.Client }

func (r pmpRouter) outsideIP(context.Context) (netip.Addr, error) {
	answer, err := r.client.GetExternalAddress()
	if err != nil {
		return netip.Addr{}, err
	}
	return netip.AddrFrom4(answer.ExternalIPAddress), nil
}

func (r pmpRouter) forward(_ context.Context, p port, outside uint16) (uint16, error) {
	answer, err := r.client.AddPortMapping(p.protocol, int(p.number), int(outside), int(mapLease.Seconds()))
	if err != nil {
		return 0, err
	}
	return answer.MappedExternalPort, nil
}

func (r pmpRouter) release(ctx context.Context, p port, _ uint16) {
	if ctx.Err() == nil {
		_, _ = r.client.AddPortMapping(p.protocol, int(p.number), 0, 0) // or the lease ends it
	}
}

// wanConnection is what the three UPnP services for it have in common.
type wanConnection interface {
	GetExternalIPAddressCtx(context.Context) (string, error)
	AddPortMappingCtx(ctx context.Context, remote string, outside uint16, protocol string, inside uint16, client string, enabled bool, label string, lease uint32) error
	GetSpecificPortMappingEntryCtx(ctx context.Context, remote string, outside uint16, protocol string) (inside uint16, client string, enabled bool, label string, lease uint32, err error)
	DeletePortMappingCtx(ctx context.Context, remote string, outside uint16, protocol string) error
}

type upnpRouter struct {
	wan    wanConnection
	client netip.Addr // this machine, as the router sees it
	label  string     // marks this node's mappings
}

// searchUPnP prefers the default gateway to other devices that claim to be routers.
func searchUPnP(ctx context.Context, target string, gateway netip.Addr, label string) (found router) {
	ctx, cancel := context.WithTimeout(ctx, mapTimeout)
	defer cancel()
	devices, err := goupnp.DiscoverDevicesCtx(ctx, target)
	if err != nil {
		log.Debugf("UPnP: %v", err)
	}
	for _, d := range devices {
		if d.Err != nil {
			continue
		}
		for _, wan := range wanConnections(d.Root) {
			r := upnpRouter{wan, addrOf(d.LocalAddr), label}
			if ip, err := r.outsideIP(ctx); err != nil || ip.IsUnspecified() {
				continue // a line that is down
			}
			if found == nil || d.Location.Hostname() == gateway.String() {
				found = r
			}
		}
	}
	return found
}

func wanConnections(root *goupnp.RootDevice) (wans []wanConnection) {
	root.Device.VisitServices(func(s *goupnp.Service) {
		client := goupnp.ServiceClient{SOAPClient: s.NewSOAPClient(), RootDevice: root, Service: s}
		switch s.ServiceType {
		case igd.URN_WANIPConnection_1:
			wans = append(wans, &igd.WANIPConnection1{ServiceClient: client})
		case igd.URN_WANIPConnection_2:
			wans = append(wans, &igd.WANIPConnection2{ServiceClient: client})
		case igd.URN_WANPPPConnection_1:
			wans = append(wans, &igd.WANPPPConnection1{ServiceClient: client})
		}
	})
	return wans
}

func (r upnpRouter) outsideIP(ctx context.Context) (netip.Addr, error) {
	text, err := r.wan.GetExternalIPAddressCtx(ctx)
	if err != nil {
		return netip.Addr{}, err
	}
	ip, _ := netip.ParseAddr(strings.TrimSpace(text))
	if !ip.Is4() {
		return netip.Addr{}, fmt.Errorf("%.40q is not an IPv4 address", text)
	}
	return ip, nil
}

func (r upnpRouter) forward(ctx context.Context, p port, outside uint16) (uint16, error) {
	protocol := strings.ToUpper(p.protocol)
	add := func(lease time.Duration) error {
		return r.wan.AddPortMappingCtx(ctx, "", outside, protocol, p.number, r.client.String(), true, r.label, uint32(lease.Seconds()))
	}
	if add(mapLease) == nil {
		return outside, nil
	}
	// This node may hold the port itself, for the address that it had before.
	if _, _, _, label, _, err := r.wan.GetSpecificPortMappingEntryCtx(ctx, "", outside, protocol); err == nil && label == r.label {
		if r.release(ctx, p, outside); add(mapLease) == nil {
			return outside, nil
		}
	}
	return outside, add(0) // some routers grant only mappings without an end
}

func (r upnpRouter) release(ctx context.Context, p port, outside uint16) {
	_ = r.wan.DeletePortMappingCtx(ctx, "", outside, strings.ToUpper(p.protocol)) // or the lease ends it
}
