package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/config"
)

func (a *app) lookupCommand() *cobra.Command {
	var at config.Time
	cmd := &cobra.Command{
		Use:               "lookup LINK",
		Short:             "Show who holds a position, from DHT records alone",
		Example:           "  tdht-node lookup LINK\n  tdht-node lookup LINK --at 12:30",
		Args:              takesVideo("a LINK"),
		ValidArgsFunction: a.completeIDs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			req := api.Request{Link: oneText(args), AtS: time.Duration(at).Seconds()}
			found, err := ask[api.Holders](cmd.Context(), a.online, "lookup", req)
			if err != nil {
				return err
			}
			if a.json || len(found.Holders) == 0 {
				return report(a, found, "No record names a holder of %s.", clockText(req.AtS))
			}
			for _, h := range found.Holders {
				a.say("%-8s %s", h.Kind, h.PeerID)
			}
			return nil
		},
	}
	cmd.Flags().Var(&at, "at", "the position to ask about (default the start)")
	return a.withRunFlags(cmd)
}
