package gateway

import (
	"context"
	"net/http"

	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/node"
)

// find returns the video with that id, if r may see it. A rendition goes with its original.
// One that the node has yet to open is looked for only if r may see the original, or a
// collection that has it.
func (g *handler) find(r *http.Request, id string) (node.Video, bool) {
	v, unknown := g.node.Video(id)
	if v.Collection != "" {
		return v, g.opts.Allow(r, v)
	}
	parent, orphan := g.node.Parent(id)
	if orphan != nil {
		return v, unknown == nil && g.opts.Allow(r, v)
	}
	if !g.opts.Allow(r, parent) {
		return node.Video{}, false
	}
	if unknown != nil {
		ctx, cancel := context.WithTimeout(r.Context(), g.opts.Wait)
		defer cancel()
		v, unknown = g.node.Describe(ctx, id)
		// Only now can the node tell whether the parent named what is its own.
		if _, orphan := g.node.Parent(id); unknown != nil || orphan != nil {
			return node.Video{}, false
		}
	}
	return v, !parent.IsCollection || g.opts.Allow(r, v)
}

// offeredNow is offered for a link, and looks for nothing on the network.
func (g *handler) offeredNow(r *http.Request, link string) (node.Video, error) {
	v, err := g.node.Video(link)
	if err != nil {
		return node.Video{}, err
	}
	return g.offered(r, v.ID)
}

// collectionOf returns the collection that has v, if there is one and r may see it.
func (g *handler) collectionOf(r *http.Request, v node.Video) (node.Video, bool) {
	collection, err := g.offeredNow(r, v.Collection)
	return collection, err == nil
}

// following returns what r may play after v: the rest of its collection, or else as
// many of the next episodes as the node knows, up to limit.
func (g *handler) following(r *http.Request, v node.Video, limit int) (videos []node.Video) {
	if collection, ok := g.collectionOf(r, v); ok {
		videos = httpx.After(collection, v.ID)
		return videos[:min(len(videos), limit)]
	}
	for seen := map[string]bool{v.ID: true}; v.Next != "" && len(videos) < limit; seen[v.ID] = true {
		var err error
		if v, err = g.offeredNow(r, v.Next); err != nil || seen[v.ID] {
			break
		}
		videos = append(videos, v)
	}
	return videos
}
