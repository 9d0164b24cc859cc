// Package cli is the commands of tdht-node. Each does its work through the API
// of a node: the one already running on the folder, or one started for it.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tdht-project/tdht/internal/config"
	"github.com/tdht-project/tdht/internal/daemon"
	"github.com/tdht-project/tdht/internal/plain"
)

// Env is the process around a command.
type Env struct {
	Stdout, Stderr io.Writer
	Getenv         func(string) string
}

// app is the state of one command line.
type app struct {
	Env
	dir      string
	json     bool
	settings config.Settings
	runFlags *pflag.FlagSet
	// dirNamed says that dir is not the default folder.
	dirNamed bool
	// started says that the command line was understood, so a later error is a failure.
	started bool
	// own is the node that this process runs, if any.
	own *daemon.Daemon
	// stop ends the command as a signal does.
	stop func()
	// unprinted is why the result could not be written, if it could not.
	unprinted error
}

// usageError is wrong usage that only the command itself can notice.
type usageError struct{ error }

// Main runs a command line and returns the exit status: 0, 1 for a failure, or
// 2 for wrong usage. Cancelling ctx stops the command cleanly.
func Main(ctx context.Context, args []string, env Env) int {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	a := &app{Env: env, stop: stop}
	root := a.root()
	if impliesPlay(args) {
		args = append([]string{"play"}, args...)
	}
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	err = cmp.Or(err, a.unprinted)
	if a.own != nil {
		if closing := a.own.Close(); err == nil {
			err = closing
		}
	}
	if err == nil {
		return 0
	}
	if ctx.Err() != nil && errors.Is(err, context.Cause(ctx)) {
		err = errors.New("interrupted; run the command again to go on")
	}
	text := plain.Line(strings.ReplaceAll(err.Error(), "\n", "; "))
	if !a.started || errors.As(err, new(usageError)) {
		fmt.Fprintf(env.Stderr, "tdht-node: %s; see \"%s --help\"\n", text, cmd.CommandPath())
		return 2
	}
	fmt.Fprintf(env.Stderr, "tdht-node: %s\n", text)
	return 1
}

func (a *app) root() *cobra.Command {
	a.runFlags = a.settings.Flags()
	root := &cobra.Command{
		Use:   "tdht-node",
		Short: "Share and watch videos with no server",
		Long: `Share and watch videos with no server. Publishing prints a link; anyone with
the link can watch and seek at once, and viewers supply each other.`,
		Example: `  tdht-node demo                    # see a swarm work on this machine
  tdht-node publish holiday.mp4     # prints a link
  tdht-node play LINK               # on another machine; "tdht-node LINK" does the same`,
		Version:                    version(),
		SilenceErrors:              true,
		SilenceUsage:               true,
		SuggestionsMinimumDistance: 2,
		Args:                       unknownCommand,
		RunE:                       func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	root.SetOut(a.Stdout)
	root.SetErr(a.Stderr)
	root.PersistentFlags().StringVar(&a.dir, "dir", "", "the node's data `FOLDER` (default $TDHT_DIR, or else your user data folder)")
	root.PersistentFlags().BoolVar(&a.json, "json", false, "print one line of JSON")
	_ = root.MarkPersistentFlagDirname("dir")
	root.AddGroup(&cobra.Group{ID: "main", Title: "Sharing and watching:"}, &cobra.Group{ID: "manage", Title: "Managing the node:"})
	add := func(group string, commands ...*cobra.Command) {
		for _, cmd := range commands {
			cmd.GroupID = group
			cmd.PreRunE = a.begin
			cmd.Flags().SortFlags = false
			root.AddCommand(cmd)
		}
	}
	add("main", a.demoCommand(), a.publishCommand(), a.playCommand(), a.getCommand(), a.openCommand())
	add("manage", a.runCommand(), a.stopCommand(), a.statusCommand(), a.lsCommand(), a.pinCommand(), a.unpinCommand(), a.rmCommand(),
		a.lookupCommand(), a.pushCommand(), a.relateCommand(), a.mirrorCommand(), a.blockCommand(), a.unblockCommand())
	root.AddCommand(a.manualCommand())
	return root
}

func (a *app) begin(*cobra.Command, []string) error {
	a.started = true
	return a.findDir()
}

// withRunFlags gives cmd the flags of run, for when it has to start a node.
func (a *app) withRunFlags(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().SortFlags = false
	cmd.Flags().AddFlagSet(a.runFlags)
	if cmd.Name() != "run" {
		cmd.SetUsageFunc(a.usage)
	}
	return cmd
}

// usage lists a command's own flags first, and the node's apart.
func (a *app) usage(cmd *cobra.Command) error {
	own := pflag.NewFlagSet(cmd.Name(), pflag.ContinueOnError)
	own.SortFlags = false
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		if a.runFlags.Lookup(f.Name) == nil {
			own.AddFlag(f)
		}
	})
	_, err := fmt.Fprintf(cmd.OutOrStderr(), "Usage:\n  %s\n\nExamples:\n%s\n\nFlags:\n%s\nGlobal Flags:\n%s\nNode Flags (used only if this command starts the node):\n%s",
		cmd.UseLine(), cmd.Example, own.FlagUsages(), cmd.InheritedFlags().FlagUsages(), a.runFlags.FlagUsages())
	return err
}

func unknownCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
		return fmt.Errorf("unknown command %q (the nearest is %q)", args[0], near[0])
	}
	return fmt.Errorf("unknown command %.70q", args[0])
}

// takes requires exactly the arguments that it names.
func takes(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("%s needs %s", cmd.Name(), names[len(args)])
		case len(args) > len(names):
			return fmt.Errorf("unexpected argument %q (put quotes around a name with spaces)", args[len(names)])
		}
		return nil
	}
}
