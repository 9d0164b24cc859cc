package scenario

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/audience"
	"github.com/tdht-project/tdht/internal/policy/prefetch"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/sim/finder"
	"github.com/tdht-project/tdht/internal/unit"
)

// CODAS and NetTube share a workload: peers come, watch short clips one after
// another, and stay for a Weibull time. The papers give its scale no unit; only
// minutes let eight arrivals a second reach their 12,000 peers.
const (
	stayScale = 108 * time.Minute
	stayShape = 0.553
	// filling is how long the arrivals of a whole population take.
	filling = 1500 * time.Second

	// A related list has 20 videos, most from among the 40 nearest on a ring. The
	// lists of related videos then overlap by 0.3, as in NetTube's crawl.
	relatedCount = 20
	nearby       = 20
	farShare     = 0.1
	// A first video is one of the most popular seventieth: 100 of NetTube's 6,951.
	frontPage = 70
)

func clipSettings() Settings {
	return Settings{
		Length: 200 * time.Second, Bitrate: 384 * kbit, OriginUplink: 100 * mbit, Cache: 2 * unit.GiB,
		RTT: 80 * time.Millisecond, Duration: 4 * time.Minute,
	}
}

func codas() *Scenario {
	full := clipSettings()
	full.Peers, full.Videos, full.Block = 380, 500, 500*time.Millisecond
	quick := full
	quick.Peers, quick.Videos = 100, 100
	return &Scenario{
		Name: "codas", Summary: "CODAS: short clips on slow links, and when the origin steps in",
		Schemes: []string{Default, "no-deadlines", "blind", "restricted", "ppva"},
		Full:    full, Quick: quick, keys: []string{"videos", "duration", "churn"}, mixed: true, start: startCODAS,
	}
}

func startCODAS(r *run) {
	w := r.world(engine.Config{Spread: true, Scheme: map[string]engine.Scheme{
		"blind": {Origin: engine.Blind}, "restricted": {Origin: engine.Restricted},
		"no-deadlines": {NoUrgency: true}, "ppva": {NoUrgency: true, Ahead: time.Minute},
	}[r.Scheme]})
	w.Discovery = finder.NewDHT(w, audience.DefaultRule)
	videos, popularity := r.publishClips(), newZipf(r.Videos)
	r.browse(clips{
		mix:   []class{{0.2, 16e3, 96e3}, {0.2, 32e3, 192e3}, {0.6, 96e3, 384e3}},
		draw:  func(_ *engine.Video, rng *rand.Rand) *engine.Video { return videos[popularity.draw(rng)] },
		watch: (*engine.Node).Watch, leave: func(*engine.Node) {},
	})
	r.measure = func(Metrics) {}
}

func netTube() *Scenario {
	full := clipSettings()
	full.Peers, full.Videos, full.Block = 12000, 6951, 4*time.Second
	full.Duration = 3 * time.Minute
	quick := full
	quick.Peers, quick.Videos, quick.Block = 380, 500, 2*time.Second
	return &Scenario{
		Name: "nettube", Summary: "NetTube: viewers follow related clips, with caches and prefetching",
		Schemes: []string{Default, "no-prefetch", "pa-vod"},
		Full:    full, Quick: quick, keys: []string{"videos", "duration", "churn"}, mixed: true, start: startNetTube,
	}
}

func startNetTube(r *run) {
	w := r.world(engine.Config{Spread: true, Scheme: engine.Scheme{NoCache: r.Scheme == "pa-vod"}})
	w.Discovery = finder.NewDHT(w, audience.DefaultRule)
	videos := r.publishClips()
	lists, rank := relate(videos, r.stream(-2)), newZipf(relatedCount)
	quota := 0
	if r.Scheme == Default {
		quota = prefetch.Default
	}
	overlay := finder.NewOverlay(w, func(v *engine.Video) []*engine.Video { return lists[v.ID] }, quota)
	c := clips{
		mix: []class{{0.214, 128 * kbit, 768 * kbit}, {0.233, 384 * kbit, 1536 * kbit}, {0.553, 768 * kbit, 3072 * kbit}},
		draw: func(last *engine.Video, rng *rand.Rand) *engine.Video {
			if last == nil {
				return videos[rng.IntN((len(videos)+frontPage-1)/frontPage)*frontPage]
			}
			return lists[last.ID][rank[:len(lists[last.ID])].draw(rng)]
		},
		watch: overlay.Watch, leave: overlay.Leave,
	}
	if r.Scheme == "pa-vod" {
		c.watch = (*engine.Node).Watch
	}
	r.browse(c)
	r.measure = func(m Metrics) {
		if r.Scheme != "pa-vod" {
			m["search_hits"] = ratio(overlay.Found, overlay.Searches)
		}
		if quota > 0 {
			m["prefetch_hits"] = ratio(overlay.Hits, overlay.Followed)
			m["prefetch_share"] = ratio(overlay.Prefetched, w.Totals.Received)
		}
	}
}

// publishClips gives each video a publisher of its own, and a lognormal length.
func (r *run) publishClips() []*engine.Video {
	const sigma = 0.7
	videos, rng := make([]*engine.Video, r.Videos), r.stream(-1)
	for i := range videos {
		length := scale(r.Length, min(max(math.Exp(sigma*rng.NormFloat64()-sigma*sigma/2), 0.1), 3.5))
		videos[i] = r.w.Publish(r.w.AddOrigin(r.OriginUplink), length, r.Bitrate)
	}
	return videos
}

func relate(videos []*engine.Video, rng *rand.Rand) [][]*engine.Video {
	n := len(videos)
	lists := make([][]*engine.Video, n)
	for i := range lists {
		for len(lists[i]) < min(relatedCount, n-1) {
			other := ((i+rng.IntN(2*nearby+1)-nearby)%n + n) % n
			if rng.Float64() < farShare {
				other = rng.IntN(n)
			}
			if other != i && !slices.Contains(lists[i], videos[other]) {
				lists[i] = append(lists[i], videos[other])
			}
		}
	}
	return lists
}

// clips is how a scenario's peers are equipped, and how they choose and open videos.
type clips struct {
	mix   []class
	draw  func(last *engine.Video, rng *rand.Rand) *engine.Video
	watch func(*engine.Node, *engine.Video, engine.Plan) *engine.Viewing
	leave func(*engine.Node)
}

// browse lets peers come until there are enough, and then measures.
func (r *run) browse(c clips) {
	w, arrivals := r.w, 0
	cohort := r.newCohort()
	var arrive func()
	arrive = func() {
		arrivals++
		rng := r.stream(arrivals)
		w.After(scale(filling, rng.ExpFloat64()/float64(r.Peers)), arrive)
		if w.History() && w.Online() >= r.Peers {
			cohort.begin()
		}
		if cohort.closed {
			return
		}
		n := w.AddPeer(r.host(rng, c.mix...))
		until, depart := w.Now().Add(scale(stayScale, math.Pow(rng.ExpFloat64(), 1/stayShape))), r.departure(n, rng)
		var seen []*engine.Video
		var next func(last *engine.Video)
		next = func(last *engine.Video) {
			video := c.draw(last, rng)
			for try := 0; try < relatedCount && slices.Contains(seen, video); try++ {
				video = c.draw(last, rng)
			}
			seen = append(seen, video)
			c.watch(n, video, cohort.plan(func() {
				if w.Now() >= until {
					c.leave(n)
					depart()
				} else if !cohort.closed {
					next(video)
				}
			}))
		}
		next(nil)
	}
	w.After(0, arrive)
	r.from, r.until = filling, filling+r.Duration+r.Length
}
