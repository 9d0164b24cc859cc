package control

import (
	"context"
	"net/http"
	"slices"

	"github.com/tdht-project/tdht/internal/advice"
	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/node"
)

func (g *Gateway) describeReach(r node.Reach) api.Reach {
	out := api.Reach{Scope: string(r.Scope), Advice: advice.Reword(r.Advice), ViewerFlags: flagsOf(r.Viewer)}
	if further := flagsOf(r.Further); len(further) > 0 {
		for _, flag := range g.opts.Flags {
			if !slices.Contains(further, flag[0]) {
				out.Flags = append(out.Flags, flag...)
			}
		}
		out.Flags = append(out.Flags, further...)
	}
	return out.Restarting(g.opts.Dir, "open")
}

// flagsOf returns the flags for the settings that a node.Reach may advise.
func flagsOf(c node.Config) (flags []string) {
	add := func(flag string, values []string) {
		for _, value := range values {
			flags = append(flags, flag, value)
		}
	}
	if c.Testnet {
		flags = append(flags, "--testnet")
	}
	add("--listen", c.Listen)
	add("--rendezvous", c.Rendezvous)
	add("--bootstrap", c.Bootstrap)
	return flags
}

func (g *Gateway) awaitReach(r *http.Request) (api.Reach, error) {
	return g.describeReach(g.node.AwaitReach(r.Context())), nil
}

// withReach says how far the links in list reach. If it may wait for a way in to
// the node, it takes the links anew afterwards.
func (g *Gateway) withReach(ctx context.Context, list api.Videos, wait bool) api.Videos {
	defer g.addWeb(list.Videos) // the wait may bring a forwarded port
	defer g.addWeb(list.Collections)
	if !wait {
		list.SetReach(g.describeReach(g.node.Reach()))
		return list
	}
	list.SetReach(g.describeReach(g.node.AwaitReach(ctx)))
	for v := range list.Each {
		if now, err := g.node.Video(v.ID); err == nil {
			v.Link, v.Videos = now.Link, httpx.Entries(now)
		}
	}
	return list
}
