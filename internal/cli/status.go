package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
)

func (a *app) statusCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "status",
		Short:             "Show peers, reachability, cache and traffic",
		Example:           "  tdht-node status\n  tdht-node status --json",
		Args:              takes(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return a.status(cmd.Context()) },
	}
}

func (a *app) status(ctx context.Context) error {
	c, err := a.offline(ctx)
	if err != nil {
		return err
	}
	s, err := api.Get[api.Status](ctx, c, "status")
	if err != nil {
		return err
	}
	if a.own != nil { // only the folder's facts hold, not those of the node that read it
		s.Running, s.HTTP, s.NoShare, s.CacheSize = false, "", a.settings.Node.NoShare, a.settings.Node.CacheSize
		s.Reachability.State, s.Reachability.Advice = "stopped", `Start the node with "tdht-node run".`
		s.Reach = api.Reach{}
	}
	if a.json {
		return printJSON(a, s)
	}
	row := func(label, format string, args ...any) { a.say("%-13s "+format, append([]any{label}, args...)...) }
	row("Peer", "%s", s.PeerID)
	for _, addr := range s.Addrs {
		row("Address", "%s", addr)
	}
	row("Reachability", "%s. %s", s.Reachability.State, s.Reachability.Advice)
	row("Cache", "%s of %s", bytesText(s.CacheBytes), bytesText(s.CacheSize))
	if !s.Running {
		return nil
	}
	if s.Scope != "" {
		row("Links reach", "%s", s.Scope)
	}
	row("Gateway", "%s", s.HTTP)
	if s.Web != "" {
		row("Web", "%s", s.Web)
	}
	row("Peers", "%d", s.Peers)
	if s.Web != "" || s.Browsers > 0 {
		row("Browsers", "%d", s.Browsers)
	}
	row("DHT", "%s known, %s announced, %d kept for others", count(s.Discovery.Peers, "peer"), count(s.Discovery.Announced, "record"), s.Discovery.Kept)
	row("Received", "%s from origins, %s from peers (%s coded), %s rejected",
		bytesText(s.Bytes.FromOrigin), bytesText(s.Bytes.FromPeers), bytesText(s.Bytes.Coded), bytesText(s.Bytes.Rejected))
	if s.NoShare {
		row("Uploaded", "nothing (--no-share)")
	} else {
		row("Uploaded", "%s", bytesText(s.Bytes.Uploaded))
	}
	ahead := s.Prefetch
	row("Prefetch", "%d of %d starts were ready; %s fetched, %s wasted", ahead.Hits, ahead.Hits+ahead.Misses, bytesText(ahead.Bytes), bytesText(ahead.WastedBytes))
	row("Neighbours", "%d; they found suppliers in %d of %d searches", ahead.Neighbours, ahead.Found, ahead.Searches)
	for _, p := range s.Partners {
		role := "viewer"
		if p.Mirror {
			role = "mirror"
		} else if p.Origin {
			role = "origin"
		}
		row("Partner", "%s, %s of …%s, path %s, found via %s, sent %s",
			p.PeerID, role, p.Video[max(len(p.Video)-8, 0):], cmp.Or(p.Path, "unknown"), p.Via, bytesText(p.Received))
	}
	return nil
}
