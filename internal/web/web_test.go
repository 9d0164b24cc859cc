package web

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func get(h http.Handler, name string, headers ...string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(http.MethodGet, "/", nil), httptest.NewRecorder()
	r.SetPathValue("name", name)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	h.ServeHTTP(w, r)
	return w
}

func TestOnlyTheBarePlayerCanBeFramed(t *testing.T) {
	for name, h := range map[string]http.Handler{"library": Library(), "watch": Watch(), "viewer": Viewer(), "asset": Assets(), "embed": Embed()} {
		w := get(h, "viewer.html")
		if unframed := strings.Contains(w.Header().Get("Content-Security-Policy"), "frame-ancestors 'none'"); w.Code != http.StatusOK || unframed == (name == "embed") {
			t.Errorf("%s: %d, %v", name, w.Code, w.Header())
		}
	}
}

func TestAssetsArePackedAndCached(t *testing.T) {
	plain, packed := get(Assets(), "worker.js"), get(Assets(), "worker.js", "Accept-Encoding", "gzip, br")
	if !bytes.HasPrefix(plain.Body.Bytes(), []byte("/*!")) || plain.Header().Get("Content-Type") != "text/javascript; charset=utf-8" {
		t.Errorf("without gzip: %v", plain.Header())
	}
	if packed.Header().Get("Content-Encoding") != "gzip" || packed.Body.Len() > plain.Body.Len()/2 {
		t.Errorf("with gzip: %v", packed.Header())
	}
	if w := get(Assets(), "worker.js", "If-None-Match", packed.Header().Get("Etag")); w.Code != http.StatusNotModified {
		t.Errorf("with its tag: %d", w.Code)
	}
	if w := get(Assets(), "viewer.js", "If-None-Match", packed.Header().Get("Etag")); w.Code != http.StatusOK {
		t.Errorf("with another's tag: %d", w.Code)
	}
	if w := get(Assets(), "../web.go"); w.Code != http.StatusNotFound {
		t.Errorf("a file that is no asset: %d", w.Code)
	}
}

// Pages trade the wasm packed, so the browser must not unpack it.
func TestTheWasmIsServedAsItIsStored(t *testing.T) {
	w := get(Assets(), "peer.wasm.gz", "Accept-Encoding", "gzip", "Range", "bytes=16384-")
	if w.Code != http.StatusPartialContent || w.Header().Get("Content-Encoding") != "" || !bytes.Equal(w.Body.Bytes(), files["peer.wasm.gz"]().plain[16384:]) {
		t.Errorf("%d, %v", w.Code, w.Header())
	}
}

// Every cold browser costs the node these.
func TestTheViewerStaysSmall(t *testing.T) {
	size := func(name string) int { return len(files[name]().packed) }
	if first := size("viewer.html") + size("viewer.js") + size("player.css"); first > 250_000 {
		t.Errorf("the first frame needs %d bytes", first)
	}
	if n := len(files["peer.wasm.gz"]().plain); n > 1_700_000 {
		t.Errorf("the wasm has %d bytes; has it gained a large import?", n)
	}
}
