package node

import (
	"fmt"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/tdht-project/tdht/internal/transfer"
)

// startMetrics registers the node's collectors until it closes. No label names a
// video or a peer, so a scrape does not tell what anyone watches.
func (n *Node) startMetrics() error {
	registry := n.cfg.Metrics
	if registry == nil {
		return nil
	}
	starts := prometheus.NewHistogram(prometheus.HistogramOpts{
		Name: "tdht_start_seconds", Help: "Time from opening or seeking to a full start-up buffer.",
		Buckets: prometheus.ExponentialBuckets(0.025, 2, 11),
	})
	n.engine.Observe(func(s *transfer.Swarm, ev transfer.Event) {
		if ev == transfer.Started {
			starts.Observe(s.View().Wait.Seconds())
		}
	})
	for _, c := range []prometheus.Collector{starts, &statusCollector{n}} {
		if err := registry.Register(c); err != nil {
			return fmt.Errorf("cannot register metrics (%w): give each node a Config.Metrics of its own", err)
		}
		n.onClose(func() error { registry.Unregister(c); return nil })
	}
	return nil
}

// statusCollector reads the same counters as Status, at each scrape.
type statusCollector struct{ n *Node }

func (c *statusCollector) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(c, out) }

func (c *statusCollector) Collect(out chan<- prometheus.Metric) {
	// family returns a function that sends one sample, given a value for each label.
	family := func(kind prometheus.ValueType, name, help string, labels ...string) func(int64, ...string) {
		desc := prometheus.NewDesc("tdht_"+name, help, labels, nil)
		return func(v int64, values ...string) {
			out <- prometheus.MustNewConstMetric(desc, kind, float64(v), values...)
		}
	}
	const counter, gauge = prometheus.CounterValue, prometheus.GaugeValue
	n := c.n
	s := n.Status()

	received := family(counter, "received_bytes_total", "Video received, by where it came from.", "source")
	received(s.Bytes.FromOrigin, "origin")
	received(max(s.Bytes.FromPeers-s.Bytes.Coded, 0), "peers")
	received(s.Bytes.Coded, "coded")
	family(counter, "uploaded_bytes_total", "Video sent, pushed or relayed.")(s.Bytes.Uploaded)
	family(counter, "relayed_bytes_total", "Traffic carried as a relay.")(n.net.Relayed())
	family(counter, "rejected_bytes_total", "Video that failed verification.")(s.Bytes.Rejected)
	family(counter, "duplicate_bytes_total", "Video that arrived twice.")(s.Bytes.Duplicate)
	family(counter, "stalls_total", "Times that playback ran out of data.")(n.engine.Counters.Stalls.Load())
	family(counter, "bans_total", "Peers banned for sending wrong data.")(n.engine.Counters.Bans.Load())

	d := s.Discovery
	family(counter, "lookups_total", "Searches of the DHT.")(d.Lookups)
	family(counter, "lookup_queries_total", "Messages sent for those searches.")(d.Queries)
	family(counter, "record_updates_total", "Copies of this node's records sent to keepers.")(d.Updates)
	family(gauge, "records_kept", "DHT records kept for others.")(int64(d.Kept))
	gossip := family(counter, "gossip_messages_total", "Viewers' announcements.", "direction")
	gossip(d.GossipSent, "sent")
	gossip(d.GossipReceived, "received")
	dropped := family(counter, "dropped_messages_total", "Records and gossip refused.", "cause")
	dropped(d.Dropped.Forged, "forged")
	dropped(d.Dropped.Malformed, "malformed")
	dropped(d.Dropped.Replayed, "replayed")
	dropped(d.Dropped.Expired, "expired")
	dropped(d.Dropped.Oversized, "oversized")
	dropped(d.Dropped.OverLimit, "over_limit")

	family(gauge, "cache_bytes", "Disk space used by the cache.")(s.CacheBytes)
	family(gauge, "cache_limit_bytes", "Limit on the cache.")(s.CacheSize)
	family(gauge, "peers", "Connected tdht nodes.")(int64(s.Peers))
	family(gauge, "partners", "Peers being fetched from, counted once for each video.")(int64(len(s.Partners)))
	family(gauge, "reachability", "1 for the state that status reports.", "state")(1, s.Reachability.State)

	held := map[State]int64{}
	for _, v := range n.store.Videos() {
		held[State(v.State())]++
	}
	videos := family(gauge, "videos", "Videos held, by state.", "state")
	for _, state := range []State{StateOrigin, StatePinned, StateCached, StatePartial, StateCoded, StatePrefix} {
		videos(held[state], string(state))
	}
}
