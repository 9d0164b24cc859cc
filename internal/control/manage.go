package control

import (
	"context"

	"github.com/tdht-project/tdht/internal/api"
)

func (g *Gateway) relate(_ context.Context, req api.Request) (api.Related, error) {
	v, err := g.node.Relate(req.Link, req.Related...)
	return api.Related{ID: v.ID, Related: describe(v).Related}, err
}

func (g *Gateway) lookup(ctx context.Context, req api.Request) (api.Holders, error) {
	holders, err := g.node.Lookup(ctx, req.Link, seconds(req.AtS))
	return api.Holders{Holders: holders}, err
}

func (g *Gateway) block(_ context.Context, req api.Request) (api.Blocked, error) {
	blocked, err := g.node.Block(req.Link)
	return api.Blocked{Blocked: append([]string{}, blocked...)}, err
}

func (g *Gateway) unblock(_ context.Context, req api.Request) (api.Blocked, error) {
	blocked, err := g.node.Unblock(req.Link)
	return api.Blocked{Blocked: append([]string{}, blocked...)}, err
}

func (g *Gateway) pin(ctx context.Context, req api.Request) (api.Ref, error) {
	v, err := g.node.Pin(ctx, req.Link)
	ref := refTo(v)
	ref.Web, ref.Locked = g.webAddress(v), v.Locked
	return ref, err
}

func (g *Gateway) unpin(_ context.Context, req api.Request) (api.Ref, error) {
	v, err := g.node.Video(req.Link)
	if err != nil {
		return api.Ref{}, err
	}
	return refTo(v), g.node.Unpin(v.ID)
}

func (g *Gateway) push(ctx context.Context, req api.Request) (api.Pushed, error) {
	result, err := g.node.Push(ctx, req.Link, req.Copies)
	return api.Pushed{Rows: result.Rows, Peers: result.Peers}, err
}
