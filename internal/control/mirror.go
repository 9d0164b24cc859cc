package control

import (
	"context"

	"github.com/tdht-project/tdht/internal/advice"
	"github.com/tdht-project/tdht/internal/api"
)

func (g *Gateway) mirror(ctx context.Context, req api.Request) (api.Mirrored, error) {
	v, err := g.node.Mirror(ctx, req.Link, req.Mirrors...)
	return api.Mirrored{ID: v.ID, Mirrors: v.Mirrors, Link: v.Link, Warnings: advice.All(v.Warnings)}, err
}
