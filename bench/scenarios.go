package main

import (
	"fmt"
	"io"
	"slices"
	"text/tabwriter"
)

// scenario is one setting of a measuring tool.
type scenario struct {
	name      string
	tool      string // the package that measures
	baselines string // as -baseline takes them
	flags     string
}

// Settings that several scenarios vary. Of a repeated flag, the last counts.
const (
	steady  = "-viewers 20 -gap 2"
	laptop  = steady + " -nat 1 -origin-nat -origin-uplink 10"
	lossy   = "-viewers 1 -length 40 -bitrate 8"
	lowRate = "-bitrate 0.5 -uplink 1.25 -origin-uplink 10"
	cold    = "-viewers 1 -browsers 1 -nat 1 -watch 3 -seeks 6 -length 600"
)

// The baselines cannot run an origin behind NAT or keep a library, so those
// scenarios are set beside the release.
var scenarios = []scenario{
	{"cold", "wanbench", "bare", "-viewers 5 -gap 6 -watch 2 -seeks 6 -length 600 -bitrate 4"},
	{"steady", "wanbench", "bittorrent,bare", steady},
	{"flash", "wanbench", "bittorrent", "-viewers 20 -gap 0"},
	{"churn", "wanbench", "bittorrent", "-viewers 20 -gap 1 -origin-uplink 8 -churn 0.3"},
	{"far", "wanbench", "bittorrent", "-viewers 20 -gap 1 -rtt 150ms"},
	{"thin", "wanbench", "bittorrent", "-viewers 20 -gap 1 -uplink 1.5"},
	{"jumps", "wanbench", "bittorrent", steady + " -length 1800 -watch 10 -seeks 6 -dwell 10"},
	{"steady-nat", "wanbench", "bittorrent", steady + " -nat 1"},
	{"nat", "wanbench", "bittorrent", steady + " -nat 0.8 -hard-nat 0.2"},
	{"homes", "wanbench", "bittorrent", steady + " -nat 0.65 -hard-nat 0.15 -spread -uplink 8 -downlink 50 -loss 0.002 -leave -origin-uplink 20"},
	{"laptop", "wanbench", "released", laptop},
	{"laptop-gone", "wanbench", "released", laptop + " -origin-for 25"},
	{"laptop-relay", "wanbench", "released", laptop + " -nat 0.8 -hard-nat 0.2 -bystander-flags --relay"},
	{"lossy", "wanbench", "bittorrent", lossy + " -loss 0.003"},
	{"lossier", "wanbench", "bittorrent", lossy + " -loss 0.01"},
	{"fifty", "wanbench", "bittorrent", "-viewers 50 -gap 1"},
	{"hundred", "wanbench", "bittorrent", "-viewers 100 -gap 0.5 " + lowRate},
	{"overload", "wanbench", "bittorrent", "-viewers 150 -gap 0.3 " + lowRate},
	{"browsers", "wanbench", "released", "-viewers 8 -browsers 8 -gap 3 -nat 1"},
	{"browsers-mixed", "wanbench", "released", "-viewers 8 -browsers 4 -gap 3 -nat 1"},
	{"browser-cold", "wanbench", "none", cold},
	{"browser-cold-plain", "wanbench", "none", cold + " -plain"},
	{"bulk", "bulk", "bare,bittorrent", "-size 1000"},
	{"idle", "idle", "released", "-videos 1000"},
}

func findScenario(name string) (scenario, error) {
	i := slices.IndexFunc(scenarios, func(s scenario) bool { return s.name == name })
	if i < 0 {
		return scenario{}, fmt.Errorf("no scenario is named %q; -h lists them", name)
	}
	return scenarios[i], nil
}

func listScenarios(w io.Writer) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "SCENARIO\tBASELINE\tRUNS")
	for _, s := range scenarios {
		fmt.Fprintf(table, "%s\t%s\t%s %s\n", s.name, s.baselines, s.tool, s.flags)
	}
	_ = table.Flush()
}
