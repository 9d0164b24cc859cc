package network

import (
	"cmp"
	"net/netip"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	rcmgr "github.com/libp2p/go-libp2p/p2p/host/resource-manager"
	p2prate "github.com/libp2p/go-libp2p/x/rate"
	"github.com/pbnjay/memory"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/tdht-project/tdht/internal/policy/crowd"
)

// The limits suit a server with 512 MB. libp2p's own grow with the machine's
// memory, and allow only 8 connections from one address.
const (
	// MinPeers leaves room for a few partners, and for a newcomer.
	MinPeers = 8
	// By default a node has a connection for each memoryPerConn of the machine's, up to maxConns.
	maxConns      = int(crowd.DefaultLimit)
	memoryPerConn = 1 << 20

	maxHandshakes   = 256 // a class that opens one link together
	maxConnsPerPeer = 16
	maxConnsPerIP   = 128 // a school behind one NAT
	connsPerSecond  = 4   // from one public address, after a burst of twice maxConnsPerIP

	maxStreams        = 4096
	maxStreamsPerPeer = 512

	// Receive windows and DHT messages draw on these. Windows stop growing at about half.
	maxBuffers        = 192 << 20
	maxBuffersPerPeer = 48 << 20

	maxStoredAddrs = 32 << 10 // of peers that are not connected
)

func limitOf(maxPeers int) crowd.Limit {
	if total := memory.TotalMemory(); maxPeers == 0 && total > 0 {
		maxPeers = int(min(max(total/memoryPerConn, MinPeers), uint64(maxConns)))
	}
	return crowd.Limit(cmp.Or(maxPeers, maxConns))
}

// Crowd is how many viewers of one video an origin should keep.
func (n *Network) Crowd() int { return n.limit.Viewers() }

// nearNetworks are exempt from the limits per address.
var nearNetworks = []string{"127.0.0.0/8", "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "::1/128", "fc00::/7"}

func newResourceManager(conns crowd.Limit, metrics prometheus.Registerer) (p2p.ResourceManager, error) {
	limits := rcmgr.PartialLimitConfig{
		System:      rcmgr.ResourceLimits{Conns: rcmgr.LimitVal(conns), ConnsInbound: rcmgr.LimitVal(conns.Inbound()), FD: rcmgr.LimitVal(conns), Streams: maxStreams, StreamsInbound: maxStreams * 3 / 4, Memory: maxBuffers},
		Transient:   rcmgr.ResourceLimits{Conns: maxHandshakes, Streams: maxStreams / 4},
		PeerDefault: rcmgr.ResourceLimits{Conns: maxConnsPerPeer, Streams: maxStreamsPerPeer, StreamsInbound: maxStreamsPerPeer / 2, Memory: maxBuffersPerPeer},
	}.Build(rcmgr.InfiniteLimits)

	var near4, near6 []rcmgr.NetworkPrefixLimit
	perAddress := p2prate.Limit{RPS: connsPerSecond, Burst: 2 * maxConnsPerIP}
	rates := &p2prate.Limiter{SubnetRateLimiter: p2prate.SubnetLimiter{
		IPv4SubnetLimits: []p2prate.SubnetLimit{{PrefixLength: 32, Limit: perAddress}},
		IPv6SubnetLimits: []p2prate.SubnetLimit{{PrefixLength: 56, Limit: perAddress}},
		GracePeriod:      time.Minute,
	}}
	for _, s := range nearNetworks {
		prefix := netip.MustParsePrefix(s)
		rates.NetworkPrefixLimits = append(rates.NetworkPrefixLimits, p2prate.PrefixLimit{Prefix: prefix})
		// libp2p derives from this count how many QUIC handshakes may skip
		// address validation and its extra round trip, so it is far above maxConns.
		limit := rcmgr.NetworkPrefixLimit{Network: prefix, ConnCount: 1 << 30}
		if prefix.Addr().Is4() {
			near4 = append(near4, limit)
		} else {
			near6 = append(near6, limit)
		}
	}
	options := []rcmgr.Option{
		rcmgr.WithConnRateLimiters(rates),
		rcmgr.WithNetworkPrefixLimit(near4, near6),
		rcmgr.WithLimitPerSubnet(
			[]rcmgr.ConnLimitPerSubnet{{PrefixLength: 32, ConnCount: maxConnsPerIP}},
			[]rcmgr.ConnLimitPerSubnet{{PrefixLength: 56, ConnCount: maxConnsPerIP}}),
	}
	if metrics == nil {
		options = append(options, rcmgr.WithMetricsDisabled())
	} else {
		rcmgr.MustRegisterWith(metrics)
	}
	return rcmgr.NewResourceManager(rcmgr.NewFixedLimiter(limits), options...)
}
