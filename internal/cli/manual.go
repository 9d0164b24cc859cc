package cli

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// manualEnd is what the commands cannot say of themselves.
const manualEnd = `.SH ENVIRONMENT
.TP
.B TDHT_DIR
The data folder. The default is $XDG_DATA_HOME/tdht or \(ti/.local/share/tdht,
and on macOS \(ti/Library/Application Support/tdht.
.TP
.B BROWSER
The command that opens the pages.
.SH FILES
.TP
.I config.toml
In the data folder: the settings. Each node flag is a key.
.TP
.I identity.key
In the data folder: the private key, on which links depend. Back it up.
.SH EXIT STATUS
0 for success, 1 for a failure, and 2 for wrong usage.
.SH SEE ALSO
docs/using.md, in /usr/share/doc/tdht or in the archive.
`

// manualCommand is for packagers.
func (a *app) manualCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "manual",
		Short:  "Print the manual page, for man(1)",
		Hidden: true,
		Args:   takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			a.started = true
			_, err := io.WriteString(a.Stdout, manual(cmd.Root(), a.runFlags))
			return err
		},
	}
}

// manual returns the help of every command as one page of roff. The node's flags stand once.
func manual(root *cobra.Command, runFlags *pflag.FlagSet) string {
	var page roff
	release, _, _ := strings.Cut(root.Version, " ")
	page.macro(`.TH TDHT\-NODE 1 "" "tdht %s"`, release)
	page.macro(".nh\n.ad l\n.SH NAME\n%s \\- %s", root.Name(), root.Short)
	page.macro(".SH SYNOPSIS\n.B %s\n.I COMMAND\n[flags]\n.SH DESCRIPTION", root.Name())
	page.describe(root)
	page.macro(".SH COMMANDS")
	for _, cmd := range root.Commands() {
		if !cmd.IsAvailableCommand() {
			continue
		}
		page.macro(".SS %s", cmd.Use)
		page.describe(cmd)
		startsNode := false
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if runFlags.Lookup(f.Name) == f {
				startsNode = true
			} else {
				page.flag(f)
			}
		})
		if startsNode {
			page.macro(".PP\nIt takes the node flags too.")
		}
	}
	page.macro(".SH FLAGS OF EVERY COMMAND")
	root.PersistentFlags().VisitAll(page.flag)
	page.macro(".SH NODE FLAGS\nThese count only if the command starts the node.")
	runFlags.VisitAll(page.flag)
	return page.String() + manualEnd
}

type roff struct{ strings.Builder }

var roffEscapes = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, `"`, `\(dq`, "`", `\(ga`, "~", `\(ti`, "\n.", "\n\\&.")

// macro adds a line of roff, in which texts stay text.
func (r *roff) macro(format string, texts ...string) {
	escaped := make([]any, len(texts))
	for i, text := range texts {
		escaped[i] = roffEscapes.Replace(text)
	}
	fmt.Fprintf(r, format+"\n", escaped...)
}

func (r *roff) describe(cmd *cobra.Command) {
	r.macro(`\&%s`, strings.TrimSpace(cmp.Or(cmd.Long, cmd.Short+".")))
	if cmd.Example != "" {
		r.macro(".PP\n.EX\n%s\n.EE", cmd.Example)
	}
}

func (r *roff) flag(f *pflag.Flag) {
	if f.Hidden {
		return
	}
	name := "--" + f.Name
	if f.Shorthand != "" {
		name = "-" + f.Shorthand + ", " + name
	}
	value, usage := pflag.UnquoteUsage(f)
	switch f.DefValue {
	case "", "false", "0", "0s", "[]":
	default:
		usage += " (default " + f.DefValue + ")"
	}
	r.macro(".TP\n\\fB%s\\fR \\fI%s\\fR\n\\&%s", name, value, usage)
}
