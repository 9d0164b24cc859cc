package main

import (
	"bytes"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"path"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/node"
)

func TestAnUploadIsListedAndPlays(t *testing.T) {
	n, err := node.New(t.Context(), node.Config{Dir: t.TempDir(), Listen: []string{"/ip4/127.0.0.1/tcp/0"}})
	if err != nil {
		t.Fatal(err)
	}
	defer n.Close()
	server := httptest.NewServer(site(n))
	defer server.Close()
	// ask follows redirects, and returns the last path with its body.
	ask := func(status int, method, route, contentType string, body io.Reader) (at, text string) {
		t.Helper()
		r, _ := http.NewRequestWithContext(t.Context(), method, server.URL+route, body)
		r.Header.Set("Content-Type", contentType)
		resp, err := server.Client().Do(r)
		if err != nil {
			t.Fatal(err)
		}
		defer resp.Body.Close()
		data, err := io.ReadAll(resp.Body)
		if err != nil || resp.StatusCode != status {
			t.Fatalf("%s %s: %s, %q, %v", method, route, resp.Status, data, err)
		}
		return resp.Request.URL.Path, string(data)
	}
	upload := func(status int, name, content string) (at, text string) {
		t.Helper()
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		file, _ := form.CreateFormFile("video", name)
		if _, err := io.WriteString(file, content); errors.Join(err, form.Close()) != nil {
			t.Fatal(err)
		}
		return ask(status, "POST", "/", form.FormDataContentType(), &body)
	}

	watch, page := upload(200, "Tom & Jerry.bin", "a short film")
	if !strings.HasPrefix(watch, "/tv/watch/") || !strings.Contains(page, "../assets/") {
		t.Errorf("the upload leads to %s, which is %.200q", watch, page)
	}
	if _, list := ask(200, "GET", "/", "", nil); !strings.Contains(list, `<a href="`+watch+`">Tom &amp; Jerry</a>`) {
		t.Errorf("the list is %q", list)
	}
	if _, film := ask(200, "GET", "/tv/v/"+path.Base(watch), "", nil); film != "a short film" {
		t.Errorf("the video is %q", film)
	}
	if _, why := upload(422, "nothing.mp4", ""); !strings.Contains(why, "empty") {
		t.Errorf("an empty upload gets %q", why)
	}
	ask(400, "POST", "/", "text/plain", strings.NewReader("no form"))
}
