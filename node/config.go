package node

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// OriginPolicy says when a node sends a block of its own video that a viewer
// could get from another.
type OriginPolicy string

const (
	// OriginFallback sends it only if it would otherwise be late.
	OriginFallback OriginPolicy = "fallback"
	// OriginGenerous also sends it whenever the uplink is idle.
	OriginGenerous OriginPolicy = "generous"
)

// minLimit is the lowest rate limit, in bytes per second. Below it a block takes
// so long that peers give the node up.
const minLimit = 2000

// minReadAhead is the hurry zone.
const minReadAhead = 5 * time.Second

// Config describes a node. Only Dir is required. Addresses are multiaddrs.
type Config struct {
	// Dir holds the node's identity and videos. One node may use it at a time.
	Dir string
	// Host, if set, is the libp2p host to run on, which Close leaves open. Its key is
	// then the node's identity, and is not saved in Dir. Listening, crossing NAT and
	// limiting connections are the host's business, so Listen, Announce, PortMap,
	// Relay, RelayVia, MaxPeers and Offline must not be set. A host takes one node at a time.
	Host host.Host
	// Listen defaults to QUIC and TCP on all interfaces. Port 0 is chosen once and
	// remembered, so that links survive a restart. "/p2p-circuit" alone opens no
	// port: the node is then called only through a relay, but still calls others directly.
	Listen []string
	// Announce adds addresses that lead here but are on no interface, such as a
	// cloud server's public one.
	Announce []string
	// Bootstrap peers are dialled at the start. With none, the node contacts only
	// the peers that links name and those that they introduce.
	Bootstrap []string

	// CacheSize is a hard limit, in bytes, on all but what the node itself
	// published. 0 means 2 GiB.
	CacheSize int64
	// Volunteer is how many bytes of the cache origins may fill with coded rows.
	Volunteer int64
	// UploadLimit and DownloadLimit are in bytes per second, over all peers. 0 is none.
	UploadLimit, DownloadLimit int64
	// MaxPeers is the most connections that the node keeps, and is at least 8. 0 means
	// one for each MiB of the machine's memory, up to 512.
	MaxPeers int
	// NoShare watches without uploading or announcing anything.
	NoShare bool
	// Prefetch is how many related videos get their start fetched ahead. 0 means
	// 3, and a negative number none.
	Prefetch int
	// ReadAhead limits fetching to that far past a player's playhead, and is at least
	// 5 s. 0 is no limit. Downloads and pins ignore it.
	ReadAhead time.Duration
	// OriginPolicy defaults to OriginFallback.
	OriginPolicy OriginPolicy

	// Testnet joins the public network, and implies PortMap.
	Testnet bool
	// Rendezvous replaces the testnet's entry points, and implies Testnet.
	Rendezvous []string
	// MDNS finds peers on the LAN.
	MDNS bool
	// PortMap asks the router to forward the node's ports.
	PortMap bool
	// Web, if set, is where the caller serves web pages for the node. PortMap forwards
	// that port too, and Node.WebAddr says how others reach it.
	Web netip.AddrPort
	// Relay carries traffic for peers behind NAT, within UploadLimit.
	Relay bool
	// RelayVia names relays through which this node can be reached.
	RelayVia []string

	// Offline opens the folder, but neither listens nor dials.
	Offline bool

	// Metrics, if set, receives the node's collectors and libp2p's.
	Metrics prometheus.Registerer
}

func (c *Config) validate() error {
	switch {
	case c.Dir == "":
		return errors.New("no data folder: set Config.Dir")
	case c.CacheSize < 0 || c.Volunteer < 0:
		return errors.New("the cache size and the volunteered space cannot be negative")
	case c.ReadAhead != 0 && c.ReadAhead < minReadAhead:
		return fmt.Errorf("a read-ahead of %v is too short to play without stalls: give at least %v, or 0 for no limit", c.ReadAhead, minReadAhead)
	case c.MaxPeers != 0 && c.MaxPeers < network.MinPeers:
		return fmt.Errorf("a limit of %d peers is too low to work: give at least %d, or 0 for the default", c.MaxPeers, network.MinPeers)
	case c.OriginPolicy != "" && c.OriginPolicy != OriginFallback && c.OriginPolicy != OriginGenerous:
		return fmt.Errorf("unknown origin policy %q: use %s or %s", c.OriginPolicy, OriginFallback, OriginGenerous)
	}
	for _, limit := range []int64{c.UploadLimit, c.DownloadLimit} {
		if limit != 0 && limit < minLimit {
			return fmt.Errorf("a rate limit of %d bytes a second is too low to work: give at least %d, or 0 for none", limit, minLimit)
		}
	}
	return c.validateHost()
}

func (c *Config) cacheSize() unit.Bytes {
	return cmp.Or(unit.Bytes(c.CacheSize), store.DefaultCacheSize)
}

// limiter returns nil for no limit. Its burst is a twentieth of a second, which
// absorbs late timers, and at least a block.
func limiter(bytesPerSecond int64) *rate.Limiter {
	if bytesPerSecond == 0 {
		return nil
	}
	return rate.NewLimiter(rate.Limit(bytesPerSecond), int(min(max(bytesPerSecond/20, 64<<10), 1<<30)))
}
