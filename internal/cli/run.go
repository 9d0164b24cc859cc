package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
)

type ready struct {
	PeerID string   `json:"peer_id"`
	Addrs  []string `json:"addrs"`
	HTTP   string   `json:"http"`
	Web    string   `json:"web,omitempty"`
}

func (a *app) runCommand() *cobra.Command {
	return a.withRunFlags(&cobra.Command{
		Use:   "run",
		Short: "Run a node, which the other commands then use",
		Long: `Run a node until it is interrupted. Other commands on the same folder hand it
their work. Each flag is also a key in the folder's config.toml; flags win.`,
		Example: `  tdht-node run
  tdht-node run --mdns --cache-size 20GiB --upload-limit 10Mbit
  tdht-node run --listen /ip4/0.0.0.0/udp/4001/quic-v1 --listen /ip4/0.0.0.0/tcp/4001`,
		Args:              takes(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return a.run(cmd.Context()) },
	})
}

func (a *app) run(ctx context.Context) error {
	c, err := a.connect(ctx, false)
	if err != nil {
		return err
	}
	if a.own == nil {
		return fmt.Errorf("a node is already running on %s (pid %s, %s); stop it with \"tdht-node stop\", or choose another folder with --dir", a.dir, c.PID, c.Base)
	}
	r := ready{a.own.Node.PeerID(), append([]string{}, a.own.Node.Addrs()...), c.Base, a.own.Gateway.WebRoot()}
	if a.json {
		if err := printJSON(a, r); err != nil {
			return err
		}
	} else {
		a.say("Peer     %s", r.PeerID)
		for _, addr := range r.Addrs {
			a.say("Address  %s", addr)
		}
		if r.Web != "" {
			a.say("Web      %s", r.Web)
		}
		// A service's output goes to a log that others may read, so the key stays out of it.
		if isTerminal(a.Stdout) {
			a.say("Library  %s", a.own.Gateway.Page("/"))
		} else {
			a.say(`Gateway  %s ("tdht-node open" opens the library)`, c.Base)
		}
	}
	return a.stay(ctx, "Running")
}

func (a *app) stopCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "stop",
		Short:             "Stop the node that runs on the folder",
		Long:              "Stop the node cleanly, as Ctrl-C does, and wait until its folder is free.",
		Example:           "  tdht-node stop",
		Args:              takes(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			c, err := api.Connect(a.dir)
			if errors.Is(err, api.ErrNoNode) {
				return report(a, api.Stopped{}, "No node is running on %s", a.dir)
			}
			if err == nil {
				err = c.Stop(cmd.Context())
			}
			if err != nil {
				return err
			}
			return report(a, api.Stopped{Stopped: true}, "Stopped the node on %s", a.dir)
		},
	}
}

func (a *app) openCommand() *cobra.Command {
	return a.withRunFlags(&cobra.Command{
		Use:               "open",
		Short:             "Open the library page in your browser",
		Long:              "Open the library page, where you can share, play and manage videos.\nIf no node is running, start one and stay in the foreground.",
		Example:           "  tdht-node open\n  tdht-node open --json    # only print the page's URL",
		Args:              takes(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return a.open(cmd.Context()) },
	})
}

func (a *app) open(ctx context.Context) error {
	c, err := a.online(ctx)
	if err != nil {
		return err
	}
	access, err := api.Post[api.Access](ctx, c, "access", api.Request{})
	if err != nil {
		return err
	}
	result := struct {
		Page string `json:"page"`
	}{access.Page}
	if err := report(a, result, "Library  %s", access.Page); err != nil {
		return err
	}
	a.browse(ctx, c, "/")
	return a.stay(ctx, "Running")
}
