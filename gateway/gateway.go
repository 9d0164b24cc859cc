// Package gateway serves a node's videos over HTTP, to browsers and players.
//
// It is read-only, and by default shows only what the node has published or pinned,
// so it can face anyone. The routes, below wherever the handler is mounted, are:
//
//	/watch/{id}         the watch page, whose viewers also supply each other
//	/embed/{id}         the bare player, which any site may frame
//	/v/{id}             the video, with ranges; /v/{id}/{name} is it, a subtitle or the poster
//	/playlist/{id}.m3u  it and the episodes after it, or a collection, for VLC and mpv
//	/info/{id}          its description, as JSON
//	/sealed/{id}        a private video, encrypted, for the page to decrypt
//	/peer/{id}          the page's WebSocket
//	/assets/{name}      the page's scripts and styles
//
// A private video is watched at /watch/{id}#key. Its id alone gives nothing but encrypted
// bytes, even if the node has the key.
package gateway

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"strings"
	"time"

	logging "github.com/ipfs/go-log/v2"

	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/web"
	"github.com/tdht-project/tdht/node"
)

var log = logging.Logger("tdht/gateway")

const (
	defaultWait    = 30 * time.Second
	defaultStreams = 128
	// visitorPause is how long a stranger may hold a response without reading.
	visitorPause = 5 * time.Minute
	// No route reads a body, so one gets little room and time.
	maxBody     = 4 << 10
	bodyTimeout = 10 * time.Second
)

// Options adjust a gateway. The zero value is safe in front of strangers.
type Options struct {
	// Allow reports whether r may see v, on any route. Nil allows what the node has
	// published or pinned. It is asked only about videos that the node knows, which
	// include those that its user watched and those that others pushed to it, and the
	// node fetches whatever it lacks of one that is allowed. A rendition is allowed with its
	// original. A collection shows the titles of its videos, but each is asked about by
	// itself, with Video.Collection set. Calls may overlap.
	Allow func(r *http.Request, v node.Video) bool
	// MaxStreams is how many responses may carry video at once. Each holds 256 KiB, and
	// further requests get status 503. The default is 128.
	MaxStreams int
	// Wait is how long a request waits for peers to supply its first byte, before it
	// gets status 504. A response that has begun waits twice as long, since few players
	// reconnect. The default is 30 s.
	Wait time.Duration
}

type handler struct {
	node    *node.Node
	opts    Options
	noShare bool
	mux     *http.ServeMux
	routes  map[string]bool // by their first segment
	// The node's user has streams apart, so that strangers cannot lock them out.
	localStreams, streams chan struct{}
}

// New returns a handler for n's videos. It may be mounted under any prefix, with or
// without [http.StripPrefix], and finds its routes at the end of the path: so restrict
// videos with [Options.Allow], and not by their paths.
//
// A request ends as soon as its client leaves. One that stops reading is dropped after five
// minutes, which replaces the server's WriteTimeout. The handler needs no closing.
func New(n *node.Node, opts Options) http.Handler {
	opts.Wait = cmp.Or(max(opts.Wait, 0), defaultWait)
	opts.MaxStreams = cmp.Or(max(opts.MaxStreams, 0), defaultStreams)
	if opts.Allow == nil {
		opts.Allow = func(_ *http.Request, v node.Video) bool { return httpx.IsOnWeb(v.State) }
	}
	g := &handler{
		node: n, opts: opts, noShare: n.Status().NoShare, mux: http.NewServeMux(), routes: map[string]bool{},
		localStreams: make(chan struct{}, opts.MaxStreams), streams: make(chan struct{}, opts.MaxStreams),
	}
	g.route("/v/{id}", g.serveVideo)
	g.route("/v/{id}/{name...}", g.serveVideo)
	g.route("/sealed/{id}", g.serveSealed)
	g.route("/sealed/{id}/{file}", g.serveSealed)
	g.route("/playlist/{file}", g.servePlaylist)
	g.route("/info/{id}", g.serveInfo)
	g.route("/peer/{id}", g.servePeer)
	g.route("/watch/{id}", web.Viewer().ServeHTTP)
	g.route("/embed/{id}", web.Embed().ServeHTTP)
	g.route("/assets/{name}", serveAsset)
	return g
}

// route adds a path of at least two segments.
func (g *handler) route(path string, serve http.HandlerFunc) {
	first, _, _ := strings.Cut(path[1:], "/")
	g.routes[first] = true
	g.mux.Handle("GET "+path, serve)
}

func (g *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	httpx.SetCommonHeaders(w.Header())
	if pause := pauseFor(r); pause > 0 {
		_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(pause)) // a video renews it
	}
	switch r, found := g.withoutPrefix(r); {
	case !found:
		http.Error(w, "To watch a video here, use the whole address that you were given.", http.StatusNotFound)
	case !skipBody(w, r):
		http.Error(w, "send this request without a body", http.StatusBadRequest)
	default:
		g.mux.ServeHTTP(w, r)
	}
}

// pauseFor returns how long r's client may go without reading. Zero is for ever.
func pauseFor(r *http.Request) time.Duration {
	if httpx.CallerOf(r).Local {
		return 0
	}
	return visitorPause
}

// skipBody reads a small body to its end. Until then the server does not notice a client leaving.
func skipBody(w http.ResponseWriter, r *http.Request) bool {
	if r.Body == nil || r.ContentLength == 0 || r.Method != http.MethodGet {
		return true
	}
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(bodyTimeout))
	if _, err := io.CopyN(io.Discard, r.Body, maxBody); !errors.Is(err, io.EOF) {
		return false
	}
	_ = control.SetReadDeadline(time.Time{})
	return true
}

// serveAsset leaves out the library, which is of use only with the control API.
func serveAsset(w http.ResponseWriter, r *http.Request) {
	if strings.HasPrefix(r.PathValue("name"), "library") {
		http.NotFound(w, r)
		return
	}
	web.Assets().ServeHTTP(w, r)
}

var errNotOffered = httpx.Refuse(http.StatusNotFound, "this node does not offer that video; check the address")

// allowed returns a video that r may fetch, if only encrypted: see offered. Every route finds
// its videos here. The error does not tell one that is refused from one that is absent.
func (g *handler) allowed(r *http.Request, id string) (node.Video, error) {
	if link, err := manifest.ParseExactLink(id); err == nil { // a stranger's text is not searched
		if v, ok := g.find(r, link.ID.String()); ok {
			return v, nil
		}
	}
	return node.Video{}, cmp.Or(httpx.CallerOf(r).Unknown, errNotOffered)
}
