package scenario

import (
	"math"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/audience"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/sim/finder"
	"github.com/tdht-project/tdht/internal/unit"
)

// wanbench returns the scenarios that real nodes are measured on, with the same
// player, and for a seed the same departures and jumps.
func wanbench() (all []*Scenario) {
	add := func(name, summary string, lines viewers, change func(*Settings)) {
		s := Settings{
			Peers: 20, Length: time.Minute, Bitrate: 2 * mbit, Uplink: 5 * mbit, OriginUplink: 50 * mbit,
			RTT: 50 * time.Millisecond, Cache: 2 * unit.GiB,
		}
		change(&s)
		all = append(all, &Scenario{
			Name: name, Summary: summary, Schemes: []string{Default}, Full: s, Quick: s,
			keys: []string{"gap", "churn", "watch", "seeks", "nat", "hard-nat"}, start: lines.start,
		})
	}
	add("steady", "one video; a viewer comes every two seconds", viewers{}, func(s *Settings) { s.Gap = 2 * time.Second })
	add("flash", "one video; all viewers come at once", viewers{}, func(*Settings) {})
	add("churn", "a weak origin, and viewers that vanish", viewers{}, func(s *Settings) { s.Gap, s.OriginUplink, s.Churn = time.Second, 8*mbit, 0.3 })
	add("cold", "a few viewers that jump about a long video", viewers{}, func(s *Settings) {
		s.Peers, s.Gap, s.Watch, s.Seeks, s.Length, s.Bitrate = 5, 6*time.Second, 2*time.Second, 6, 10*time.Minute, 4*mbit
	})
	add("nat", "viewers behind NAT, a fifth of which cannot be punched", viewers{}, func(s *Settings) { s.Gap, s.NAT, s.HardNAT = 2*time.Second, 0.8, 0.2 })
	add("homes", "viewers behind NAT on lines that differ, who leave when done", viewers{differ: true, leave: true}, func(s *Settings) {
		s.Gap, s.NAT, s.HardNAT, s.Uplink, s.Downlink, s.OriginUplink = 2*time.Second, 0.65, 0.15, 8*mbit, 50*mbit, 20*mbit
	})
	return all
}

// viewers says whether uplinks and delays differ, and whether a node stops with its player.
type viewers struct{ differ, leave bool }

// hosts deals out the same equipment for every seed, in another order.
func (c viewers) hosts(r *run) []engine.Host {
	rng, hosts := r.stream(-1), make([]engine.Host, r.Peers)
	byNAT, byRate := rng.Perm(r.Peers), rng.Perm(r.Peers)
	rank := func(place int) float64 { return (float64(place) + 0.5) / float64(r.Peers) }
	for i := range hosts {
		h := engine.Host{Uplink: r.Uplink, Downlink: r.Downlink, Cache: r.cache()}
		switch share := rank(byNAT[i]); {
		case share < r.NAT:
			h.Reach = unit.ReachNAT
		case share < r.NAT+r.HardNAT:
			h.Reach = unit.ReachHardNAT
		}
		if c.differ { // by a factor of 16, around the same mean
			h.Uplink *= unit.Rate(math.Pow(16, rank(byRate[i])) * math.Log(16) / 15)
		}
		hosts[i] = h
	}
	return hosts
}

func (c viewers) start(r *run) {
	const (
		buffer    = 2 * time.Second
		readAhead = 30 * time.Second
		afterJump = 500 * time.Millisecond
		// Processes that are started together do not begin in the same instant.
		jitter = 10 * time.Millisecond
		// launch is what the play command and the nodes' computing add to a start. It is
		// fitted to cold, where the network is idle.
		launch = 40 * time.Millisecond
	)
	w := r.world(engine.Config{ReadAhead: readAhead, Spread: c.differ})
	dht := finder.NewDHT(w, audience.DefaultRule)
	w.Discovery = dht
	video := w.Publish(w.AddOrigin(r.OriginUplink), r.Length, r.Bitrate)
	watch := r.Watch
	if watch == 0 {
		watch = r.Length
	}
	leavers := r.stream(0).Perm(r.Peers)[:int(r.Churn*float64(r.Peers))]
	slices.Sort(leavers)
	left := r.Peers - len(leavers)
	for i, host := range c.hosts(r) {
		_, leaves := slices.BinarySearch(leavers, i)
		n, rng := w.AddPeer(host), r.stream(i+1)
		w.After(time.Duration(i)*r.Gap+scale(jitter, w.Rand().Float64()), func() {
			if leaves {
				w.After(scale(r.Length, 0.1+0.4*rng.Float64()), n.Vanish)
			}
			// Each stretch ends when its last byte has been read.
			jumps, began := 0, w.Now()
			var next func(v *engine.Viewing)
			next = func(v *engine.Viewing) {
				if jumps++; jumps > r.Seeks {
					if v.Close(); c.leave {
						w.After(began.Add(watch).Sub(w.Now()), n.Leave) // once it has played what it read
					}
					if !leaves {
						if left--; left == 0 {
							w.Stop()
						}
					}
					return
				}
				jump := func() {
					to := unit.MediaTime(scale(r.Length-buffer, rng.Float64()))
					v.Seek(to)
					v.WhenRead(to+unit.MediaTime(buffer), next)
				}
				if jumps == 1 {
					jump()
				} else {
					w.After(afterJump, jump)
				}
			}
			n.Watch(video, engine.Plan{Uncounted: leaves, Waited: launch}).WhenRead(unit.MediaTime(watch), next)
		})
	}
	r.until = time.Duration(r.Peers)*r.Gap + watch + time.Duration(r.Seeks)*buffer
	r.limit = r.until + 2*watch + 30*time.Second
	r.measure = func(m Metrics) {
		m["origin_copies"] = engine.Overhead * ratio(w.Totals.OriginSent, video.Layout.Size)
		m["wire_copies"] = engine.Overhead * ratio(w.Totals.Sent, video.Layout.Size)
		m["failed"] = float64(left)
		m["connections_lost"] = float64(w.Totals.Refused + w.Totals.Displaced)
		m["hottest_key_per_s"] = float64(dht.Hottest) / time.Minute.Seconds()
	}
}
