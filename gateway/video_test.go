package gateway

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/node"
)

// orphan returns a node that has the start of data, and whose origin has gone.
func orphan(t *testing.T, data []byte) (*node.Node, node.Video) {
	t.Helper()
	origin, n := newNode(t, node.Config{UploadLimit: 200_000}), newNode(t, node.Config{})
	v := share(t, origin, "a.bin", data)
	r, err := n.Open(t.Context(), v.Link)
	must(t, err)
	_, err = io.ReadFull(r, make([]byte, 1000))
	must(t, errors.Join(err, r.Close(), origin.Close()))
	return n, v
}

func TestMissingDataIs504AtFirstAndAnAbortLater(t *testing.T) {
	t.Parallel()
	data := noise(10 << 20)
	n, v := orphan(t, data)
	video := listen(t, New(n, Options{Allow: everything, Wait: time.Second})) + "/v/" + v.ID
	head, err := http.Head(video)
	must(t, err)
	if must(t, head.Body.Close()); head.StatusCode != http.StatusOK {
		t.Errorf("HEAD gives %s", head.Status)
	}
	r := get(t, 504, video, "Range: bytes=9000000-9000009")
	if r.header.Get("Content-Range") != "" || r.err != nil || !strings.Contains(r.body, "no peer") {
		t.Errorf("the 504 is %v, %q, %v", r.header, r.body, r.err)
	}
	r = get(t, 200, video)
	if r.err == nil || len(r.body) < 1000 || r.body != string(data[:len(r.body)]) {
		t.Errorf("got %d bytes and then %v; want what is cached and then a broken connection", len(r.body), r.err)
	}
}

// watched reports each request's start and end.
func watched(h http.Handler) (_ http.Handler, began, ended chan struct{}) {
	began, ended = make(chan struct{}, 8), make(chan struct{}, 8)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began <- struct{}{}
		defer func() { ended <- struct{}{} }()
		h.ServeHTTP(w, r)
	}), began, ended
}

func TestAClientThatLeavesFreesItsHandler(t *testing.T) {
	t.Parallel()
	n, v := orphan(t, noise(10<<20))
	documented := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		video, err := n.Open(r.Context(), v.ID)
		if err != nil {
			t.Error(err)
			return
		}
		defer video.Close()
		http.ServeContent(w, r, v.Name, time.Time{}, video.WithContext(r.Context()))
	})
	g := New(n, Options{Allow: everything, Wait: time.Hour})
	const far = "Range: bytes=9000000-\r\n"
	for name, c := range map[string]struct {
		h          http.Handler
		path, rest string
	}{
		"before the first byte": {g, "", far + "\r\n"},
		"after the start":       {g, "", "\r\n"},
		"between ranges":        {g, "/a.bin", "Range: bytes=0-9,9000000-9000009\r\n\r\n"},
		"with a body":           {g, "", far + "Content-Length: 2\r\n\r\nhi"},
		"documented":            {documented, "", far + "\r\n"},
		"documented, in ranges": {documented, "", "Range: bytes=0-9,9000000-9000009\r\n\r\n"},
	} {
		h, began, ended := watched(c.h)
		server := httptest.NewServer(h)
		conn, err := net.Dial("tcp", server.Listener.Addr().String())
		must(t, err)
		fmt.Fprintf(conn, "GET /v/%s%s HTTP/1.1\r\nHost: localhost\r\n%s", v.ID, c.path, c.rest)
		await(t, "the request "+name, began)
		go func() { _, _ = io.Copy(io.Discard, conn) }()
		select {
		case <-ended:
			t.Fatalf("%s: the handler had nothing to wait for", name)
		case <-time.After(100 * time.Millisecond):
		}
		must(t, conn.Close())
		await(t, "the handler to end "+name, ended)
		server.Close()
	}
}

func TestAPeerThatLeavesFreesItsHandler(t *testing.T) {
	n := newNode(t, node.Config{})
	v := share(t, n, "a.bin", noise(10))
	h, _, ended := watched(New(n, Options{}))
	conn, resp, err := websocket.DefaultDialer.Dial("ws"+listen(t, h)[len("http"):]+"/peer/"+v.ID, nil)
	must(t, err)
	must(t, errors.Join(resp.Body.Close(), conn.Close()))
	await(t, "the handler to end", ended)
}

func TestStreamsAreLimitedAndGivenBack(t *testing.T) {
	t.Parallel()
	n, v := orphan(t, noise(10<<20))
	g := New(n, Options{Allow: everything, MaxStreams: 1, Wait: time.Hour})
	h, _, ended := watched(g)
	video, start := "/v/"+v.ID, "Range: bytes=0-9"
	resp, err := http.Get(listen(t, h) + video)
	must(t, err)
	root := listen(t, g)
	get(t, 503, root+video, start)
	get(t, 206, listen(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		g.ServeHTTP(w, httpx.WithCaller(r, httpx.Caller{Local: true, Reword: strings.Clone}))
	}))+video, start)
	must(t, resp.Body.Close())
	await(t, "the stream to end", ended)
	get(t, 206, root+video, start)
}

func TestPublishedContentIsInert(t *testing.T) {
	n := newNode(t, node.Config{})
	v := share(t, n, "a.html", []byte("<!doctype html><script>alert(1)</script>"))
	headers := []http.Header{get(t, 200, listen(t, New(n, Options{}))+"/v/"+v.ID+"/a.html").header}
	if headers[0].Get("X-Content-Type-Options") != "nosniff" {
		t.Error("a browser may guess the type")
	}
	// Another program may put any type in a manifest.
	for _, claimed := range []string{"image/svg+xml", "IMAGE/SVG", "video/x+xml", "video/mp4, text/html", "text/javascript", "application/pdf", ""} {
		h := http.Header{}
		describeContent(h, "a\r\nSet-Cookie: x", claimed, "tag")
		headers = append(headers, h)
	}
	for _, h := range headers {
		if h.Get("Content-Type") != "application/octet-stream" || !strings.HasSuffix(h.Get("Content-Security-Policy"), "sandbox") ||
			!strings.HasPrefix(h.Get("Content-Disposition"), "attachment;") || strings.Contains(h.Get("Content-Disposition"), "\n") {
			t.Errorf("not inert: %v", h)
		}
	}
}

func TestOnlyTheNodesUserLearnsWhyAVideoFails(t *testing.T) {
	g, v := New(newNode(t, node.Config{}), Options{}), node.Video{}
	for _, caller := range []httpx.Caller{{}, {Local: true, Reword: strings.ToUpper}} {
		w := httptest.NewRecorder()
		g.(*handler).unavailable(w, httpx.WithCaller(httptest.NewRequest("GET", "/", nil), caller), v, &os.PathError{Op: "read", Path: "/secret", Err: os.ErrPermission})
		if body := w.Body.String(); w.Code != 503 || strings.Contains(body, "/secret") || strings.Contains(body, "/SECRET") != caller.Local {
			t.Errorf("local %v: %d, %q", caller.Local, w.Code, body)
		}
	}
}
