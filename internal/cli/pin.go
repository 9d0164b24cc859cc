package cli

import (
	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
)

func (a *app) pinCommand() *cobra.Command {
	return a.withRunFlags(&cobra.Command{
		Use:   "pin LINK",
		Short: "Mirror a video or a collection for good",
		Long: `Fetch the whole video in the background, keep it, and supply it to others.
For a collection, do so with each of its videos, and with those added later.
If no node is running, start one and stay in the foreground.`,
		Example:           "  tdht-node pin LINK\n  tdht-node pin LINK --cache-size 50GiB",
		Args:              takesVideo("a LINK"),
		ValidArgsFunction: a.completeIDs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			v, err := ask[api.Ref](cmd.Context(), a.online, "pin", api.Request{Link: oneText(args)})
			if err != nil {
				return err
			}
			if err := report(a, v, `Pinned %s; "tdht-node ls" shows how much of it is here`, withCount(v.Title, len(v.Videos))); err != nil {
				return err
			}
			if !a.json {
				a.sayWeb(v.Web)
			}
			if v.Locked && v.Web != "" {
				a.note("This node has no key for it. Viewers need # and the key from the link at the end of that address.")
			}
			return a.stay(cmd.Context(), "Mirroring")
		},
	})
}

func (a *app) unpinCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "unpin ID",
		Short:             "Stop mirroring a video; it stays cached while there is room",
		Example:           "  tdht-node unpin ID",
		Args:              takesVideo("a video's ID"),
		ValidArgsFunction: a.completeIDs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			v, err := ask[api.Ref](cmd.Context(), a.offline, "unpin", api.Request{Link: oneText(args)})
			if err != nil {
				return err
			}
			return report(a, v, "Unpinned %s", v.Title)
		},
	}
}
