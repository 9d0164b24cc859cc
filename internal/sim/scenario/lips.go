package scenario

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/tdht-project/tdht/internal/policy/audience"
	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/sim/finder"
	"github.com/tdht-project/tdht/internal/unit"
)

// habits are a column of the LIPS paper's Tables I and II.
type habits struct {
	// sigma is that of lognormal arrivals; with 0 they are exponential.
	sigma float64
	// interactions is the mean for each viewer; of them, pauses and backs are shares.
	interactions, pauses, backs float64
	pause                       time.Duration // the scale of a Weibull
	pauseShape                  float64
	back, forward               time.Duration
	ring                        time.Duration
}

var lipsMix = []class{{0.36, 200 * kbit, 0}, {0.28, 360 * kbit, 0}, {0.25, 600 * kbit, 0}, {0.11, 1000 * kbit, 0}}

func lipsScenarios() []*Scenario {
	scenario := func(name, summary string, length, gap, block time.Duration, h habits) *Scenario {
		full := Settings{
			Peers: 50, Gap: gap, Length: length, Bitrate: 350 * kbit, OriginUplink: 50 * mbit,
			CacheShare: 0.1, RTT: 80 * time.Millisecond, Block: block,
		}
		return &Scenario{
			Name: name, Summary: summary, Schemes: []string{Default, "no-lips", "lips-alone", "random"},
			Full: full, Quick: full, keys: []string{"gap"}, mixed: true, start: h.start,
		}
	}
	return []*Scenario{
		scenario("lips", "LIPS: a short video, small caches, few pauses and jumps", 5*time.Minute, 10*time.Second, 500*time.Millisecond, habits{
			interactions: 1.29, pauses: 0.83, backs: 0.13, pause: 11110 * time.Millisecond, pauseShape: 0.57,
			back: 20 * time.Second, forward: 7 * time.Second, ring: 10 * time.Second,
		}),
		scenario("lips-educational", "LIPS: a lecture, with fewer viewers that pause and jump more", 20*time.Minute, 81550*time.Millisecond, time.Second, habits{
			sigma: 0.95, interactions: 4.74, pauses: 0.57, backs: 0.25, pause: 13 * time.Second, pauseShape: 0.42,
			back: 40 * time.Second, forward: 40 * time.Second, ring: 80 * time.Second,
		}),
	}
}

func (h habits) start(r *run) {
	tracked, blind := r.Scheme == "lips-alone" || r.Scheme == "random", r.Scheme == "no-lips"
	w := r.world(engine.Config{Spread: true, Scheme: engine.Scheme{NoIntroductions: tracked, AnyHolders: blind}})
	dht := finder.NewDHT(w, audience.DefaultRule)
	if w.Discovery, dht.Without.Lifetimes = dht, blind; tracked {
		params := lips.Params{Partners: 4, Ring: h.ring, Rings: 5, Period: 10 * time.Second}
		w.Discovery = &finder.Tracker{World: w, Params: params, Random: r.Scheme == "random"}
	}
	video := w.Publish(w.AddOrigin(r.OriginUplink), r.Length, r.Bitrate)
	var arrival time.Duration
	left := r.Peers
	for i := range r.Peers {
		rng := r.stream(i + 1)
		if h.sigma > 0 {
			arrival += scale(r.Gap, math.Exp(h.sigma*rng.NormFloat64()-h.sigma*h.sigma/2))
		} else {
			arrival += scale(r.Gap, rng.ExpFloat64())
		}
		w.After(arrival, func() {
			v := w.AddPeer(r.host(rng, lipsMix...)).Watch(video, engine.Plan{Ended: func(v *engine.Viewing) {
				v.Node.Leave()
				if left--; left == 0 {
					w.Stop()
				}
			}})
			h.interact(r, v, rng)
		})
	}
	r.until = arrival + r.Length
	r.limit = r.until + 3*r.Length
	r.measure = func(m Metrics) { m["hit_ratio"] = ratio(w.Totals.Hits, w.Totals.Fetched) }
}

// interact schedules a viewer's next pause or jump.
func (h habits) interact(r *run, v *engine.Viewing, rng *rand.Rand) {
	r.w.After(scale(r.Length, rng.ExpFloat64()/h.interactions), func() {
		if v.Closed() {
			return
		}
		switch kind, size := rng.Float64(), rng.ExpFloat64(); {
		case kind < h.pauses:
			v.Pause(true)
			r.w.After(scale(h.pause, math.Pow(size, 1/h.pauseShape)), func() {
				v.Pause(false)
				h.interact(r, v, rng)
			})
			return
		case kind < h.pauses+h.backs:
			v.Seek(v.Position() - unit.MediaTime(scale(h.back, size)))
		default:
			v.Seek(v.Position() + unit.MediaTime(scale(h.forward, size)))
		}
		h.interact(r, v, rng)
	})
}
