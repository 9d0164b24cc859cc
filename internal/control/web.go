package control

import (
	"cmp"
	"net/http"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/qr"
	"github.com/tdht-project/tdht/node"
)

// WebRoot returns the URL by which others reach the listener for anyone's browser, or "" if it is not served.
func (g *Gateway) WebRoot() string {
	if addr := g.node.WebAddr(); addr != "" {
		return cmp.Or(g.opts.WebURL, "http://"+addr)
	}
	return ""
}

// addWeb gives each video that anyone's browser can watch its address, with the key that its link has.
func (g *Gateway) addWeb(videos []api.Video) {
	root := g.WebRoot()
	for i, v := range videos {
		if root != "" && httpx.IsOnWeb(node.State(v.State)) {
			videos[i].Web = root + "/watch/" + v.ID + v.Link[len(manifest.WithoutKey(v.Link)):]
		}
	}
}

func (g *Gateway) webAddress(v node.Video) string {
	described := []api.Video{describe(v)}
	g.addWeb(described)
	return described[0].Web
}

func (g *Gateway) code(r *http.Request) (out api.Code, err error) {
	v, err := g.node.Video(r.PathValue("id"))
	if err != nil {
		return out, err
	}
	if out.Web = g.webAddress(v); out.Web == "" {
		return out, httpx.Refuse(http.StatusNotFound, "only published and pinned videos have a web address, and only with --web")
	}
	out.Rows, err = qr.Rows(out.Web)
	return out, err
}
