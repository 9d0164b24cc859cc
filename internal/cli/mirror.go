package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/node"
)

func (a *app) mirrorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "mirror ID PEER...",
		Short: "Name peers that seed a video that you published, as you do",
		Long: `Name the peers that share this node's work as the origin of a video. Viewers spread
over them, and the link works while this node is away. With no PEER, the list is cleared.

Each PEER is an address that ends in /p2p/<id>, as "tdht-node status" shows it there.
A peer seeds only once it has the whole video: run "tdht-node pin LINK" on it.`,
		Example: "  tdht-node mirror ID /ip4/203.0.113.7/udp/4001/quic-v1/p2p/12D3KooW…\n  tdht-node mirror ID    # no mirrors",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 && strings.HasPrefix(args[0], "/") && strings.Contains(args[0], "/p2p/") {
				return errors.New("mirror needs a video's ID before the peers")
			}
			return takes("a video's ID")(cmd, args[:min(len(args), 1)])
		},
		ValidArgsFunction: a.completeIDs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			args = joinLinks(args)
			v, err := ask[api.Mirrored](cmd.Context(), a.offline, "mirror", api.Request{Link: args[0], Mirrors: args[1:]})
			if err != nil {
				return err
			}
			if a.json {
				return printJSON(a, v)
			}
			for _, warning := range v.Warnings {
				a.warn("%s", warning)
			}
			a.say("The video now has %s", count(len(v.Mirrors), "mirror"))
			if a.own == nil { // or else the link lacks this node's addresses
				a.say("Its link is now %s", v.Link)
			}
			return nil
		},
	}
}

// mirrorNote is what ls says of a video's mirrors to the publisher, and to a mirror.
func mirrorNote(v api.Video) string {
	const named = "named as its mirror by the publisher"
	pinned, whole := node.State(v.State) == node.StatePinned, v.StoredBytes >= v.Size
	switch {
	case node.State(v.State) == node.StateOrigin && len(v.Mirrors) > 0:
		return "mirrored by " + strings.Join(v.Mirrors, ", ")
	case !v.Mirror:
		return ""
	case pinned && whole:
		return named + ", and seeds it"
	case pinned:
		return named + "; seeds it once all of it is here"
	case whole:
		return named + ", and seeds it until it is evicted; pin it to keep it"
	}
	return named + ", but does not seed it; pin it to do so"
}
