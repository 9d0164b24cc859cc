package control

import (
	"bytes"
	"mime/multipart"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/clip"
	"github.com/tdht-project/tdht/node"
)

func TestHostAndOrigin(t *testing.T) {
	s := newSite(t, node.Config{}, Options{Hosts: []string{"video.example"}})
	for header, status := range map[string]int{
		"Host: LOCALHOST:1": 200, "Host: [::1]:1": 200, "Host: Video.Example": 200, "Origin: " + s.opts.Base: 200,
		"Host: other.example": 403, "Host: localhost.other.example": 403, "Host: 192.0.2.1": 403,
		"Origin: http://other.example": 403, "Origin: null": 403, "Origin: http://127.0.0.1:1": 403,
	} {
		for _, request := range []string{"GET /", "GET /healthz", "GET /metrics", "GET /api/v1/status"} {
			s.expect(status, request, "", header, bearer(token))
		}
	}
}

func TestWhoMayUseTheAPI(t *testing.T) {
	s := newSite(t, node.Config{}, Options{})
	v := s.publish("a.bin", "", noise(10))
	for _, request := range []string{"GET /api/v1/status", "GET /api/v1/videos", "POST /api/v1/rm", "POST /api/v1/upload", "GET /api/v1/nothing"} {
		s.expect(401, request, "")
		s.expect(401, request, "", bearer("wrong"))
	}
	s.expect(200, "GET /api/v1/videos", "", bearer(s.pageKey))
	s.expect(403, "POST /api/v1/publish", `{"path":"/"}`, bearer(s.pageKey))
	s.expect(403, "POST /api/v1/access", "", bearer(s.pageKey))
	s.expect(400, "POST /api/v1/play", "not JSON", bearer(token))
	s.expect(400, "POST /api/v1/playhead", `{"at_s":-1}`, bearer(token))
	s.expect(413, "POST /api/v1/play", strings.Repeat(" ", maxRequestBody+1), bearer(token))

	for _, path := range []string{"/", "/watch/" + v.ID, "/info/" + v.ID, "/playlist/" + v.ID + ".m3u", "/assets/watch.js"} {
		if r := s.expect(200, "GET "+path, ""); strings.Contains(r.body, token) || strings.Contains(r.body, s.pageKey) || r.header.Get("Set-Cookie") != "" {
			t.Errorf("%s gives away a secret", path)
		}
	}
}

func TestATicketWorksOnceAndNotForLong(t *testing.T) {
	s := newSite(t, node.Config{}, Options{})
	issue := func() string {
		access := decode[api.Access](t, s.expect(200, "POST /api/v1/access", "", bearer(token)))
		return `{"ticket":"` + access.Ticket + `"}`
	}
	body := issue()
	s.expect(401, "POST /session", "{}")
	if got := decode[session](t, s.expect(200, "POST /session", body)); got.Key != s.pageKey {
		t.Errorf("the ticket bought %q", got.Key)
	}
	s.expect(401, "POST /session", body)

	body = issue()
	s.mu.Lock()
	s.tickets[0].expires = time.Now().Add(-time.Second)
	s.mu.Unlock()
	s.expect(401, "POST /session", body)
}

func TestOtherMachinesCanOnlyRead(t *testing.T) {
	s := newSite(t, node.Config{}, Options{Public: true})
	v := s.publish("a.bin", "", noise(10))
	elsewhere := newSite(t, node.Config{}, Options{}).publish("b.bin", "", noise(20))
	for request, status := range map[string]int{
		"GET /v/" + v.ID: 200, "GET /watch/" + v.ID: 200, "GET /info/" + v.ID: 200,
		"GET /v/" + elsewhere.ID: 404, "GET /v/" + url.PathEscape(elsewhere.Link): 404,
		"GET /api/v1/videos": 403, "POST /api/v1/rm": 403,
	} {
		method, path, _ := strings.Cut(request, " ")
		// The recorder's requests come from 192.0.2.1, and touch no network.
		r, w := httptest.NewRequest(method, "http://192.0.2.7:8080"+path, nil), httptest.NewRecorder()
		r.Header.Set("Authorization", "Bearer "+token)
		if s.ServeHTTP(w, r); w.Code != status {
			t.Errorf("%s: status %d; want %d", request, w.Code, status)
		}
	}
	s.expect(403, "GET /api/v1/videos", "", bearer(token), "X-Forwarded-For: 192.0.2.1")
	s.expect(403, "GET /healthz", "", "Host: other.example")
	if got := s.node.Videos(); len(got) != 1 {
		t.Errorf("visitors changed the library to %v", got)
	}
}

func TestUploadPublishesCopiesAndLeavesNothing(t *testing.T) {
	s := newSite(t, node.Config{}, Options{})
	upload := func(status int, files ...string) reply {
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		for i := 0; i < len(files); i += 2 {
			w, _ := form.CreateFormFile("file", files[i])
			_, _ = w.Write([]byte(files[i+1]))
		}
		must(t, form.Close())
		return s.expect(status, "POST /api/v1/upload", body.String(), bearer(s.pageKey), "Content-Type: "+form.FormDataContentType())
	}
	got := decode[api.Videos](t, upload(200, "../../ep1.mp4", string(clip.MP4), "ep1.en.vtt", "WEBVTT\n\n00:01.000 --> 00:02.000\nHi\n", "notes.txt", "words"))
	if len(got.Videos) != 1 || got.Videos[0].Name != "ep1.mp4" || len(got.Videos[0].Subtitles) != 1 || len(got.Skipped) != 1 {
		t.Fatalf("published %+v", got)
	}
	if r := upload(422, "empty.mp4", ""); strings.Contains(r.body, "uploads") || !strings.Contains(r.body, "empty.mp4") {
		t.Errorf("the error is %s", r.body)
	}
	upload(400)
	if left, _ := os.ReadDir(s.opts.Uploads); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
	if s.expect(200, "GET /v/"+got.Videos[0].ID, "").body != string(clip.MP4) {
		t.Error("the copy differs")
	}
}
