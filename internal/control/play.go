package control

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/node"
)

// A player is told of every episode's subtitles before it starts, so their descriptions are
// fetched first: so many of a collection's, or of episodes that each name only the next.
const (
	maxQueued     = 50
	maxChained    = 10
	queueParallel = 8
	queueTime     = 3 * time.Second
)

func (g *Gateway) play(ctx context.Context, req api.Request) (api.Playing, error) {
	v, err := g.node.Resolve(ctx, req.Link)
	if err != nil {
		return api.Playing{}, err
	}
	g.markPlayed(v.ID)
	out := g.playing(v)
	switch {
	case v.IsCollection && len(v.Videos) == 0:
		return out, httpx.Refuse(http.StatusNotFound, "the collection has no videos; ask its publisher")
	case v.IsCollection:
		if out.Videos = g.queue(ctx, v, 0, req.Queue); out.Videos[0].Subtitles != nil {
			out.Subtitles = out.Videos[0].Subtitles
		}
		out.URL = out.Videos[0].URL
	case req.Queue:
		out.Next = g.following(ctx, v)
	}
	return out, nil
}

func (g *Gateway) playing(v node.Video) api.Playing {
	out := api.Playing{
		ID: v.ID, Title: httpx.Title(v), URL: g.opts.Base + httpx.StreamPath(v), Page: g.Page("/watch/" + v.ID),
		Playlist: g.opts.Base + httpx.PlaylistPath(v), Subtitles: []string{},
	}
	for _, s := range v.Subtitles {
		out.Subtitles = append(out.Subtitles, g.opts.Base+httpx.AttachmentPath(v, s.Name))
	}
	return out
}

// queue returns a collection's videos from that place on. If describe is set, it finds the
// subtitles of the first few.
func (g *Gateway) queue(ctx context.Context, collection node.Video, from int, describe bool) []api.Playing {
	ctx, cancel := context.WithTimeout(ctx, queueTime)
	defer cancel()
	members := httpx.Members(collection)[from:]
	queue := make([]api.Playing, len(members))
	var group errgroup.Group
	group.SetLimit(queueParallel)
	for i, m := range members {
		queue[i] = g.playing(m)
		queue[i].Subtitles = nil
		queue[i].Playlist = fmt.Sprintf("%s%s?from=%d", g.opts.Base, httpx.PlaylistPath(collection), from+i)
		if describe && i < maxQueued {
			group.Go(func() error {
				if v, err := g.node.Describe(ctx, m.Link); err == nil { // or else it plays without them
					queue[i].Subtitles = g.playing(v).Subtitles
				}
				return nil
			})
		}
	}
	_ = group.Wait()
	return queue
}

// following returns the episodes after v.
func (g *Gateway) following(ctx context.Context, v node.Video) (queue []api.Playing) {
	if collection, err := g.node.Video(v.Collection); err == nil {
		g.markPlayed(collection.ID)
		return g.queue(ctx, collection, len(httpx.Members(collection))-len(httpx.After(collection, v.ID)), true)
	}
	ctx, cancel := context.WithTimeout(ctx, queueTime)
	defer cancel()
	for seen := map[string]bool{v.ID: true}; v.Next != "" && len(queue) < maxChained; seen[v.ID] = true {
		var err error
		if v, err = g.node.Describe(ctx, v.Next); err != nil || seen[v.ID] || v.IsCollection {
			break
		}
		g.markPlayed(v.ID)
		queue = append(queue, g.playing(v))
	}
	return queue
}
