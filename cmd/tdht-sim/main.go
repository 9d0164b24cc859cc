// Command tdht-sim runs the node's own policies over a simulated network, at
// sizes that real processes cannot reach. See docs/evaluation.md.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/sim/report"
	"github.com/tdht-project/tdht/internal/sim/scenario"
)

func main() {
	// A run is mostly short-lived garbage beside a large, steady heap.
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(300)
		debug.SetMemoryLimit(3 << 30)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	status := execute(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// failure is an error that is not the command line's fault.
type failure struct{ error }

// execute returns the exit status: 0, 1 for a failure, or 2 for wrong usage.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	var out output
	root := &cobra.Command{
		Use: "tdht-sim", Short: "Simulate tdht's policies with thousands of peers",
		SilenceErrors: true, SilenceUsage: true, DisableSuggestions: true, CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	root.PersistentFlags().BoolVar(&out.json, "json", false, "print one line of JSON")
	run, merge := runCommand(&out), mergeCommand(&out)
	for _, cmd := range []*cobra.Command{run, merge} {
		cmd.Flags().StringVar(&out.dir, "out", "", "write JSON, CSV and SVG plots to `DIR`")
	}
	root.AddCommand(run, listCommand(&out), merge)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %q", err, cmd.CommandPath()+" --help")
	})
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintln(stderr, "tdht-sim:", err)
	if errors.As(err, &failure{}) {
		return 1
	}
	return 2
}

// output is where results go.
type output struct {
	json bool
	dir  string
}

// prepare finds out before a long run whether its results can be kept.
func (o *output) prepare() error {
	if o.dir == "" {
		return nil
	}
	err := os.MkdirAll(o.dir, 0o755)
	if err == nil {
		var probe *os.File
		if probe, err = os.CreateTemp(o.dir, ".probe"); err == nil {
			err = errors.Join(probe.Close(), os.Remove(probe.Name()))
		}
	}
	if err != nil {
		return fmt.Errorf("cannot write results: %w; give --out another folder", err)
	}
	return nil
}

func (o *output) write(stdout io.Writer, r *report.Report) error {
	show := r.WriteTable
	if o.json {
		show = r.WriteJSON
	}
	err := show(stdout)
	if o.dir != "" {
		err = errors.Join(err, r.Save(o.dir))
	}
	if err != nil {
		return failure{fmt.Errorf("cannot write results: %w", err)}
	}
	return nil
}

func mergeCommand(out *output) *cobra.Command {
	return &cobra.Command{
		Use: "merge FILE...", Short: "Put together the JSON of runs that were made apart, and plot them", Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			var all *report.Report
			for _, path := range paths {
				r, err := readReport(path)
				if all == nil {
					all = r
				} else if err == nil {
					err = all.Merge(r)
				}
				if err != nil {
					return failure{fmt.Errorf("cannot merge %s: %w", path, err)}
				}
			}
			if err := out.prepare(); err != nil {
				return failure{err}
			}
			return out.write(cmd.OutOrStdout(), all)
		},
	}
}

func readReport(path string) (*report.Report, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return report.Read(f)
}

func listCommand(out *output) *cobra.Command {
	type listed struct {
		Name     string            `json:"name"`
		Summary  string            `json:"summary"`
		Schemes  []string          `json:"schemes"`
		Settings map[string]string `json:"settings"`
	}
	return &cobra.Command{
		Use: "list", Short: "Show the scenarios, with their schemes and settings", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var all []listed
			var text strings.Builder
			for _, sc := range scenario.All() {
				l := listed{sc.Name, sc.Summary, sc.Schemes, describe(sc, sc.Full, "")}
				all = append(all, l)
				fmt.Fprintf(&text, "%s: %s\n  schemes:  %s\n  settings:", l.Name, l.Summary, strings.Join(l.Schemes, ", "))
				for i, name := range sc.Keys() {
					if i > 0 && i%5 == 0 {
						text.WriteString("\n           ")
					}
					fmt.Fprintf(&text, " %s=%s", name, l.Settings[name])
				}
				text.WriteString("\n")
			}
			if out.json {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(map[string][]listed{"scenarios": all})
			}
			_, err := io.WriteString(cmd.OutOrStdout(), text.String())
			return err
		},
	}
}
