package cli

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
)

func (a *app) relateCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "relate ID OTHER...",
		Short: "Set the ranked related list of a video that you published",
		Long: `Set the videos that viewers are offered after this one, best first. Each OTHER is
an id or a link. With none, the list is cleared.`,
		Example: "  tdht-node relate PART1 PART2 PART3",
		Args: func(cmd *cobra.Command, args []string) error {
			return takes("a video's ID")(cmd, args[:min(len(args), 1)])
		},
		ValidArgsFunction: a.completeIDs(math.MaxInt),
		RunE: func(cmd *cobra.Command, args []string) error {
			args = joinLinks(args)
			v, err := ask[api.Related](cmd.Context(), a.offline, "relate", api.Request{Link: args[0], Related: args[1:]})
			if err != nil {
				return err
			}
			return report(a, v, "The video now has %s", count(len(v.Related), "related video"))
		},
	}
}
