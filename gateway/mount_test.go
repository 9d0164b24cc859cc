package gateway

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/gorilla/websocket"

	"github.com/tdht-project/tdht/node"
)

// wrapped is what logging middleware hands on: no Flush and no Hijack.
type wrapped struct{ http.ResponseWriter }

type unwrappable struct{ wrapped }

func (w unwrappable) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func TestEveryRouteUnderAnyPrefix(t *testing.T) {
	n, data := newNode(t, node.Config{}), noise(1000)
	v := share(t, n, "a.bin", data)
	g := New(n, Options{})
	for _, prefix := range []string{"", "/tv", "/my tv/日本", "/v", "/watch/v/assets"} {
		for _, strip := range []string{"", prefix, prefix + "/"} {
			escaped := (&url.URL{Path: prefix}).EscapedPath()
			mux := http.NewServeMux()
			mux.HandleFunc(escaped+"/", func(w http.ResponseWriter, r *http.Request) {
				http.StripPrefix(strip, g).ServeHTTP(unwrappable{wrapped{w}}, r)
			})
			root := listen(t, mux) + escaped
			for path, want := range map[string]string{
				"/v/" + v.ID: string(data), "/v/" + v.ID + "/a.bin": string(data), "/v/" + v.ID + "/a.vtt": "WEBVTT",
				"/info/" + v.ID: v.Link, "/playlist/" + v.ID + ".m3u": "\n" + root + "/v/" + v.ID + "/a.bin\n",
				"/watch/" + v.ID: "../assets/", "/embed/" + v.ID: "../assets/", "/assets/icon.svg": "<svg",
			} {
				if got := get(t, 200, root+path).body; !strings.Contains(got, want) {
					t.Errorf("%s, less %q, gives %.300q", root+path, strip, got)
				}
			}
			get(t, 404, root+"/")
			conn, resp, err := websocket.DefaultDialer.Dial("ws"+root[len("http"):]+"/peer/"+v.ID, nil)
			must(t, err)
			must(t, errors.Join(resp.Body.Close(), conn.Close()))
		}
	}
}

func TestBehindMiddlewareThatCannotFlush(t *testing.T) {
	n, data := newNode(t, node.Config{}), noise(600_000)
	v, g := share(t, n, "a.bin", data), New(n, Options{})
	root := listen(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { g.ServeHTTP(wrapped{w}, r) }))
	if r := get(t, 200, root+"/v/"+v.ID); r.body != string(data) {
		t.Errorf("got %d bytes, and then %v", len(r.body), r.err)
	}
}

func TestPlaylistKeepsTLSAndBothPrefixes(t *testing.T) {
	n := newNode(t, node.Config{})
	v := share(t, n, "b.bin", noise(10))
	r, w := httptest.NewRequest("GET", "https://video.example/tv/playlist/"+v.ID+".m3u", nil), httptest.NewRecorder()
	r.Header.Set("X-Forwarded-Prefix", "/outer/")
	if New(n, Options{}).ServeHTTP(w, r); !strings.HasSuffix(w.Body.String(), "\nhttps://video.example/outer/tv/v/"+v.ID+"/b.bin\n") {
		t.Errorf("the playlist is %q", w.Body)
	}
}

func TestAllowDecidesOnEveryRoute(t *testing.T) {
	n := newNode(t, node.Config{})
	own, seen := share(t, n, "b.bin", noise(10)), share(t, newNode(t, node.Config{}), "a.bin", noise(20))
	_, err := n.Resolve(t.Context(), seen.Link)
	must(t, err)
	_, err = n.Relate(own.ID, seen.Link)
	must(t, err)
	byDefault := listen(t, New(n, Options{}))
	members := listen(t, New(n, Options{Allow: func(r *http.Request, v node.Video) bool {
		return v.ID == own.ID || r.Header.Get("Member") != ""
	}}))
	for _, route := range []string{"/v/ID", "/v/ID/a.vtt", "/info/ID", "/playlist/ID.m3u", "/peer/ID"} {
		path := strings.Replace(route, "ID", seen.ID, 1)
		absent := get(t, 404, byDefault+strings.Replace(route, "ID", "nothing", 1)).body
		if get(t, 404, byDefault+path).body != absent || get(t, 404, members+path).body != absent {
			t.Errorf("%s tells a refused video from an absent one", route)
		}
		if route != "/peer/ID" {
			get(t, 200, members+path, "Member: yes")
		}
	}
	related := func(headers ...string) bool {
		return strings.Contains(get(t, 200, members+"/info/"+own.ID, headers...).body, seen.ID)
	}
	if related() || !related("Member: yes") {
		t.Error("the related videos are not those allowed")
	}
}
