package control

import (
	"net/http"
	"slices"

	"github.com/tdht-project/tdht/gateway"
	"github.com/tdht-project/tdht/internal/advice"
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/internal/web"
	"github.com/tdht-project/tdht/node"
)

var errNotOpened = httpx.Refuse(http.StatusNotFound, `this node has not opened that video; run "tdht-node play" with its link`)

// readRoutes adds the public gateway, for every video that the node's user has opened.
func (g *Gateway) readRoutes() {
	routes := gateway.New(g.node, gateway.Options{Allow: g.opened})
	read := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		local := fromThisMachine(r)
		routes.ServeHTTP(w, httpx.WithCaller(r, httpx.Caller{
			Direct: true, Local: local, Owner: local && g.roleOf(r) >= page, NoPeers: !g.isPublic(r),
			Unknown: errNotOpened, Reword: advice.Reword,
		}))
	})
	g.mux.Handle("/", read)
	g.mux.Handle("GET /embed/{id}", g.ifPublic(read))
	g.mux.Handle("GET /peer/{id}", g.ifPublic(read))
	// The node's user gets the page that drives the node, and others the one that is a peer.
	g.mux.HandleFunc("GET /watch/{id}", func(w http.ResponseWriter, r *http.Request) {
		if fromThisMachine(r) {
			web.Watch().ServeHTTP(w, r)
		} else {
			read(w, r)
		}
	})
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

// maxPlayed bounds the ids that markPlayed remembers.
const maxPlayed = 256

func (g *Gateway) markPlayed(id string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if !slices.Contains(g.played, id) {
		g.played = append(g.played[max(len(g.played)+1-maxPlayed, 0):], id)
	}
}

// opened reports whether the node's user chose v. Pushed rows and prefetched starts
// are other people's choice, and a request must not make the node fetch the rest.
// To choose a collection is to choose its videos.
func (g *Gateway) opened(r *http.Request, v node.Video) bool {
	g.mu.Lock()
	played := slices.Contains(g.played, v.ID)
	g.mu.Unlock()
	if played || v.State != node.StateCoded && v.State != node.StatePrefix {
		return true
	}
	collection, err := g.node.Video(v.Collection)
	return err == nil && g.opened(r, collection)
}
