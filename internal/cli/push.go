package cli

import (
	"errors"
	"math"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/node"
)

func (a *app) pushCommand() *cobra.Command {
	var copies float64
	cmd := &cobra.Command{
		Use:   "push ID",
		Short: "Spread coded rows of a video over volunteers now",
		Long: `Spread coded rows of a video over peers that run with --volunteer, so that it
outlives this node. Any 16 rows rebuild the video.`,
		Example: "  tdht-node push ID\n  tdht-node push ID --copies 2",
		Args: func(cmd *cobra.Command, args []string) error {
			if !(copies > 0) || math.IsInf(copies, 0) {
				return errors.New("--copies must be a number above 0")
			}
			return takesVideo("a video's ID")(cmd, args)
		},
		ValidArgsFunction: a.completeIDs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			pushed, err := ask[api.Pushed](cmd.Context(), a.online, "push", api.Request{Link: oneText(args), Copies: copies})
			if err != nil {
				return err
			}
			return report(a, pushed, "Pushed %s to %s", count(pushed.Rows, "row"), count(pushed.Peers, "peer"))
		},
	}
	cmd.Flags().Float64Var(&copies, "copies", node.DefaultCopies, "push `N` times the video's size")
	return a.withRunFlags(cmd)
}
