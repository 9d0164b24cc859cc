// Package report turns the simulator's runs into JSON, CSV, a table and plots.
package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
)

// Version numbers the JSON format.
const Version = 1

// Point is one value of the setting that a sweep varies.
type Point struct {
	// Text is the value as a flag takes it, and X as a number in base units.
	Text string  `json:"text"`
	X    float64 `json:"x"`
}

// Run is the outcome of one scheme and seed.
type Run struct {
	Scheme  string             `json:"scheme"`
	Seed    uint64             `json:"seed"`
	Point   Point              `json:"point,omitzero"`
	Metrics map[string]float64 `json:"metrics"`
}

// Report is a set of runs that differ only in scheme, seed and the swept setting.
// It holds no wall-clock time.
type Report struct {
	Version  int               `json:"version"`
	Scenario string            `json:"scenario"`
	Settings map[string]string `json:"settings"`
	Sweep    string            `json:"sweep,omitempty"`
	// Schemes holds the means over seeds, and Spread the least and the most if
	// there are several. In a sweep both are for its last value.
	Schemes map[string]map[string]float64    `json:"schemes"`
	Spread  map[string]map[string][2]float64 `json:"spread,omitempty"`
	Runs    []Run                            `json:"runs"`
}

// Add takes in runs, and brings the summary up to date.
func (r *Report) Add(runs ...Run) {
	for _, run := range runs {
		for name, value := range run.Metrics {
			run.Metrics[name] = round(value)
		}
	}
	r.Version, r.Runs = Version, append(r.Runs, runs...)
	r.Schemes, r.Spread = map[string]map[string]float64{}, map[string]map[string][2]float64{}
	points := r.points()
	for _, scheme := range r.schemes() {
		r.Schemes[scheme] = map[string]float64{}
		for _, metric := range r.metrics() {
			s := r.summary(scheme, points[len(points)-1], metric)
			if s.n > 0 {
				r.Schemes[scheme][metric] = s.mean
			}
			if s.n > 1 {
				if r.Spread[scheme] == nil {
					r.Spread[scheme] = map[string][2]float64{}
				}
				r.Spread[scheme][metric] = [2]float64{s.low, s.high}
			}
		}
	}
}

// Merge takes in the runs of another report of the same experiment.
func (r *Report) Merge(other *Report) error {
	switch {
	case other.Scenario != r.Scenario:
		return fmt.Errorf("it is of scenario %s, not %s", other.Scenario, r.Scenario)
	case other.Sweep != r.Sweep || !maps.Equal(other.Settings, r.Settings):
		return errors.New("its settings differ; merge only runs that differ in seed, scheme or the swept value")
	}
	for _, run := range other.Runs {
		if slices.ContainsFunc(r.Runs, func(o Run) bool { return o.Scheme == run.Scheme && o.Seed == run.Seed && o.Point == run.Point }) {
			return fmt.Errorf("seed %d of %s is there already, and would count twice", run.Seed, run.Scheme)
		}
	}
	r.Add(other.Runs...)
	return nil
}

const maxSize = 16 << 20

// word is all that a name may be, since names become parts of file names and tables.
var word = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.%µ-]{0,39}$`)

// Read parses what WriteJSON writes.
func Read(from io.Reader) (*Report, error) {
	var in Report
	if err := json.NewDecoder(io.LimitReader(from, maxSize)).Decode(&in); err != nil {
		return nil, fmt.Errorf("it is not the JSON of a run: %w", err)
	}
	if in.Version != Version || len(in.Runs) == 0 {
		return nil, fmt.Errorf("it is not a version %d result with runs; make it again", Version)
	}
	names := []string{in.Scenario}
	for _, run := range in.Runs {
		names = append(append(names, run.Scheme), slices.Collect(maps.Keys(run.Metrics))...)
		if in.Sweep != "" {
			names = append(names, in.Sweep, run.Point.Text)
		} else if run.Point != (Point{}) {
			names = append(names, "")
		}
		for _, value := range append(slices.Collect(maps.Values(run.Metrics)), run.Point.X) {
			if value < 0 || value > 1e18 {
				return nil, errors.New("it has a figure that no run gives; make it again")
			}
		}
	}
	if slices.ContainsFunc(names, func(name string) bool { return !word.MatchString(name) }) {
		return nil, errors.New("it has a name that no run gives; make it again")
	}
	out := &Report{Scenario: in.Scenario, Settings: in.Settings, Sweep: in.Sweep}
	out.Add(in.Runs...)
	return out, nil
}

// round keeps five significant digits.
func round(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 5, 64), 64)
	return x
}

type summary struct {
	n               int
	mean, low, high float64
}

func (r *Report) summary(scheme string, at Point, metric string) summary {
	s := summary{low: math.Inf(1)}
	for _, run := range r.Runs {
		if value, ok := run.Metrics[metric]; ok && run.Scheme == scheme && run.Point == at {
			s.n, s.mean, s.low, s.high = s.n+1, s.mean+value, min(s.low, value), max(s.high, value)
		}
	}
	s.mean = round(s.mean / float64(max(s.n, 1)))
	return s
}

func distinct[T comparable](runs []Run, of func(Run) T) (all []T) {
	for _, run := range runs {
		if v := of(run); !slices.Contains(all, v) {
			all = append(all, v)
		}
	}
	return all
}

func (r *Report) schemes() []string { return distinct(r.Runs, func(r Run) string { return r.Scheme }) }

func (r *Report) points() []Point { return distinct(r.Runs, func(r Run) Point { return r.Point }) }

func (r *Report) metrics() []string {
	names := map[string]float64{}
	for _, run := range r.Runs {
		maps.Copy(names, run.Metrics)
	}
	return slices.Sorted(maps.Keys(names))
}
