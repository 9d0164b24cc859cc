package control

import (
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"github.com/tdht-project/tdht/gateway"
	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/node"
)

// behindProxy returns the same node's listener for strangers, under a prefix.
func (s site) behindProxy() site {
	server := httptest.NewServer(http.StripPrefix("/my/tv", gateway.New(s.node, gateway.Options{})))
	s.t.Cleanup(server.Close)
	return site{&Gateway{opts: Options{Base: server.URL + "/my/tv"}}, s.t}
}

func TestWebServesOnlyWhatIsPublishedOrPinned(t *testing.T) {
	s, other := newSite(t, node.Config{}, Options{}), newSite(t, node.Config{}, Options{})
	w := s.behindProxy()
	own := s.publish("a.bin", "", noise(10), "a.vtt", "WEBVTT\n\n00:01.000 --> 00:02.000\nHi\n")
	watched := other.publish("b.bin", "", noise(20))
	link := `{"link":"` + watched.Link + `"}`
	s.expect(200, "POST /api/v1/play", link, bearer(token))
	s.expect(200, "GET /v/"+watched.ID, "")
	_, err := s.node.Relate(own.ID, watched.Link)
	must(t, err)

	routes := func(status int, v node.Video) {
		t.Helper()
		for _, path := range []string{"/v/" + v.ID, "/v/" + v.ID + "/" + v.Name, "/info/" + v.ID, "/playlist/" + v.ID + ".m3u"} {
			w.expect(status, "GET "+path, "", "Host: any.example")
		}
	}
	routes(200, own)
	w.expect(200, "GET /v/"+own.ID+"/a.vtt", "")
	routes(404, watched)
	w.expect(404, "GET /peer/"+watched.ID, "")
	if r := w.expect(200, "GET /info/"+own.ID, "", bearer(token)); strings.Contains(r.body, watched.ID) {
		t.Errorf("a stranger learns what was watched here: %s", r.body)
	}
	s.expect(200, "POST /api/v1/pin", link, bearer(token))
	routes(200, watched)

	for _, request := range []string{
		"GET /", "GET /metrics", "GET /healthz", "GET /api/v1/status", "POST /api/v1/rm", "POST /session", "GET /assets/library.html",
	} {
		w.expect(404, request, link, bearer(token))
	}
}

func TestOnlyTheBarePlayerMayBeFramed(t *testing.T) {
	s := newSite(t, node.Config{}, Options{})
	w, v := s.behindProxy(), s.publish("a.bin", "", noise(10))
	framed := func(r reply) bool {
		return !strings.Contains(r.header.Get("Content-Security-Policy"), "frame-ancestors 'none'")
	}
	if !framed(w.expect(200, "GET /embed/"+v.ID, "")) || framed(w.expect(200, "GET /watch/"+v.ID, "")) || framed(s.expect(200, "GET /", "")) {
		t.Error("the wrong pages can be framed")
	}
	s.expect(404, "GET /embed/"+v.ID, "")
	s.expect(404, "GET /peer/"+v.ID, "")

	page, stranger := w.expect(200, "GET /watch/"+v.ID, "").body, "X-Forwarded-For: 192.0.2.1"
	if s.expect(200, "GET /watch/"+v.ID, "", stranger).body != page || s.expect(200, "GET /watch/"+v.ID, "").body == page {
		t.Error("the gateway does not give its visitors, and only them, the public page")
	}
	s.expect(200, "GET /embed/"+v.ID, "", stranger)
}

func TestABrowserIsAPeerOnlyForAWholeVideo(t *testing.T) {
	s, other := newSite(t, node.Config{}, Options{Public: true}), newSite(t, node.Config{}, Options{})
	w, v := s.behindProxy(), s.publish("a.bin", "", noise(10))
	path := decode[info](t, w.expect(200, "GET /info/"+v.ID, "")).Peer
	conn, resp, err := websocket.DefaultDialer.Dial("ws"+strings.TrimPrefix(w.opts.Base, "http")+path, http.Header{"Origin": {"https://proxy.example"}})
	must(t, err)
	defer resp.Body.Close()
	defer conn.Close()
	if _, hello, err := conn.ReadMessage(); err != nil || !strings.Contains(string(hello), `"hello"`) {
		t.Errorf("the socket said %q: %v", hello, err)
	}

	part := other.publish("b.bin", "", noise(4<<20))
	_, err = s.node.Resolve(t.Context(), part.Link)
	must(t, err)
	must(t, other.node.Close())
	s.markPlayed(part.ID)
	if got := decode[info](t, s.expect(200, "GET /info/"+part.ID, "")).Peer; got != "" {
		t.Errorf("a video that is not all here has the socket %s", got)
	}
	s.expect(409, "GET /peer/"+part.ID, "")
}

func TestVideosHaveAWebAddressAndACode(t *testing.T) {
	cfg := node.Config{Web: netip.MustParseAddrPort("127.0.0.1:8080")}
	for root, s := range map[string]site{
		"http://127.0.0.1:8080":    newSite(t, cfg, Options{}),
		"https://video.example/tv": newSite(t, cfg, Options{WebURL: "https://video.example/tv"}),
	} {
		want := root + "/watch/" + s.publish("a.bin", "", noise(10)).ID
		v := decode[api.Videos](t, s.expect(200, "GET /api/v1/videos", "", bearer(s.pageKey))).Videos[0]
		code := decode[api.Code](t, s.expect(200, "GET /api/v1/qr/"+v.ID, "", bearer(s.pageKey)))
		if v.Web != want || code.Web != want || len(code.Rows) < 29 || len(code.Rows[0]) != len(code.Rows) {
			t.Errorf("the address is %q and the code %v; want %s", v.Web, code, want)
		}
	}
	s := newSite(t, node.Config{}, Options{})
	s.expect(404, "GET /api/v1/qr/"+s.publish("a.bin", "", noise(10)).ID, "", bearer(token))
}
