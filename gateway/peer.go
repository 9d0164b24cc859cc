package gateway

import (
	"bufio"
	"net"
	"net/http"

	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/node"
)

// hasPeers reports whether r's browser can fetch v as a peer. Only /v makes the node fetch what it lacks.
func (g *handler) hasPeers(r *http.Request, v node.Video) bool {
	return !g.noShare && !httpx.CallerOf(r).NoPeers && v.StoredBytes >= v.Size
}

func (g *handler) servePeer(w http.ResponseWriter, r *http.Request) {
	v, err := g.allowed(r, r.PathValue("id"))
	switch {
	case err != nil:
		http.Error(w, err.Error(), httpx.StatusOf(err))
	case !g.hasPeers(r, v):
		http.Error(w, "this node cannot supply that video to peers; play it from /v", http.StatusConflict)
	default:
		if err := g.node.ServeBrowser(hijacker{w}, r, v.ID); err != nil {
			w.Header().Set("Retry-After", "5")
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		}
	}
}

// hijacker reaches the connection through middleware that has only Unwrap.
type hijacker struct{ http.ResponseWriter }

func (h hijacker) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	return http.NewResponseController(h.ResponseWriter).Hijack()
}
