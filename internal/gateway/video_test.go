package gateway

import (
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/clip"
	"github.com/tdht-project/tdht/node"
)

// viewerOf returns a second site that has opened v.
func viewerOf(t *testing.T, v node.Video, opts Options) site {
	t.Helper()
	viewer := newSite(t, node.Config{}, opts)
	viewer.expect(200, "POST /api/v1/play", `{"link":"`+v.Link+`"}`, bearer(token))
	return viewer
}

func TestRanges(t *testing.T) {
	const size = 700_000
	data := noise(size)
	v := newSite(t, node.Config{}, Options{}).publish("a.bin", "", data)
	s, get, etag := viewerOf(t, v, Options{}), "GET /v/"+v.ID, `"`+v.ID+`"`
	for _, c := range []struct {
		headers          string
		status, from, to int
	}{
		{"Range: bytes=400000-400009", 206, 400000, 400010},
		{"Range: bytes=699990-", 206, 699990, size},
		{"Range: bytes=-10", 206, size - 10, size},
		{"Range: bytes=-800000", 206, 0, size},
		{"Range: bytes=5-800000", 206, 5, size},
		{"Range: bytes=5-99999999999999999999999", 206, 5, size},
		{"Range: Bytes=0-0", 206, 0, 1},
		{"Range: frames=0-5", 200, 0, size},
		{"Range: bytes=" + strings.Repeat("0-0,", maxRanges+1), 200, 0, size},
		{"Range: bytes=700000-", 416, 0, 0},
		{"Range: bytes=-0", 416, 0, 0},
		{"Range: bytes=0-9|If-Range: " + etag, 206, 0, 10},
		{`Range: bytes=0-9|If-Range: "other"`, 200, 0, size},
		{"If-None-Match: " + etag, 304, 0, 0},
	} {
		r := s.expect(c.status, get, "", strings.Split(c.headers, "|")...)
		wantRange := map[int]string{206: fmt.Sprintf("bytes %d-%d/%d", c.from, c.to-1, size), 416: "bytes */700000"}[c.status]
		if got := r.header.Get("Content-Range"); got != wantRange {
			t.Errorf("%s: Content-Range %q; want %q", c.headers, got, wantRange)
		}
		if c.status != 416 && r.body != string(data[c.from:c.to]) {
			t.Errorf("%s: wrong bytes (%d of them)", c.headers, len(r.body))
		}
	}

	r := s.expect(206, get, "", "Range: bytes=0-4,-5")
	_, params, err := mime.ParseMediaType(r.header.Get("Content-Type"))
	must(t, err)
	parts := multipart.NewReader(strings.NewReader(r.body), params["boundary"])
	for _, want := range [][]byte{data[:5], data[size-5:]} {
		part, err := parts.NextPart()
		must(t, err)
		if got, _ := io.ReadAll(part); string(got) != string(want) {
			t.Errorf("a part is %x; want %x", got, want)
		}
	}

	h := s.expect(200, "HEAD /v/"+strings.ToUpper(v.ID)+"/a.bin", "").header
	if h.Get("Content-Length") != "700000" || h.Get("Etag") != etag || h.Get("Accept-Ranges") != "bytes" {
		t.Errorf("HEAD gives %v", h)
	}
	s.expect(404, get+"/other.bin", "")
	s.expect(404, "GET /v/nonsense", "")
	s.expect(405, "PUT /v/"+v.ID, "")
}

func TestMissingDataIs504AtFirstAndAnAbortLater(t *testing.T) {
	data := noise(40 << 20)
	origin := newSite(t, node.Config{UploadLimit: 200_000}, Options{})
	v := origin.publish("a.bin", "", data)
	s := viewerOf(t, v, Options{})
	s.expect(206, "GET /v/"+v.ID, "", "Range: bytes=0-999")
	must(t, origin.node.Close())

	hasty := httptest.NewServer(New(s.node, Options{FirstByte: time.Second, NextByte: 100 * time.Millisecond}))
	defer hasty.Close()
	s = site{&Gateway{opts: Options{Base: hasty.URL}}, t}
	s.expect(200, "HEAD /v/"+v.ID, "")
	r := s.expect(504, "GET /v/"+v.ID, "", "Range: bytes=30000000-30000009")
	if r.header.Get("Content-Range") != "" || r.err != nil || !strings.Contains(r.body, "no peer") {
		t.Errorf("the 504 is %v, %q, %v", r.header, r.body, r.err)
	}
	r = s.expect(200, "GET /v/"+v.ID, "")
	if r.err == nil || len(r.body) < 1000 || r.body != string(data[:len(r.body)]) {
		t.Errorf("got %d bytes and then %v; want what is cached and then a broken connection", len(r.body), r.err)
	}
}

