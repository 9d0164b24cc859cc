package cli

import (
	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
)

func (a *app) blockCommand() *cobra.Command {
	return a.blockList("block", "Never fetch, store or serve a video; never talk to a peer", "Blocked")
}

func (a *app) unblockCommand() *cobra.Command {
	return a.blockList("unblock", "Undo block", "Unblocked")
}

func (a *app) blockList(name, short, done string) *cobra.Command {
	return &cobra.Command{
		Use:               name + " ID|PEER",
		Short:             short,
		Example:           "  tdht-node " + name + " LINK\n  tdht-node " + name + " PEER    # status lists the peer ids of partners",
		Args:              takesVideo("a video's ID or a PEER id"),
		ValidArgsFunction: a.completeIDs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			list, err := ask[api.Blocked](cmd.Context(), a.offline, name, api.Request{Link: oneText(args)})
			if err != nil {
				return err
			}
			return report(a, list, "%s; the block list now has %s", done, count(len(list.Blocked), "item"))
		},
	}
}
