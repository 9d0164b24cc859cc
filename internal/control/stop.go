package control

import (
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/httpx"
)

// serveStop answers at once, but ends its answer only when the node has let go
// of its folder. It takes the connection over because the server closes first.
func (g *Gateway) serveStop(w http.ResponseWriter, r *http.Request) {
	if _, err := readRequest(w, r); err != nil {
		fail(w, err)
		return
	}
	if g.opts.Stop == nil {
		fail(w, httpx.Refuse(http.StatusConflict, "this node stops only with the program that runs it"))
		return
	}
	conn, _, err := http.NewResponseController(w).Hijack()
	if err != nil {
		fail(w, err)
		return
	}
	defer conn.Close()
	fmt.Fprint(conn, "HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nConnection: close\r\n\r\n")
	_ = json.NewEncoder(conn).Encode(api.Stopped{Stopped: true})
	g.opts.Stop()
}
