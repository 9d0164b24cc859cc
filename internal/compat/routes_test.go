//go:build slow

package compat

import (
	"bytes"
	"encoding/json"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/clip"
)

var ourMetric = regexp.MustCompile(`(?m)^# TYPE (tdht_.*)$`)

// client calls one node's routes, and notes what they answer.
type client struct {
	*node
	facts facts
}

// body is the JSON object of a POST.
type body = map[string]any

// call requires the given status, so that a tour cannot compare two refusals by mistake.
func (c client) call(step string, want int, method, path string, sent []byte, headers ...string) response {
	c.t.Helper()
	got := request(c.t, method, c.ready.HTTP+path, sent, headers...)
	if got.status != want {
		c.t.Fatalf("%s: status %d, want %d: %.200q", step, got.status, want, got.body)
	}
	kind, _, _ := mime.ParseMediaType(got.header.Get("Content-Type"))
	c.facts.note(step, "is of type %q", kind)
	for _, name := range []string{"Accept-Ranges", "Content-Range", "WWW-Authenticate"} {
		if value := got.header.Get(name); value != "" {
			c.facts.note(step, "has %s: %s", name, value)
		}
	}
	if strings.Contains(kind, "json") {
		c.facts.noteJSON(c.t, step, got.body)
	}
	return got
}

func (c client) bearer() string {
	token, err := os.ReadFile(filepath.Join(c.dir, "api.token"))
	must(c.t, err)
	return "Bearer " + strings.TrimSpace(string(token))
}

func (c client) get(step, route string) []byte {
	c.t.Helper()
	return c.call(step, http.StatusOK, http.MethodGet, "/api/v1/"+route, nil, "Authorization", c.bearer()).body
}

func (c client) post(route string, fields body) []byte {
	c.t.Helper()
	sent, err := json.Marshal(fields)
	must(c.t, err)
	return c.call("POST "+route, http.StatusOK, http.MethodPost, "/api/v1/"+route, sent, "Authorization", c.bearer()).body
}

func TestRoutesKeepTheirAnswers(t *testing.T) {
	compare(t, 400, func(t *testing.T, v version, f facts) {
		origin, viewer := client{v.node(t).start(), f}, client{v.node(t).start("--prefetch", "0"), f}
		dir := season(t)
		origin.post("publish", body{"path": dir})
		origin.post("publish", body{"raw_path": []byte(writeFile(t, t.TempDir(), "raw.bin", []byte("raw"))), "title": "Raw", "duration_s": 5, "copy": true})
		var form bytes.Buffer
		parts := multipart.NewWriter(&form)
		for name, data := range map[string][]byte{"up.mp4": clip.MP4, "notes.txt": []byte("no video")} {
			part, _ := parts.CreateFormFile("file", name)
			_, _ = part.Write(data)
		}
		must(t, parts.Close())
		origin.call("POST upload", http.StatusOK, http.MethodPost, "/api/v1/upload", form.Bytes(), "Authorization", origin.bearer(), "Content-Type", parts.FormDataContentType())
		named := map[string]video{}
		for _, v := range decode[struct{ Videos []video }](t, origin.get("GET videos", "videos")).Videos {
			named[v.Name] = v
		}
		first, second := named["ep1.mp4"], named["ep2.mp4"]
		origin.post("relate", body{"link": first.ID, "related": []string{second.ID}})

		viewer.post("play", body{"link": first.Link})
		if got := viewer.get("GET download", "videos/"+first.ID+"/download?offset=7"); !bytes.Equal(got, clip.MP4[7:]) {
			t.Error("download gave other bytes")
		}
		tourVideoRoutes(viewer, first)
		viewer.post("playhead", body{"link": first.ID, "at_s": 3, "speed": 1})
		viewer.get("GET a video", "videos/"+first.ID)
		viewer.awaitHolder(first.Link, origin.node)
		viewer.post("lookup", body{"link": first.Link, "at_s": 5})
		for _, route := range []string{"pin", "unpin", "rm", "block", "unblock"} {
			viewer.post(route, body{"link": second.Link})
		}
		slow := v.node(t).start("--upload-limit", "50kB/s")
		viewer.awaitPartner(slow.publish("slow", 8<<20), func() []byte { return viewer.get("GET status", "status") })
		v.node(t).start("--volunteer", "50MB", "--bootstrap", origin.ready.Addrs[0])
		origin.awaitPush(first.ID)
		origin.post("push", body{"link": first.ID, "copies": 1})

		ticket := decode[struct{ Ticket string }](t, viewer.post("access", body{})).Ticket
		viewer.call("POST /session", http.StatusOK, http.MethodPost, "/session", []byte(`{"ticket":"`+ticket+`"}`))
		viewer.call("no token", http.StatusUnauthorized, http.MethodGet, "/api/v1/status", nil)
		viewer.call("an unknown video", http.StatusNotFound, http.MethodGet, "/api/v1/videos/"+second.ID, nil, "Authorization", viewer.bearer())
		viewer.call("/healthz", http.StatusOK, http.MethodGet, "/healthz", nil)
		for _, metric := range ourMetric.FindAllSubmatch(viewer.call("/metrics", http.StatusOK, http.MethodGet, "/metrics", nil).body, -1) {
			f.note("/metrics", "has %s", metric[1])
		}
	})
}

// tourVideoRoutes visits what players and browsers ask for.
func tourVideoRoutes(c client, v video) {
	url := "/v/" + v.ID
	for step, path := range map[string]string{
		"/v": url, "/v with a name": url + "/" + v.Name, "a subtitle": url + "/" + v.Subtitles[0], "the poster": url + "/" + v.Poster,
		"/playlist": "/playlist/" + v.ID + ".m3u", "/info": "/info/" + v.ID, "/watch": "/watch/" + v.ID, "/": "/",
	} {
		c.call(step, http.StatusOK, http.MethodGet, path, nil)
	}
	tag := c.call("HEAD /v", http.StatusOK, http.MethodHead, url, nil).header.Get("ETag")
	if tag == "" {
		c.t.Error("the video has no ETag")
	}
	if got := c.call("a range", http.StatusPartialContent, http.MethodGet, url, nil, "Range", "bytes=10-19", "If-Range", tag); !bytes.Equal(got.body, clip.MP4[10:20]) {
		c.t.Error("a range gave other bytes")
	}
}
