package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
)

func (a *app) playCommand() *cobra.Command {
	var player string
	cmd := &cobra.Command{
		Use:   "play LINK",
		Short: "Watch a video in your browser or player",
		Long: `Find the video and open it in your browser, or in the given player.
If no node is running, start one and stay in the foreground.`,
		Example: `  tdht-node play LINK
  tdht-node play LINK --player "mpv --fullscreen"
  tdht-node play LINK --json    # only print the URLs`,
		Args:              takes("a LINK"),
		ValidArgsFunction: a.completeIDs(1),
		RunE:              func(cmd *cobra.Command, args []string) error { return a.play(cmd.Context(), args[0], player) },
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
	playing, err := api.Post[api.Playing](ctx, c, "play", api.Request{Link: link})
	if err != nil {
		return err
	}
	if err := report(a, playing, "Playing %s", playing.Title); err != nil {
		return err
	}
	if !a.json {
		a.say("Page    %s", playing.Page)
		a.say("Stream  %s", playing.URL)
	}
	if argv == nil {
		a.browse(ctx, c, "/watch/"+playing.ID)
	} else if err := launch(playerCommand(argv, playing)); err != nil {
		return err
	}
	return a.stay(ctx, "Streaming")
}
