package gateway

import (
	"cmp"
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/qr"
	"github.com/tdht-project/tdht/internal/web"
	"github.com/tdht-project/tdht/node"
)

var errNotOffered = &refusal{http.StatusNotFound, "this node does not offer that video; check the address"}

// onWeb marks the context of a request that came to the handler of Web.
type onWeb struct{}

func cameByWeb(r *http.Request) bool { return r.Context().Value(onWeb{}) != nil }

// Web returns the handler for anyone's browser. It has the watch page and the videos
// that are published or pinned here, and nothing else. Since that is the same for
// everyone, it takes any Host and Origin.
func (g *Gateway) Web() http.Handler {
	mux := http.NewServeMux()
	g.viewerRoutes(mux)
	mux.Handle("GET /watch/{id}", web.Viewer())
	mux.HandleFunc("GET /assets/{name}", func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.PathValue("name"), "library") {
			http.NotFound(w, r)
			return
		}
		web.Assets().ServeHTTP(w, r)
	})
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "To watch a video here, use the whole address that you were given.", http.StatusNotFound)
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		setCommonHeaders(w.Header())
		_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(visitorPause)) // a video renews it
		mux.ServeHTTP(w, withCleanPath(r.WithContext(context.WithValue(r.Context(), onWeb{}, true))))
	})
}

// viewerRoutes adds what both listeners have.
func (g *Gateway) viewerRoutes(mux *http.ServeMux) {
	mux.HandleFunc("GET /v/{id}", g.serveVideo)
	mux.HandleFunc("GET /v/{id}/{name...}", g.serveVideo)
	mux.HandleFunc("GET /playlist/{file}", g.servePlaylist)
	mux.Handle("GET /info/{id}", answer(g.info))
	mux.Handle("GET /embed/{id}", g.ifPublic(web.Embed()))
	mux.Handle("GET /peer/{id}", g.ifPublic(http.HandlerFunc(g.servePeer)))
}

// isPublic is false on a gateway that only its own machine uses. No other site may frame that one's videos.
func (g *Gateway) isPublic(r *http.Request) bool { return g.opts.Public || !fromThisMachine(r) }

func (g *Gateway) ifPublic(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if g.isPublic(r) {
			next.ServeHTTP(w, r)
		} else {
			http.Error(w, "this is for other people's browsers; start the node with --web", http.StatusNotFound)
		}
	})
}

// serveWatch gives the node's user the page that drives the node, and others the one that is a peer.
func serveWatch(w http.ResponseWriter, r *http.Request) {
	if fromThisMachine(r) {
		web.Page("watch.html").ServeHTTP(w, r)
	} else {
		web.Viewer().ServeHTTP(w, r)
	}
}

// offered returns a video that r's listener serves.
func (g *Gateway) offered(r *http.Request, id string) (node.Video, error) {
	v, err := g.opened(id)
	if cameByWeb(r) && (err != nil || !isOnWeb(v.State)) {
		return node.Video{}, errNotOffered
	}
	return v, err
}

func isOnWeb(s node.State) bool { return s == node.StateOrigin || s == node.StatePinned }

// hasPeers reports whether browsers can fetch v as peers. Only /v makes the node fetch what it lacks.
func (g *Gateway) hasPeers(v node.Video) bool { return !g.opts.NoShare && v.StoredBytes >= v.Size }

func (g *Gateway) servePeer(w http.ResponseWriter, r *http.Request) {
	v, err := g.offered(r, r.PathValue("id"))
	switch {
	case err != nil:
		http.Error(w, err.Error(), statusOf(err))
	case !g.hasPeers(v):
		http.Error(w, "this node cannot supply that video to peers; play it from /v", http.StatusConflict)
	default:
		if err := g.node.ServeBrowser(w, r, v.ID); err != nil {
			w.Header().Set("Retry-After", "5")
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		}
	}
}

// WebRoot returns the URL by which others reach the handler of Web, or "" if it is not served.
func (g *Gateway) WebRoot() string {
	if addr := g.node.WebAddr(); addr != "" {
		return cmp.Or(g.opts.WebURL, "http://"+addr)
	}
	return ""
}

// addWeb gives each video that anyone's browser can watch its address.
func (g *Gateway) addWeb(videos []api.Video) {
	root := g.WebRoot()
	for i, v := range videos {
		if root != "" && isOnWeb(node.State(v.State)) {
			videos[i].Web = root + "/watch/" + v.ID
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
		return out, &refusal{http.StatusNotFound, "only published and pinned videos have a web address, and only with --web"}
	}
	out.Rows, err = qr.Rows(out.Web)
	return out, err
}
