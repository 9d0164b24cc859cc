package cli

import (
	"context"
	"runtime"
	"strconv"
	"strings"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/plain"
	"github.com/tdht-project/tdht/node"
)

// awaitReach lets the node wait for a way in, and then takes list's links anew.
func awaitReach(ctx context.Context, c *api.Client, list *api.Videos) (err error) {
	if list.Reach, err = api.Get[api.Reach](ctx, c, "reach"); err != nil {
		return err
	}
	now, err := api.Get[api.Videos](ctx, c, "videos")
	links := map[string]api.Video{}
	for v := range now.Each {
		links[v.ID] = *v
	}
	for v := range list.Each {
		if fresh, held := links[v.ID]; held {
			v.Link, v.Web, v.Videos = fresh.Link, fresh.Web, fresh.Videos
		}
	}
	return err
}

// asArgument keeps a path from being read as a flag.
func asArgument(path string) string {
	if strings.HasPrefix(path, "-") {
		return "./" + path
	}
	return path
}

// publishFlags returns the flags that make req. Without them a file would get another id.
func publishFlags(req api.Request) (flags []string) {
	if req.Title != "" {
		flags = append(flags, "--title", req.Title)
	}
	if req.DurationS > 0 {
		flags = append(flags, "--duration", strconv.FormatFloat(req.DurationS, 'f', -1, 64))
	}
	if req.Recursive {
		flags = append(flags, "--recursive")
	}
	if req.Copy {
		flags = append(flags, "--copy")
	}
	if req.Join {
		flags = append(flags, "--convert")
	}
	if req.Private {
		flags = append(flags, "--private")
	}
	return flags
}

// sayReach prints the viewer's command, who can use it, and what would reach further.
func (a *app) sayReach(link string, r api.Reach) {
	switch node.Scope(r.Scope) {
	case node.ScopeInternet:
		a.say("To watch on another machine, anywhere on the internet:")
	case node.ScopeLAN:
		a.say("To watch on another machine on the local network (LAN):")
	case node.ScopeMachine:
		a.say("To watch on this machine:")
	default:
		a.say("To watch on another machine:")
	}
	a.say("  %s", plain.Command(append([]string{"tdht-node", "play", link}, r.ViewerFlags...), runtime.GOOS))
	if r.Advice != "" {
		a.say("")
		a.say("%s", r.Advice)
	}
	if r.Command != "" {
		a.say("To reach further, with a new link:")
		a.say("  %s", r.Command)
	}
}
