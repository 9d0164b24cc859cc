package scenario

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/audience"
	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/policy/push"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/sim/finder"
	"github.com/tdht-project/tdht/internal/unit"
)

// Novasky's trace is not public. From the paper come the peers, the videos, the
// bitrate, m = 0.1, and a cache of 2 GB, which holds three films of 90 minutes.
// Films and caches are both a fifteenth of that here.
const (
	// A peer rests between films for this many times a film's length.
	restFactor = 3
	// History lasts so many films and rests: twice a peer's life at m = 0.1.
	historyRounds = 20
	// volunteered is the part of each cache that is offered for pushed rows.
	volunteered = 4
	// An origin does a round of pushes every pushEvery, among so many volunteers.
	pushEvery = 30 * time.Second
	surveyed  = 48
)

var novaskyMix = []class{{1. / 3, 512 * kbit, 8 * mbit}, {1. / 3, 1 * mbit, 8 * mbit}, {1. / 3, 2 * mbit, 8 * mbit}}

func novasky() *Scenario {
	full := Settings{
		Peers: 2500, Videos: 1000, Length: 6 * time.Minute, Bitrate: 1 * mbit, OriginUplink: 50 * mbit, CacheShare: 3.2,
		Churn: 0.1, RTT: 80 * time.Millisecond, Duration: 2 * time.Minute,
		// Rows play a stripe at a time, so long blocks would count against coding alone.
		Block: 250 * time.Millisecond,
	}
	quick := full
	quick.Peers, quick.Videos = 500, 200
	return &Scenario{
		Name: "novasky", Summary: "Novasky: a library of films, coded caches and rows that origins push",
		Schemes: []string{Default, "no-coding", "no-push", "passive"},
		Full:    full, Quick: quick, keys: []string{"videos", "duration", "churn"}, mixed: true, start: func(r *run) { startNovasky(r) },
	}
}

// outage is novasky's library at the moment that it loses every origin, and a share
// of its peers with them.
func outage() *Scenario {
	sc := novasky()
	sc.Name, sc.Summary, sc.Schemes = "outage", "Novasky's library once its origins have gone, and some of its peers", sc.Schemes[:3]
	sc.start = func(r *run) {
		l := startNovasky(r)
		r.w.After(r.from, func() {
			for _, f := range l.films {
				f.Origin.Vanish()
			}
			for _, seat := range r.stream(0).Perm(r.Peers)[:int(r.Churn*float64(r.Peers))] {
				l.seats[seat].Vanish()
			}
		})
		r.limit = r.until + r.Length/2
		r.measure = func(m Metrics) {
			m["unfinished_share"] = ratio(l.cohort.open, l.cohort.begun)
			m["coded_share"] = ratio(r.w.Totals.Coded, r.w.Totals.Received)
		}
	}
	return sc
}

// library is the state of a novasky run.
type library struct {
	*run
	cohort *cohort
	coding bool
	films  []*film
	seats  []*engine.Node // the peers that are up
}

// film is a video, and what its origin knows.
type film struct {
	*engine.Video
	facts   push.Video
	policy  push.Policy
	placed  []placed
	pending int
}

type placed struct {
	holding *engine.Holding
	row     unit.Row
}

func startNovasky(r *run) *library {
	l := &library{run: r, coding: r.Scheme == Default || r.Scheme == "no-push", seats: make([]*engine.Node, r.Peers)}
	w := r.world(engine.Config{Spread: true, Scheme: engine.Scheme{NoCoding: !l.coding}})
	w.Discovery, l.cohort = finder.NewDHT(w, audience.DefaultRule), r.newCohort()
	pushing := r.Scheme == Default || r.Scheme == "no-coding"
	for range r.Videos {
		f := &film{Video: w.Publish(w.AddOrigin(r.OriginUplink), r.Length, r.Bitrate), policy: push.Default()}
		f.facts.Bitrate, l.films = r.Bitrate, append(l.films, f)
		if pushing {
			w.After(scale(pushEvery, w.Rand().Float64()), func() { l.round(f) })
		}
	}
	popularity := newZipf(r.Videos)
	for seat := range l.seats {
		rng := r.stream(seat + 1)
		join := func() {
			host := r.host(rng, novaskyMix...)
			if pushing {
				host.Volunteer = host.Cache / volunteered
			}
			l.seats[seat] = w.AddPeer(host)
		}
		var rest func()
		rest = func() {
			w.After(scale(restFactor*r.Length, rng.ExpFloat64()), func() {
				if l.cohort.closed || !l.seats[seat].Up() {
					return
				}
				f, n := l.films[popularity.draw(rng)], l.seats[seat]
				f.facts.Demand.Add(w.Now(), 1)
				f.policy.ObserveUplink(n.Uplink)
				n.Watch(f.Video, l.cohort.plan(func() {
					if rng.Float64() < r.Churn {
						n.Vanish()
						join()
					}
					rest()
				}))
			})
		}
		join()
		rest()
	}
	r.from = historyRounds * (1 + restFactor) * r.Length
	r.until = r.from + r.Duration + r.Length
	w.After(r.from, l.cohort.begin)
	r.measure = func(m Metrics) {
		t := &w.Totals
		m["origin_mbit_per_s"] = float64(t.FromOrigin) / float64(mbit) / r.Duration.Seconds()
		m["pushed_share"] = ratio(t.Pushed, t.Received)
		m["coded_share"] = ratio(t.Coded, t.Received)
	}
	return l
}

// round is one turn of the push policy at a film's origin.
func (l *library) round(f *film) {
	if l.cohort.closed || !f.Origin.Up() {
		return
	}
	w := l.w
	w.After(pushEvery, func() { l.round(f) })
	f.placed = slices.DeleteFunc(f.placed, func(p placed) bool { return p.holding.Forgotten() })
	f.facts.Rows = len(f.placed) + f.pending
	f.facts.Cached = ratio(max(f.Held-unit.Bytes(len(f.placed))*f.Layout.RowSize(), 0), f.Layout.Size)
	_, rows := f.policy.Next(w.Now(), []push.Video{f.facts}, f.Origin.Idle())
	if rows == 0 {
		return
	}
	f.policy.Pushed(w.Now(), &f.facts)
	var uses [unit.StripeBlocks]int
	for _, p := range f.placed {
		uses[p.row%unit.StripeBlocks]++
	}
	for _, id := range push.Place(rows, f.Layout.RowSize(), l.survey(f), w.Rand()) {
		to, row := w.Node(id), evict.RandomRow(w.Rand())
		if !l.coding { // the best that can be done without: the original row that is rarest
			row = unit.Row(slices.Index(uses[:], slices.Min(uses[:])))
			uses[row]++
		}
		f.pending++
		w.Push(f.Video, row, to, func(stored bool) {
			if f.pending--; stored {
				f.placed = append(f.placed, placed{to.Holding(f.Video), row})
			}
		})
	}
}

// survey returns a sample of the volunteers that hold nothing of a film.
func (l *library) survey(f *film) (volunteers []push.Volunteer) {
	first := l.w.Rand().IntN(len(l.seats))
	for i := range min(surveyed, len(l.seats)) {
		n := l.seats[(first+i)%len(l.seats)]
		if n.Holding(f.Video) == nil {
			volunteers = append(volunteers, push.Volunteer{Peer: n.ID, Room: n.Volunteer - n.Volunteered(), Uptime: l.w.Now().Sub(n.Joined)})
		}
	}
	return volunteers
}
