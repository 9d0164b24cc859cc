package cli

import (
	"context"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
)

const (
	// playerGrace is how long play waits for a player to fail before it says "Playing".
	playerGrace = 3 * time.Second
	// signalLag is how much sooner than this process a player may act on the same signal.
	signalLag = 200 * time.Millisecond
)

func (a *app) playCommand() *cobra.Command {
	var player string
	cmd := &cobra.Command{
		Use:   "play LINK",
		Short: "Watch a video or a collection in your browser or player",
		Long: `Find the video and open it in your browser, or in the given player. mpv and
VLC get its title, its subtitles and the episodes that follow.
If no node is running, start one and stay in the foreground.`,
		Example: `  tdht-node play LINK
  tdht-node play LINK --player "mpv --fullscreen"
  tdht-node play LINK --json    # only print the URLs`,
		Args:              takesVideo("a LINK"),
		ValidArgsFunction: a.completeIDs(1),
		RunE:              func(cmd *cobra.Command, args []string) error { return a.play(cmd.Context(), oneText(args), player) },
	}
	cmd.Flags().StringVar(&player, "player", "", "a `COMMAND` to run with the video's URL, such as mpv or vlc")
	return a.withRunFlags(cmd)
}

func (a *app) play(ctx context.Context, link, player string) (err error) {
	var argv []string
	if player != "" && !a.json {
		if argv, err = findPlayer(player); err != nil {
			return err
		}
	}
	c, err := a.online(ctx)
	if err != nil {
		return err
	}
	req := api.Request{Link: link}
	if argv != nil {
		_, req.Queue = recognise(argv)
	}
	playing, err := api.Post[api.Playing](ctx, c, "play", req)
	if err == nil && a.json && playing.Videos != nil { // only now is it known to be a collection
		req.Queue = true
		playing, err = api.Post[api.Playing](ctx, c, "play", req)
	}
	if err != nil {
		return err
	}
	var running *program
	if argv != nil {
		if running, err = launch(playerCommand(argv, playing), c.Base); err == nil {
			err = running.failure(ctx, playerGrace)
		}
		if err != nil {
			return fmt.Errorf("the player %w; check --player", err)
		}
	}
	if err := report(a, playing, "Playing %s", withCount(playing.Title, len(playing.Videos))); err != nil {
		return err
	}
	if !a.json {
		a.say("Page    %s", playing.Page)
		a.say("Stream  %s", playing.URL)
		if playing.Videos != nil {
			a.say("List    %s", playing.Playlist)
		}
	}
	if running == nil {
		a.noteProxy(c.Base)
		a.browse(ctx, c, "/watch/"+playing.ID)
	} else if a.own != nil {
		var watching sync.WaitGroup
		defer watching.Wait()
		watching.Go(func() {
			// Ctrl-C ends the player too, which is no failure.
			if err := running.failure(ctx, math.MaxInt64); err != nil && sleep(ctx, signalLag) {
				a.warn("the player %v", err)
			}
		})
	}
	return a.stay(ctx, "Streaming")
}

// sleep reports whether d passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
