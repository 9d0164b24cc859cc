package control

import (
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/url"
	"strings"
	"testing"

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
		{"Range: bytes=" + strings.Repeat("0-0,", 17), 200, 0, size},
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
	want := fmt.Sprintf("#EXTM3U\n#EXTINF:%.0f,", v.Duration.Seconds()) + "One, #two\n#EXTVLCOPT:meta-title=One, #two\n" + playing.URL + "\n"
	if got := get(playing.Playlist).body; got != want {
		t.Errorf("the playlist is %q; want %q", got, want)
	}
}
