// Package scenario holds the simulator's workloads, and the schemes that each compares.
//
// A baseline is the node with one idea taken out, so that it keeps every other
// strength. All schemes of a seed meet the same arrivals, bandwidths and choices.
package scenario

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/unit"
)

// Default is the scheme that has the node's default policies.
const Default = "tdht"

// Scenario is a workload.
type Scenario struct {
	Name, Summary string
	// Schemes starts with Default.
	Schemes []string
	// Full and Quick are its settings, without and with --quick.
	Full, Quick Settings

	keys  []string // beyond the common ones
	mixed bool     // it has a mix of uplinks of its own
	start func(*run)
}

// All returns the scenarios: those of the papers, then those of wanbench.
func All() []*Scenario {
	return slices.Concat([]*Scenario{temporalDHT()}, lipsScenarios(), []*Scenario{codas(), novasky(), outage(), netTube()}, wanbench())
}

// Find returns the scenario of that name, in any case.
func Find(name string) (*Scenario, error) {
	var names []string
	for _, sc := range All() {
		if strings.EqualFold(sc.Name, strings.TrimSpace(name)) {
			return sc, nil
		}
		names = append(names, sc.Name)
	}
	return nil, fmt.Errorf("unknown scenario %.80q; choose one of %s", name, strings.Join(names, ", "))
}

// Keys returns the names of the settings that the scenario reads.
func (sc *Scenario) Keys() []string {
	return append([]string{"peers", "length", "bitrate", "uplink", "downlink", "origin-uplink", "origin-policy", "cache", "rtt", "block"}, sc.keys...)
}

// Reads reports whether key is one of Keys.
func (sc *Scenario) Reads(key string) bool { return slices.Contains(sc.Keys(), key) }

// Metrics are the figures of one run, by name.
type Metrics map[string]float64

// Job is one run of a scenario.
type Job struct {
	Scheme   string
	Settings Settings
	Seed     uint64
	// Progress, if set, is told the share that is done.
	Progress func(done float64)
	// Trace, if set, sees every transfer.
	Trace func(engine.Transfer)
}

// run is a job in progress.
type run struct {
	Job
	Settings
	w *engine.World
	// Progress is measured from from to about until. The run is cut off at limit, if set.
	from, until, limit time.Duration
	// measure adds the scenario's own figures.
	measure func(Metrics)
}

// Run does a job whose settings have passed Check.
func (sc *Scenario) Run(ctx context.Context, job Job) (Metrics, error) {
	r := &run{Job: job, Settings: job.Settings}
	sc.start(r)
	if r.limit > 0 {
		r.w.After(r.limit, r.w.Stop)
	}
	err := r.w.Run(ctx, func(now unit.Instant) {
		if job.Progress != nil {
			job.Progress(min(max(float64(time.Duration(now)-r.from)/float64(max(r.until-r.from, 1)), 0), 1))
		}
	})
	if err != nil {
		return nil, err
	}
	t := &r.w.Totals
	m := Metrics{
		"origin_share":    ratio(t.FromOrigin, t.Received),
		"origin_load":     ratio(t.FromOrigin, t.Played),
		"continuity":      ratio(t.Watched, t.Watched+t.Stalled),
		"start_mean_s":    mean(t.Starts),
		"start_p50_s":     quantile(t.Starts, 0.5),
		"start_p90_s":     quantile(t.Starts, 0.9),
		"duplicate_share": ratio(t.Duplicate, t.Received),
	}
	if len(t.Seeks) > 0 {
		m["seek_p50_s"] = quantile(t.Seeks, 0.5)
	}
	r.measure(m)
	return m, nil
}

// world creates the run's world.
func (r *run) world(cfg engine.Config) *engine.World {
	cfg.Seed, cfg.RTT, cfg.Block, cfg.Trace = r.Seed, r.RTT, r.Block, r.Trace
	if r.Generous && cfg.Scheme.Origin == engine.Fallback {
		cfg.Scheme.Origin = engine.Generous
	}
	r.w = engine.New(cfg)
	return r.w
}

func ratio[T ~int | ~int64](part, whole T) float64 {
	if whole == 0 {
		return 0
	}
	return float64(part) / float64(whole)
}

func mean(waits []time.Duration) (seconds float64) {
	for _, d := range waits {
		seconds += d.Seconds() / float64(len(waits))
	}
	return seconds
}

func quantile(waits []time.Duration, q float64) float64 {
	if len(waits) == 0 {
		return 0
	}
	slices.Sort(waits)
	return waits[int(math.Ceil(q*float64(len(waits))))-1].Seconds()
}
