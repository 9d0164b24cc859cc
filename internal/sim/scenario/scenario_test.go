package scenario

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/unit"
)

// small returns settings that take a fraction of a second.
func small(sc *Scenario) Settings {
	s := sc.Quick
	s.Peers, s.Videos, s.Duration = min(s.Peers, 12), 30, 2*time.Minute
	switch sc.Name {
	case "novasky", "outage":
		s.Peers, s.Videos, s.Length, s.Duration, s.Block = 100, 100, time.Minute, time.Minute, time.Second
	case "nettube":
		s.Peers, s.Videos = 40, 100
	case "steady", "flash", "churn", "cold", "nat", "homes":
		s.Block = 250 * time.Millisecond
	case "lips-educational":
		s.Peers, s.Length, s.Gap = 10, 5*time.Minute, 10*time.Second
	}
	return s
}

func do(t *testing.T, sc *Scenario, job Job) Metrics {
	t.Helper()
	if err := sc.Check(job.Settings); err != nil {
		t.Fatal(err)
	}
	m, err := sc.Run(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestDefaultsArePossible(t *testing.T) {
	for _, sc := range All() {
		if err := errors.Join(sc.Check(sc.Full), sc.Check(sc.Quick)); err != nil || sc.Schemes[0] != Default {
			t.Errorf("%s, with schemes %v: %v", sc.Name, sc.Schemes, err)
		}
	}
}

func TestEverySchemeRepeatsAndKeepsToItsLinks(t *testing.T) {
	for _, sc := range All() {
		t.Run(sc.Name, func(t *testing.T) {
			t.Parallel()
			var results []Metrics
			for _, scheme := range sc.Schemes {
				var transfers []engine.Transfer
				job := Job{Scheme: scheme, Settings: small(sc), Seed: 1, Trace: func(x engine.Transfer) { transfers = append(transfers, x) }}
				first := do(t, sc, job)
				checkLinks(t, transfers)
				if job.Trace = nil; !maps.Equal(first, do(t, sc, job)) {
					t.Errorf("%s: one seed gave two results", scheme)
				}
				if job.Seed++; scheme == Default && maps.Equal(first, do(t, sc, job)) {
					t.Error("two seeds gave one result")
				}
				if share, continuity := first["origin_share"], first["continuity"]; (share == 0) != (sc.Name == "outage") || share > 1 || continuity < 0.5 || continuity > 1 {
					t.Errorf("%s: %v", scheme, first)
				}
				if slices.ContainsFunc(results, func(m Metrics) bool { return maps.Equal(m, first) }) {
					t.Errorf("%s is no different from an earlier scheme", scheme)
				}
				results = append(results, first)
			}
		})
	}
}

// checkLinks works out from arrivals alone whether any link moved more, in any
// span of time, than it can.
func checkLinks(t *testing.T, transfers []engine.Transfer) {
	t.Helper()
	if len(transfers) == 0 {
		t.Fatal("nothing was transferred")
	}
	up, down := map[*engine.Node]unit.Instant{}, map[*engine.Node][]engine.Transfer{}
	for _, x := range transfers {
		if x.Arrived <= x.Left {
			t.Fatalf("no delay: %+v", x)
		}
		down[x.To] = append(down[x.To], x)
	}
	slices.SortStableFunc(transfers, func(a, b engine.Transfer) int { return cmp.Compare(a.Left, b.Left) })
	for _, x := range transfers {
		if x.Size == 0 {
			continue
		}
		// An uplink must have started on a piece no earlier than it finished the one before.
		began := x.Left.Add(time.Microsecond - x.From.Uplink.Time(unit.Bytes(float64(x.Size)*engine.Overhead)))
		if began < max(up[x.From], x.Queued) {
			t.Fatalf("the uplink of node %d is too fast for %+v", x.From.ID, x)
		}
		up[x.From] = x.Left
	}
	// A downlink must have had the time for any run of the pieces that it took.
	for n, in := range down {
		for i := 0; i < len(in) && n.Downlink > 0; i++ {
			from, size := in[i].Queued, unit.Bytes(0)
			for _, x := range in[i:min(i+50, len(in))] {
				from, size = min(from, x.Queued), size+x.Size
				if float64(size)*engine.Overhead > float64(n.Downlink.In(x.Arrived.Sub(from))+1) {
					t.Fatalf("node %d took %d bytes from %v to %v at %v B/s", n.ID, size, from, x.Arrived, n.Downlink)
				}
			}
		}
	}
}

// Each paper's idea must show against its baseline, where the evaluation says that it does.
func TestIdeasPay(t *testing.T) {
	for _, c := range []struct {
		scenario, metric, lower, higher string
		peers                           int
	}{
		{"temporal", "server_stress", Default, "vmesh", 64},
		{"lips", "hit_ratio", "random", "lips-alone", 50},
		{"codas", "origin_share", Default, "blind", 30},
		{"codas", "continuity", "restricted", Default, 30},
		{"outage", "continuity", "no-coding", Default, 60},
		{"nettube", "origin_load", "no-prefetch", "pa-vod", 100},
		{"nettube", "start_mean_s", Default, "no-prefetch", 100},
	} {
		t.Run(c.scenario+"/"+c.metric, func(t *testing.T) {
			t.Parallel()
			sc, err := Find(c.scenario)
			if err != nil {
				t.Fatal(err)
			}
			s := small(sc)
			s.Peers = c.peers
			lower, higher := do(t, sc, Job{Scheme: c.lower, Settings: s, Seed: 1})[c.metric], do(t, sc, Job{Scheme: c.higher, Settings: s, Seed: 1})[c.metric]
			if lower >= higher {
				t.Errorf("%s has %v, and %s has %v", c.lower, lower, c.higher, higher)
			}
		})
	}
}

func TestRowsPlayThroughAMovingWindow(t *testing.T) {
	sc := novasky()
	s := sc.Quick
	s.Peers, s.Videos, s.Length, s.CacheShare, s.Churn = 30, 20, time.Minute, 0.5, 0.9
	if m := do(t, sc, Job{Scheme: Default, Settings: s, Seed: 1}); m["coded_share"] == 0 || m["continuity"] < 0.95 {
		t.Error(m)
	}
}

func TestRunStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	sc := temporalDHT()
	_, err := sc.Run(ctx, Job{Scheme: Default, Settings: sc.Full, Seed: 1, Progress: func(float64) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
