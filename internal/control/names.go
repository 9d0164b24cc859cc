package control

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/node"
)

// minPrefix keeps a stray letter from naming a node's only video.
const minPrefix = 4

// named lets a route's link and related videos be given as resolve allows.
func named[T any](g *Gateway, f func(context.Context, api.Request) (T, error)) http.HandlerFunc {
	return post(func(ctx context.Context, req api.Request) (none T, err error) {
		if req.Link, err = g.resolve(req.Link); err != nil {
			return none, err
		}
		for i, text := range req.Related {
			if req.Related[i], err = g.resolve(text); err != nil {
				return none, err
			}
		}
		return f(ctx, req)
	})
}

// resolve turns the exact title of a video here, or the start of its id, into
// that id. Other text is returned for the node to find a link or a peer in.
func (g *Gateway) resolve(text string) (string, error) {
	// A title is other people's text, so it never stands in for a link or a peer.
	_, notLink := manifest.ParseExactLink(text)
	if _, notPeer := peer.Decode(path.Base(text)); notLink == nil || notPeer == nil || text == "" {
		return text, nil
	}
	prefix := strings.ToLower(strings.TrimSpace(text))
	begins := func(id string) bool { return len(prefix) >= minPrefix && strings.HasPrefix(id, prefix) }
	ids := slices.DeleteFunc(g.node.BlockedVideos(), func(id string) bool { return !begins(id) })
	for _, v := range g.node.Videos() {
		if begins(v.ID) || httpx.Title(v) == text {
			ids = append(ids, v.ID)
		}
	}
	// A film's folder often has the film's title, which still names the film.
	byTitle := len(ids) == 0
	for _, v := range g.node.Collections() {
		if begins(v.ID) || byTitle && httpx.Title(v) == text {
			ids = append(ids, v.ID)
		}
	}
	link, err := manifest.ParseLink(text)
	switch {
	case len(ids) == 0 && manifest.BeginsID(prefix) && err != nil && !errors.Is(err, node.ErrWrongKey) && !strings.Contains(prefix, "/"):
		return "", httpx.Refuse(http.StatusBadRequest, fmt.Sprintf(`%s: %.70q is mistyped or cut short, and no id here begins so; see "tdht-node ls", or copy the whole link`, node.ErrBadLink, manifest.WithoutKey(text)))
	case len(ids) == 0:
		return text, nil
	case err == nil:
		ids = append(ids, link.ID.String())
	}
	slices.Sort(ids)
	if ids = slices.Compact(ids); len(ids) > 1 {
		return "", httpx.Refuse(http.StatusConflict, fmt.Sprintf(`%.70q is ambiguous: it matches %d videos; give an id from "tdht-node ls"`, text, len(ids)))
	}
	return ids[0], nil
}
