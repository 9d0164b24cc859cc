package node

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/wire"
)

func TestABrowsersSocketCarriesRenditions(t *testing.T) {
	n := testNode(t, Config{})
	v, _ := publishNoise(t, n, 1, 50_000, time.Second)
	other, _ := publishNoise(t, n, 2, 50_000, time.Second)
	v, other = addParts(t, n, v, renditionPart(t, noise(3, 20_000))), addParts(t, n, other, renditionPart(t, noise(4, 20_000)))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := n.ServeBrowser(w, r, v.ID); err != nil {
			t.Error(err)
		}
	}))
	defer server.Close()
	for rendition, want := range map[string]bool{v.Renditions[0].ID: true, other.Renditions[0].ID: false} {
		conn, response, err := websocket.DefaultDialer.Dial("ws"+strings.TrimPrefix(server.URL, "http"), nil)
		check(t, err)
		defer response.Body.Close()
		defer conn.Close()
		id := sure(manifest.ParseID(rendition))
		const header = "\x00\x00\x00\x00\x01" // opens stream 1
		check(t, conn.WriteMessage(websocket.BinaryMessage, wire.AppendControl([]byte(header), &wire.Ask{Hello: &wire.Hello{Video: id[:]}})))
		var answer []byte
		for kind := 0; kind != websocket.BinaryMessage; check(t, err) {
			kind, answer, err = conn.ReadMessage()
		}
		var tell wire.Tell
		if err := wire.NewReader(bytes.NewReader(answer[len(header):])).Control(&tell); tell.GetWelcome().GetHolds() != want {
			t.Errorf("%s: the answer is %v (%v), and the video's own is %s", rendition, &tell, err, v.Renditions[0].ID)
		}
	}
}
