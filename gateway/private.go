package gateway

import (
	"context"
	"crypto/subtle"
	"io"
	"net/http"
	"strings"

	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/node"
	"github.com/tdht-project/tdht/streaming"
)

var errPrivate = httpx.Refuse(http.StatusForbidden, node.ErrNoKey.Error())

// offered returns a video whose plain bytes and names r may see. For a private one, ref
// must have the pass of httpx.Ref. To come from this machine is not enough: a proxy
// that adds no header does too.
func (g *handler) offered(r *http.Request, ref string) (node.Video, error) {
	id, _, _ := strings.Cut(ref, ".")
	v, err := g.allowed(r, id)
	if err != nil || !v.Private {
		return v, err
	}
	hasPass := subtle.ConstantTimeCompare([]byte(ref), []byte(httpx.Ref(v))) == 1
	if v.Locked || !hasPass && !httpx.CallerOf(r).Owner {
		return node.Video{}, errPrivate
	}
	return v, nil
}

// sealedInfo is what /info says of a private video to all but the node's user. The page
// makes an info of it with the key.
type sealedInfo struct {
	ID        string  `json:"id"`
	Private   bool    `json:"private"`
	Size      int64   `json:"size"`
	DurationS float64 `json:"duration_s"`
	// Link has no key.
	Link string `json:"link"`
	// URL is the path of the encrypted bytes.
	URL      string `json:"url"`
	Peer     string `json:"peer,omitempty"`
	Manifest []byte `json:"manifest"`
	Listing  []byte `json:"listing"`
}

// sentSealed answers a request for the info of a private video that r may not see in
// plain, and reports whether it was one.
func (g *handler) sentSealed(w http.ResponseWriter, r *http.Request) bool {
	id, _, _ := strings.Cut(r.PathValue("id"), ".") // A pass does not give the key that an info has.
	v, err := g.allowed(r, id)
	if err != nil || !v.Private || !v.Locked && httpx.CallerOf(r).Owner {
		return false
	}
	out := sealedInfo{ID: v.ID, Private: true, Size: v.Size, DurationS: v.Duration.Seconds(), URL: "/sealed/" + v.ID}
	out.Link, _, _ = strings.Cut(v.Link, "#")
	if g.hasPeers(r, v) {
		out.Peer = "/peer/" + v.ID
	}
	if out.Manifest, err = g.readSealed(r.Context(), v.ID, "manifest"); err == nil {
		out.Listing, err = g.readSealed(r.Context(), v.ID, "listing")
	}
	if err != nil {
		g.unavailable(w, r, v, err)
	} else {
		httpx.Send(w, http.StatusOK, out)
	}
	return true
}

func (g *handler) readSealed(ctx context.Context, id, file string) ([]byte, error) {
	reader, err := g.node.OpenSealed(ctx, id, file)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return io.ReadAll(reader)
}

// serveSealed sends a video or one of its attachments as peers trade it.
func (g *handler) serveSealed(w http.ResponseWriter, r *http.Request) {
	v, release, ok := g.admit(w, r, g.allowed)
	if !ok {
		return
	}
	defer release()
	blind := node.Video{ID: v.ID, Name: v.ID, Size: v.Size}
	if file := r.PathValue("file"); file != "" {
		g.serveFile(w, r, blind, file, func(ctx context.Context) ([]byte, string, error) {
			data, err := g.readSealed(ctx, v.ID, file)
			return data, "", err
		})
		return
	}
	g.serveBytes(w, r, blind, func(ctx context.Context, id string) (*streaming.Reader, error) {
		return g.node.OpenSealed(ctx, id, "")
	})
}
