package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"
	"golang.org/x/term"

	"github.com/tdht-project/tdht/internal/sim/report"
	"github.com/tdht-project/tdht/internal/sim/scenario"
)

const maxSeeds = 1000

type runOptions struct {
	quick, progress bool
	seed            uint64
	seeds, jobs     int
	file, sweep     string
	schemes         []string
	given           [][2]string // settings from flags, which win over the file
}

func runCommand(out *output) *cobra.Command {
	var o runOptions
	cmd := &cobra.Command{
		Use:   "run SCENARIO",
		Short: "Run a scenario with the node's policies and with its baselines",
		Long:  "Run a scenario with the node's policies and with its baselines.\n\"tdht-sim list\" shows the scenarios, and the settings that each has.",
		Example: `  tdht-sim run codas --quick
  tdht-sim run steady --peers 500 --length 10m --bitrate 4Mbit --uplink 10Mbit --block 500ms
  tdht-sim run lips --seeds 5 --sweep cache=10%,30%,100% --out results`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New(`name one scenario; "tdht-sim list" shows them`)
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			sc, err := scenario.Find(args[0])
			if err != nil {
				return err
			}
			r, jobs, err := o.plan(sc)
			if err != nil {
				return err
			}
			if err := out.prepare(); err != nil {
				return failure{err}
			}
			runs, err := o.execute(cmd.Context(), sc, jobs, cmd.ErrOrStderr())
			if err != nil {
				return failure{errors.New("interrupted")}
			}
			r.Add(runs...)
			return out.write(cmd.OutOrStdout(), r)
		},
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.BoolVar(&o.quick, "quick", false, "a smaller run that takes seconds")
	f.Uint64Var(&o.seed, "seed", 1, "the first seed")
	f.IntVar(&o.seeds, "seeds", 1, "how many seeds to run, for a mean and a spread")
	f.StringSliceVar(&o.schemes, "schemes", nil, "run only these schemes")
	f.StringVar(&o.sweep, "sweep", "", "run for each value of one setting: `KEY=A,B,C`")
	f.StringVar(&o.file, "config", "", "a TOML `FILE` whose keys are the settings below; flags win")
	f.IntVar(&o.jobs, "jobs", min(runtime.GOMAXPROCS(0), 4), "how many runs at once; it does not change the result")
	f.BoolVar(&o.progress, "progress", term.IsTerminal(int(os.Stderr.Fd())), "show a progress bar")
	for _, k := range keysOf(&scenario.Settings{}) {
		k.set = func(text string) error { o.given = append(o.given, [2]string{k.name, text}); return nil }
		f.Var(k, k.name, k.help)
	}
	return cmd
}

type job struct {
	scenario.Job
	point report.Point
}

// plan checks everything, and returns the runs to do with a report to put them in.
func (o *runOptions) plan(sc *scenario.Scenario) (*report.Report, []job, error) {
	switch {
	case o.seeds < 1 || o.seeds > maxSeeds:
		return nil, nil, fmt.Errorf("seeds must be from 1 to %d", maxSeeds)
	case o.jobs < 1:
		return nil, nil, errors.New("jobs must be at least 1")
	}
	schemes, err := o.chosen(sc)
	if err != nil {
		return nil, nil, err
	}
	base, err := o.settings(sc)
	if err != nil {
		return nil, nil, err
	}
	name, values, ok := strings.Cut(o.sweep, "=")
	if name = strings.ToLower(strings.TrimSpace(name)); o.sweep != "" && (!ok || name == "") {
		return nil, nil, fmt.Errorf("sweep: bad value %.80q; write it like peers=100,200,400", o.sweep)
	}
	var jobs []job
	for text := range strings.SplitSeq(values, ",") {
		s, point := base, report.Point{}
		if name != "" {
			if point, err = assign(sc, &s, name, text); err != nil {
				return nil, nil, err
			}
		}
		if err := sc.Check(s); err != nil {
			return nil, nil, err
		}
		if slices.ContainsFunc(jobs, func(j job) bool { return j.point == point }) {
			return nil, nil, fmt.Errorf("sweep has %s twice; keep one", point.Text)
		}
		for i := range uint64(o.seeds) {
			for _, scheme := range schemes {
				jobs = append(jobs, job{scenario.Job{Scheme: scheme, Settings: s, Seed: o.seed + i}, point})
			}
		}
	}
	return &report.Report{Scenario: sc.Name, Settings: describe(sc, base, name), Sweep: name}, jobs, nil
}

func (o *runOptions) settings(sc *scenario.Scenario) (scenario.Settings, error) {
	s := sc.Full
	if o.quick {
		s = sc.Quick
	}
	if o.file != "" {
		if err := load(sc, &s, o.file); err != nil {
			return s, err
		}
	}
	for _, given := range o.given {
		if _, err := assign(sc, &s, given[0], given[1]); err != nil {
			return s, err
		}
	}
	return s, nil
}

func (o *runOptions) chosen(sc *scenario.Scenario) ([]string, error) {
	if len(o.schemes) == 0 {
		return sc.Schemes, nil
	}
	var schemes []string
	for _, name := range o.schemes {
		if name = strings.ToLower(strings.TrimSpace(name)); !slices.Contains(sc.Schemes, name) {
			return nil, fmt.Errorf("%s has no scheme %.80q; it has %s", sc.Name, name, strings.Join(sc.Schemes, ", "))
		}
		if !slices.Contains(schemes, name) {
			schemes = append(schemes, name)
		}
	}
	return schemes, nil
}

// execute does the jobs, several at once. It fails only if ctx ends.
func (o *runOptions) execute(ctx context.Context, sc *scenario.Scenario, jobs []job, stderr io.Writer) ([]report.Run, error) {
	const steps = 100 // of the bar, for each job
	bar := progressbar.NewOptions(steps*len(jobs), progressbar.OptionSetWriter(stderr), progressbar.OptionSetVisibility(o.progress),
		progressbar.OptionSetDescription(sc.Name), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	runs := make([]report.Run, len(jobs))
	var group errgroup.Group
	group.SetLimit(o.jobs)
	for i, j := range jobs {
		group.Go(func() error {
			shown := 0
			j.Progress = func(done float64) {
				if to := int(done * steps); to > shown {
					_ = bar.Add(to - shown) // a bar that cannot be drawn is no reason to stop
					shown = to
				}
			}
			metrics, err := sc.Run(ctx, j.Job)
			if err == nil {
				j.Progress(1)
			}
			runs[i] = report.Run{Scheme: j.Scheme, Seed: j.Seed, Point: j.point, Metrics: metrics}
			return err
		})
	}
	return runs, group.Wait()
}
