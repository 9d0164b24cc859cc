package node

import (
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/wire"
)

// WebAddr returns the host and port at which others best reach Config.Web: the port
// that the router forwards, an announced host, or an interface. It is empty without Config.Web.
func (n *Node) WebAddr() string { return n.net.WebAddr() }

// ServeBrowser answers the watch page's request for a WebSocket, and makes that browser
// a peer for one video and its renditions until it leaves or r's context ends. The node must
// hold all of the video. If there is an error, nothing has been written to w.
func (n *Node) ServeBrowser(w http.ResponseWriter, r *http.Request, link string) error {
	v, err := n.stored(link)
	switch {
	case err != nil:
		return err
	case n.cfg.NoShare:
		return errors.New("this node does not share")
	case v.StoredBytes() < v.Manifest().Layout.Size:
		return fmt.Errorf("this node holds only a part of video %s", v.Manifest().ID)
	}
	return n.browsers.ServeSocket(w, r, func(id manifest.ID) bool {
		return id == v.Manifest().ID || slices.ContainsFunc(n.family.children(v), func(part *store.Video) bool {
			return part.Manifest().ID == id && isPart(part) && part.Complete()
		})
	})
}

// path says how a partner is reached.
func (n *Node) path(p peer.ID) string {
	if wire.IsBrowser(p) {
		return "browser"
	}
	return n.net.Path(p)
}
