package gateway

import (
	"context"

	"github.com/tdht-project/tdht/internal/api"
)

func (g *Gateway) relate(_ context.Context, req api.Request) (api.Related, error) {
	v, err := g.node.Relate(req.Link, req.Related...)
	return api.Related{ID: v.ID, Related: describe(v).Related}, err
}
