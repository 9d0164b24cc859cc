package cli

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/demo"
)

const (
	defaultViewers = 5
	maxViewers     = 50
)

type demoResult struct {
	Viewers      int        `json:"viewers"`
	Verified     int        `json:"verified"`
	OriginCopies float64    `json:"origin_copies"`
	Swarm        *api.Swarm `json:"swarm"`
	Page         string     `json:"page,omitempty"`
}

func (a *app) demoCommand() *cobra.Command {
	var viewers int
	var exit bool
	cmd := &cobra.Command{
		Use:   "demo [FILE]",
		Short: "Watch a swarm of real nodes share a clip on this machine",
		Long: `Start an origin and some viewers on loopback, play FILE or a built-in clip on each,
and show who supplied whom. Then stay up, so that you can join from your browser.
The demo uses a temporary folder and contacts no other machine.`,
		Example: "  tdht-node demo\n  tdht-node demo holiday.mp4 --viewers 10 --exit",
		Args: func(cmd *cobra.Command, args []string) error {
			if viewers < 1 || viewers > maxViewers {
				return fmt.Errorf("--viewers must be from 1 to %d", maxViewers)
			}
			return takes()(cmd, args[min(len(args), 1):])
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.demo(cmd.Context(), strings.Join(args, ""), viewers, exit)
		},
	}
	cmd.Flags().IntVar(&viewers, "viewers", defaultViewers, "start `N` viewers")
	cmd.Flags().BoolVar(&exit, "exit", false, "exit once every viewer has the video")
	return cmd
}

func (a *app) demo(ctx context.Context, file string, viewers int, exit bool) error {
	if _, err := os.Stat(file); file != "" && err != nil {
		return fileError("cannot play", file, err)
	}
	if err := a.applyLogLevels(); err != nil {
		return err
	}
	swarm, err := demo.Start(ctx, file)
	if err != nil {
		return err
	}
	defer swarm.Close()
	a.note("An origin shares “%s” (%s) with %s on this machine.", swarm.Video.Title, bytesText(swarm.Video.Size), count(viewers, "viewer"))
	progress := a.newBar("Playing")
	verified, failure := swarm.Play(ctx, viewers, progress.set)
	progress.clear()
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	result := demoResult{Viewers: viewers, Verified: verified, Swarm: swarm.Describe()}
	result.OriginCopies = float64(result.Swarm.Members[0].Uploaded) / float64(swarm.Video.Size)
	var client *api.Client
	if !exit && failure == nil {
		if client, result.Page, err = swarm.Join(ctx); err != nil {
			return err
		}
	}
	if !a.json {
		a.sayDemo(result)
	} else if err := printJSON(a, result); err != nil {
		return err
	}
	if client == nil {
		return failure
	}
	a.browse(ctx, client, "/watch/"+swarm.Video.ID)
	a.note("The swarm stays up until you press Ctrl-C.")
	<-ctx.Done()
	return nil
}

func (a *app) sayDemo(r demoResult) {
	a.say("")
	for _, m := range r.Swarm.Members[1:] {
		var total int64
		for _, n := range m.From {
			total += n
		}
		var shares []string
		for _, supplier := range r.Swarm.Members {
			if n := m.From[supplier.Name]; n > 0 {
				shares = append(shares, fmt.Sprintf("%.0f%% from %s", 100*float64(n)/float64(total), supplier.Name))
			}
		}
		a.say("  %-9s got %s", m.Name, strings.Join(shares, ", "))
	}
	a.say("")
	a.say("%d of %s got every byte. The origin uploaded %.2f copies.", r.Verified, count(r.Viewers, "viewer"), r.OriginCopies)
	if r.Page != "" {
		a.say("Watch it yourself: %s", r.Page)
	}
}
