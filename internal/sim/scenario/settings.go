package scenario

import (
	"fmt"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// Settings are what a user may change. A scenario reads only those in its Keys.
type Settings struct {
	Peers, Videos, Seeks int
	// Gap is the mean time between arrivals, and Length that of a video.
	Gap, Length time.Duration
	// Watch is how long a viewer plays before it seeks or stops; 0 is to the end.
	Watch time.Duration
	// Duration is how long new viewings are measured, once caches are warm.
	Duration time.Duration
	RTT      time.Duration
	// Block is the playing time of a block; 0 is the node's own size.
	Block   time.Duration
	Bitrate unit.Rate
	// Uplink and Downlink replace the scenario's mix of peers, unless they are 0.
	Uplink, Downlink unit.Rate
	OriginUplink     unit.Rate
	// Cache is in bytes, unless CacheShare gives it as a share of one video.
	Cache      unit.Bytes
	CacheShare float64
	// Churn is the share of peers that go without notice.
	Churn float64
	// NAT and HardNAT are the shares of peers behind a NAT that keeps ports, and one that draws them.
	NAT, HardNAT float64
	Generous     bool
}

func (s *Settings) cache() unit.Bytes {
	if s.CacheShare != 0 {
		return unit.Bytes(s.CacheShare * float64(s.Bitrate.In(s.Length)))
	}
	return s.Cache
}

// Rates in bytes per second.
const (
	kbit unit.Rate = 1e3 / 8
	mbit unit.Rate = 1e6 / 8
)

const (
	// maxBlocksHeld and maxPeers refuse what no ordinary machine has the memory for.
	maxBlocksHeld = 1e9
	maxPeers      = 200_000
	// minCacheBlocks is the start buffer, with room to turn round.
	minCacheBlocks = 6
)

// Check returns an error that names the first impossible setting.
func (sc *Scenario) Check(s Settings) error {
	block := max(s.Block, time.Second/unit.StripeBlocks)
	least := max(s.Bitrate.In(max(minCacheBlocks*block, 8*time.Second)), 256*unit.KiB)
	for _, rule := range []struct {
		key  string
		ok   bool
		must string
	}{
		{"peers", s.Peers >= 1 && s.Peers <= maxPeers, fmt.Sprintf("from 1 to %d", maxPeers)},
		{"videos", s.Videos >= 2 && s.Videos <= 100_000, "from 2 to 100000"},
		{"seeks", s.Seeks >= 0 && s.Seeks <= 1000, "from 0 to 1000"},
		{"gap", s.Gap >= 0 && s.Gap <= time.Hour, "at most 1h"},
		{"length", s.Length >= 10*time.Second && s.Length <= 24*time.Hour, "from 10s to 24h"},
		{"watch", s.Watch >= 0 && s.Watch <= s.Length, "no more than length"},
		{"duration", s.Duration >= 10*time.Second && s.Duration <= 24*time.Hour, "from 10s to 24h"},
		{"rtt", s.RTT >= 100*time.Microsecond && s.RTT <= 2*time.Second, "from 0.1ms to 2s"},
		{"block", s.Block >= 0 && s.Block <= 5*time.Second, "at most 5s, which is the hurry zone"},
		{"bitrate", s.Bitrate >= 32*kbit && s.Bitrate <= 200*mbit, "from 32kbit to 200Mbit"},
		{"uplink", s.Uplink == 0 && sc.mixed || s.Uplink >= 8*kbit && s.Uplink <= 1e6*mbit, "from 8kbit to 1Tbit"},
		{"downlink", s.Downlink == 0 || s.Downlink >= 8*kbit && s.Downlink <= 1e6*mbit, "from 8kbit to 1Tbit"},
		{"origin-uplink", s.OriginUplink >= 8*kbit && s.OriginUplink <= 1e6*mbit, "from 8kbit to 1Tbit"},
		{"cache", s.CacheShare >= 0 && s.CacheShare <= 1e6 && s.cache() >= least, fmt.Sprintf("at least %dkB at this bitrate and block", (least+999)/1000)},
		{"churn", s.Churn >= 0 && s.Churn < 1, "a share, at least 0 and below 1"},
		{"nat", s.NAT >= 0 && s.NAT <= 1, "a share, from 0 to 1"},
		{"hard-nat", s.HardNAT >= 0 && s.NAT+s.HardNAT <= 1+1e-9, "a share, at most what nat leaves"},
		{"block", float64(s.Peers)*float64(s.Length/block) <= maxBlocksHeld, "longer for so many peers and so long a video"},
	} {
		if !rule.ok && sc.Reads(rule.key) {
			return fmt.Errorf("%s must be %s", rule.key, rule.must)
		}
	}
	return nil
}