func TestLeavingEndsTheStream(t *testing.T) {
	v := newSite(t, node.Config{UploadLimit: 100_000}, Options{}).publish("a.bin", "", noise(20<<20))
	s := viewerOf(t, v, Options{})
	resp, err := http.Get(s.opts.Base + "/v/" + v.ID)
	must(t, err)
	if len(s.localStreams) != 1 {
		t.Fatal("the stream holds no slot")
	}
	must(t, resp.Body.Close())
	for range maxStreams { // the last send waits for the handler to return
		select {
		case s.localStreams <- struct{}{}:
		case <-time.After(20 * time.Second):
			t.Fatal("the stream outlives its client")
		}
	}
	s.expect(503, "GET /v/"+v.ID, "")
}

func TestPublishedContentIsInert(t *testing.T) {
	s := newSite(t, node.Config{}, Options{})
	v := s.publish("a.html", "", []byte("<!doctype html><script>alert(1)</script>"))
	headers := []http.Header{s.expect(200, "GET /v/"+v.ID+"/a.html", "").header}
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

func TestSubtitlesPosterAndPlaylist(t *testing.T) {
	const stem, png = "Janitor’s 日本語 #1 50%", "\x89PNG\r\n\x1a\n and so on"
	v := newSite(t, node.Config{}, Options{}).publish(stem+".MP4", "One, #two", clip.MP4,
		stem+".tr.srt", "1\n00:00:01,000 --> 00:00:02,000\nGünaydın\n", stem+".png", png)
	s := newSite(t, node.Config{}, Options{})
	playing := decode[api.Playing](t, s.expect(200, "POST /api/v1/play", `{"link":"`+v.Link+`"}`, bearer(token)))
	get := func(u string) reply { return s.expect(200, "GET "+strings.TrimPrefix(u, s.opts.Base), "") }

	if r := get(playing.Subtitles[0]); r.header.Get("Content-Type") != "text/vtt; charset=utf-8" || !strings.Contains(r.body, "Günaydın") {
		t.Errorf("the subtitle is %v, %q", r.header, r.body)
	}
	if r := get(decode[info](t, get("/info/"+v.ID)).Poster); r.header.Get("Content-Type") != "image/png" || r.body != png {
		t.Errorf("the poster is %v, %q", r.header, r.body)
	}
	r := get(playing.URL + "/" + url.PathEscape(stem+".MP4"))
	if _, params, _ := mime.ParseMediaType(r.header.Get("Content-Disposition")); params["filename"] != stem+".MP4" || r.header.Get("Content-Type") != "video/mp4" {
		t.Errorf("the video's headers are %v", r.header)
	}
	want := fmt.Sprintf("#EXTM3U\n#EXTINF:%.0f,", v.Duration.Seconds()) + "One, #two\n#EXTVLCOPT:input-slave=" + playing.Subtitles[0] + "\n" + playing.URL + "\n"
	if got := get(playing.Playlist).body; got != want {
		t.Errorf("the playlist is %q; want %q", got, want)
	}
}

func FuzzRange(f *testing.F) {
	for _, seed := range []string{"bytes=0-4,-5", "bytes=-0", "BYTES= 3 - 99999999999999999999", "bytes=-+0", "x"} {
		f.Add(seed)
	}
	const content = "0123456789"
	f.Fuzz(func(t *testing.T, header string) {
		r, w := httptest.NewRequest("GET", "/", nil), httptest.NewRecorder()
		r.Header.Set("Range", header)
		http.ServeContent(w, withPlainRange(r, int64(len(content))), "", time.Time{}, strings.NewReader(content))
		var from, to int
		if n, _ := fmt.Sscanf(w.Header().Get("Content-Range"), "bytes %d-%d/10", &from, &to); n == 2 && (from > to || w.Body.String() != content[from:to+1]) {
			t.Fatalf("%q gives %q as %s", header, w.Body, w.Header().Get("Content-Range"))
		}
	})
}
