// Command bench runs named scenarios beside their baselines, and prints a table
// for each. It needs Linux, and most scenarios need root. See docs/benchmarks.md.
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/tdht-project/tdht/bench/internal/tool"
)

const usage = `Usage: go run -C bench . [FLAGS] SCENARIO... [-- FLAGS OF THE TOOL]

A PROGRAM is tdht (the working tree), private (the same, with a private video), released,
bittorrent, bare, or the path of a binary.
Flags after -- override the scenario's, for every program; "SCENARIO -- -h" lists them.

`

// options is the command line.
type options struct {
	scenarios            []scenario
	seeds                []string
	bin, baselines       string
	flags, baselineFlags string
	toolFlags            []string
	buildOnly            bool
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	o, err := parse(os.Args[1:])
	if err == nil {
		err = o.run(ctx)
	}
	stop()
	tool.Must(err)
}

func parse(args []string) (o options, err error) {
	set := flag.NewFlagSet("bench", flag.ExitOnError)
	seeds := set.String("seeds", "1,2,3", "one run of each program for each of these `numbers`")
	set.StringVar(&o.bin, "bin", "tdht", "the `PROGRAM` under test")
	set.StringVar(&o.baselines, "baseline", "", "`PROGRAM`s to compare with, separated by commas, or none (default: the scenario's)")
	set.StringVar(&o.flags, "flags", "", "further `flags` of run, for the nodes under test")
	set.StringVar(&o.baselineFlags, "baseline-flags", "", "further `flags` of run, for the baselines' nodes")
	set.BoolVar(&o.buildOnly, "build", false, "only build what the scenarios need, in bench/bin")
	set.Usage = func() {
		fmt.Fprint(set.Output(), usage)
		set.PrintDefaults()
		fmt.Fprintln(set.Output())
		listScenarios(set.Output())
	}
	if i := slices.Index(args, "--"); i >= 0 {
		args, o.toolFlags = args[:i], args[i+1:]
	}
	for _ = set.Parse(args); set.NArg() > 0; _ = set.Parse(set.Args()[1:]) {
		s, err := findScenario(set.Arg(0))
		if err != nil {
			return o, err
		}
		o.scenarios = append(o.scenarios, s)
	}
	if len(o.scenarios) == 0 {
		return o, errors.New("name a scenario; -h lists them")
	}
	o.seeds = strings.Split(*seeds, ",")
	for _, seed := range o.seeds {
		if _, err := strconv.ParseUint(seed, 10, 64); err != nil {
			return o, fmt.Errorf("-seeds takes numbers separated by commas, not %q", *seeds)
		}
	}
	return o, nil
}

// contender is one program in one scenario.
type contender struct {
	name    string
	command []string // measures it, given a seed
}

// run builds everything first, so that no compiler runs beside a measurement.
func (o options) run(ctx context.Context) error {
	b, err := newBuilder(ctx)
	if err != nil {
		return err
	}
	contenders := make([][]contender, len(o.scenarios))
	for i, s := range o.scenarios {
		measurer, err := b.command(ctx, s.tool)
		if err != nil {
			return err
		}
		if slices.Contains(o.toolFlags, "-h") {
			help := exec.CommandContext(ctx, measurer, "-h")
			help.Stderr = os.Stderr
			return help.Run()
		}
		flags := o.flags
		for _, name := range o.programs(s) {
			bin, err := b.program(ctx, name)
			if err != nil {
				return err
			}
			command := slices.Concat([]string{measurer, "-bin", bin, "-flags", flags}, strings.Fields(s.flags), o.toolFlags)
			if name == "private" {
				command = append(command, "-private")
			}
			contenders[i] = append(contenders[i], contender{filepath.Base(name), command})
			flags = o.baselineFlags
		}
	}
	if o.buildOnly {
		return nil
	}
	for i, s := range o.scenarios {
		err = errors.Join(err, o.compare(ctx, s, contenders[i]))
		if ctx.Err() != nil {
			break
		}
	}
	return err
}

// programs names the program under test, and then the baselines.
func (o options) programs(s scenario) []string {
	baselines := cmp.Or(o.baselines, s.baselines)
	if baselines == "none" {
		return []string{o.bin}
	}
	return append([]string{o.bin}, strings.Split(baselines, ",")...)
}

// compare runs the contenders by turns, so that a machine's drift hits all
// alike. The table has the runs that ended; the error names the others.
func (o options) compare(ctx context.Context, s scenario, contenders []contender) (failures error) {
	columns := make([]column, len(contenders))
	for _, seed := range o.seeds {
		for i, c := range contenders {
			columns[i].name = c.name
			if ctx.Err() != nil {
				failures = ctx.Err()
				continue
			}
			label := fmt.Sprintf("%s, %s, seed %s", s.name, c.name, seed)
			if figures, err := c.measure(ctx, label, seed); err != nil {
				failures = errors.Join(failures, fmt.Errorf("%s: %w", label, err))
			} else {
				columns[i].runs = append(columns[i].runs, figures)
			}
		}
	}
	fmt.Printf("\n%s: %s; seeds %s; median (least to most)\n\n",
		s.name, strings.Join(append([]string{s.tool, s.flags}, o.toolFlags...), " "), strings.Join(o.seeds, ", "))
	return errors.Join(failures, printTable(os.Stdout, columns))
}

// measure makes one run, and echoes its figures to standard error.
func (c contender) measure(ctx context.Context, label, seed string) (figures tool.Figures, err error) {
	cmd := exec.CommandContext(ctx, c.command[0], slices.Concat(c.command[1:], []string{"-seed", seed})...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	cmd.Stderr = os.Stderr
	// A run that is interrupted cannot remove its own files.
	scratch, err := os.MkdirTemp("", "bench")
	if err != nil {
		return nil, err
	}
	if !slices.Contains(c.command, "-keep") {
		defer os.RemoveAll(scratch)
	}
	cmd.Env = append(os.Environ(), "TMPDIR="+scratch)
	line, err := cmd.Output()
	if err != nil {
		return nil, err
	}
	fmt.Fprintf(os.Stderr, "%s: %s", label, line)
	err = json.Unmarshal(line, &figures)
	return figures, err
}
