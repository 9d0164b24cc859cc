// Package control is the listener for a node's own user: the API that the commands
// use, the library page and metrics, around the routes of the public gateway.
package control

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"strings"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/internal/web"
	"github.com/tdht-project/tdht/node"
)

// Options configures a Gateway.
type Options struct {
	// Base is the URL by which this machine reaches the gateway.
	Base string
	// Public says that the gateway listens beyond loopback.
	Public bool
	// WebURL, if set, is the URL by which others reach the listener for anyone's browser, with no final slash.
	WebURL string
	// Hosts are the names, besides localhost, that requests may use.
	Hosts []string
	// Token opens the whole API.
	Token string
	// Uploads is a folder of the gateway's own for files on their way in.
	Uploads string
	// Dir and Flags are how the node was started, for commands that start it again:
	// its folder unless that is the default one, and each flag with its value.
	Dir   string
	Flags [][]string
	// Metrics is served at /metrics.
	Metrics prometheus.Gatherer
	// Swarm, if set, describes the demo for the pages.
	Swarm func() *api.Swarm
	// Stop, if set, stops the node and returns when it has stopped.
	Stop func()
}

// A Gateway is the http.Handler of one node.
type Gateway struct {
	node *node.Node
	opts Options
	mux  *http.ServeMux
	// pageKey opens the part of the API that the pages use, until the node stops.
	pageKey     string
	conversions conversions

	mu      sync.Mutex
	tickets []ticket
	played  []string // ids, latest last
}

// New returns the gateway of n.
func New(n *node.Node, opts Options) *Gateway {
	g := &Gateway{node: n, opts: opts, mux: http.NewServeMux(), pageKey: rand.Text()}
	g.readRoutes()
	g.mux.Handle("POST /session", post(g.redeem))
	g.mux.Handle("GET /{$}", web.Library())
	g.mux.Handle("GET /assets/{name}", web.Assets())
	g.mux.Handle("GET /metrics", promhttp.HandlerFor(opts.Metrics, promhttp.HandlerOpts{MaxRequestsInFlight: 4, DisableCompression: true}))
	g.mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	g.mux.Handle(api.Prefix, g.apiRoutes())
	return g
}

// Page returns the URL of the page at path, with the key that unlocks it.
// The key is in the fragment, which browsers send to no server.
func (g *Gateway) Page(path string) string { return g.opts.Base + path + "#key=" + g.pageKey }

// withCleanPath is for players that join a playlist's entry to its URL as it is.
// The mux's redirect would lose a proxy's sub-path.
func withCleanPath(r *http.Request) *http.Request {
	if rest, relative := strings.CutPrefix(r.URL.EscapedPath(), "/playlist/../v/"); relative {
		r = r.Clone(r.Context())
		r.URL.Path, r.URL.RawPath = strings.TrimPrefix(r.URL.Path, "/playlist/.."), "/v/"+rest
	}
	return r
}

func (g *Gateway) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	httpx.SetCommonHeaders(w.Header())
	if !g.opts.Public {
		// Otherwise any site could embed a video to learn whether it was watched here.
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
	}
	switch {
	case !g.knownHost(r.Host):
		http.Error(w, "unknown Host; use the address that the node printed, or start it with --http-host NAME", http.StatusForbidden)
	case !g.sameOrigin(r):
		http.Error(w, "requests from other sites are refused", http.StatusForbidden)
	default:
		g.mux.ServeHTTP(w, withCleanPath(r))
	}
}
