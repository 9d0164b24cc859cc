package scenario

import (
	"math/rand/v2"
	"time"

	"github.com/tdht-project/tdht/internal/policy/audience"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/sim/finder"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// The paper's segment lasts a minute and the node's ten seconds, so every time in
// its workload is a sixth: the same 128 segments, and 30 of them to a lifetime.
const (
	paperMinute = temporal.SegmentLength
	lifetime    = 30 * paperMinute
	session     = 120 * paperMinute
	// The cache is the paper's k = 5 dynamic and b = 4 static segments. VMesh does
	// best with six of them stored, and the rest as its playback buffer.
	cachedSegments = 5 + 4
	meshSegments   = 6
)

func temporalDHT() *Scenario {
	full := Settings{
		Peers: 4096, Gap: paperMinute / 60, Length: 128 * paperMinute, Bitrate: 500 * kbit, Downlink: 4 * mbit, OriginUplink: 500 * mbit,
		Cache: (500 * kbit).In(cachedSegments * paperMinute), RTT: 80 * time.Millisecond, Block: 2 * time.Second,
	}
	quick := full
	quick.Peers = 128
	return &Scenario{
		Name: "temporal", Summary: "Temporal-DHT: one long video, small caches and much seeking",
		Schemes: []string{Default, "no-temporal", "no-popularity", "square-root", "proportional", "vmesh"},
		Full:    full, Quick: quick, keys: []string{"gap", "churn"}, mixed: true, start: startTemporal,
	}
}

func startTemporal(r *run) {
	w := r.world(engine.Config{Spread: true, Scheme: engine.Scheme{KeptOnly: r.Scheme == "vmesh"}})
	video := w.Publish(w.AddOrigin(r.OriginUplink), r.Length, r.Bitrate)
	segments := int((r.Length + temporal.SegmentLength - 1) / temporal.SegmentLength)
	zipf, order := newZipf(segments), r.stream(0).Perm(segments)
	popular := func(rng *rand.Rand) unit.MediaTime {
		return unit.MediaTime(temporal.Segment(order[zipf.draw(rng)]).Start())
	}
	anywhere := func(rng *rand.Rand) unit.MediaTime { return unit.MediaTime(scale(r.Length, rng.Float64())) }

	var traffic *finder.Traffic
	if r.Scheme == "vmesh" {
		stored := int(r.cache() * meshSegments / cachedSegments / r.Bitrate.In(temporal.SegmentLength))
		mesh := finder.NewVMesh(w, demand(zipf, order), stored)
		w.Discovery, traffic = mesh, &mesh.Traffic
	} else {
		rule, other := map[string]temporal.Rule{"square-root": temporal.SquareRoot, "proportional": temporal.Proportional}[r.Scheme]
		if !other {
			rule = audience.DefaultRule
		}
		dht := finder.NewDHT(w, rule)
		dht.Without = finder.Ideas{Positions: r.Scheme == "no-temporal", Popularity: r.Scheme == "no-popularity"}
		w.Discovery, traffic = dht, &dht.Traffic
	}

	var arrival time.Duration
	peak := 0
	for i := range r.Peers {
		rng := r.stream(i + 1)
		arrival += scale(r.Gap, rng.ExpFloat64())
		w.After(arrival, func() {
			host := r.host(rng, class{1, (500 + 500*unit.Rate(rng.Float64())) * kbit, 0})
			n, life := w.AddPeer(host), scale(lifetime, rng.ExpFloat64())
			peak = max(peak, w.Online())
			w.After(life, r.departure(n, rng))
			// Half follow popularity throughout. The others scan the video, and then play on.
			where, jumps := popular, []time.Duration(nil)
			if i%2 == 0 {
				for at := scale(zipfStretch, rng.ExpFloat64()); at < life; at += scale(zipfStretch, rng.ExpFloat64()) {
					jumps = append(jumps, at)
				}
			} else {
				where = anywhere
				for range 6 + rng.IntN(2) {
					jumps = append(jumps, scale(paperMinute, 1+9*rng.Float64()))
				}
			}
			plan := engine.Plan{Ended: func(v *engine.Viewing) { v.Seek(where(rng)) }}
			if i%2 == 0 {
				plan.From = where(rng)
			}
			v := n.Watch(video, plan)
			for _, at := range jumps {
				to := where(rng)
				w.After(at, func() { v.Seek(to) })
			}
		})
	}
	r.until = max(session, arrival+session/3)
	r.limit = r.until
	r.measure = func(m Metrics) {
		seconds := r.limit.Seconds()
		m["peak_viewers"] = float64(peak)
		m["server_stress"] = float64(w.Totals.FromOrigin) / float64(r.Bitrate) / seconds
		m["lookup_messages_per_s"] = float64(traffic.LookupMessages) / seconds
		m["record_messages_per_s"] = float64(traffic.PublishedMessages) / seconds
		m["keys_per_lookup"] = ratio(traffic.Keys, traffic.Lookups)
		m["records_refused"] = ratio(traffic.Refused, traffic.Records)
	}
}

// zipfStretch is how long a viewer that follows popularity plays between jumps.
// The paper does not say; this is the length of its dynamic buffer.
const zipfStretch = 5 * paperMinute

// demand returns how often each segment is played: by those who jump to it or
// shortly before it, and by as many who play evenly.
func demand(z zipf, order []int) []float64 {
	stays := 1 - float64(temporal.SegmentLength)/float64(zipfStretch)
	weights := make([]float64, len(order))
	for rank, c := range order {
		weights[c] = z.share(rank) * (1 - stays)
	}
	for c := 1; c < len(weights); c++ {
		weights[c] += weights[c-1] * stays
	}
	for c := range weights {
		weights[c] += 1 / float64(len(weights))
	}
	return weights
}
