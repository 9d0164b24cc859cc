package gateway

import (
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tdht-project/tdht/node"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newNode(t *testing.T, cfg node.Config) *node.Node {
	t.Helper()
	cfg.Dir, cfg.Listen = t.TempDir(), []string{"/ip4/127.0.0.1/tcp/0"}
	n, err := node.New(t.Context(), cfg)
	must(t, err)
	t.Cleanup(func() { _ = n.Close() })
	return n
}

func noise(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

// share publishes data as name, with a subtitle called a.vtt if name is a.*.
func share(t *testing.T, n *node.Node, name string, data []byte) node.Video {
	t.Helper()
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
	must(t, os.WriteFile(filepath.Join(dir, "a.vtt"), []byte("WEBVTT\n\n00:01.000 --> 00:02.000\nHi\n"), 0o600))
	v, err := n.Publish(t.Context(), filepath.Join(dir, name), node.PublishOptions{Duration: time.Minute})
	must(t, err)
	return v
}

// listen serves h on loopback, and returns its URL.
func listen(t *testing.T, h http.Handler) string {
	server := httptest.NewServer(h)
	t.Cleanup(server.Close)
	return server.URL
}

func everything(*http.Request, node.Video) bool { return true }

type response struct {
	header http.Header
	body   string
	err    error // from reading the body
}

// get fetches a URL and requires the status. Headers are given as "Name: value".
func get(t *testing.T, status int, url string, headers ...string) response {
	t.Helper()
	r, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	must(t, err)
	for _, h := range headers {
		name, value, _ := strings.Cut(h, ": ")
		r.Header.Set(name, value)
	}
	resp, err := http.DefaultTransport.RoundTrip(r) // follows no redirect
	must(t, err)
	defer resp.Body.Close()
	data, err := io.ReadAll(resp.Body)
	if resp.StatusCode != status {
		t.Errorf("%s with %q: status %d, %.200q; want %d", url, headers, resp.StatusCode, data, status)
	}
	return response{resp.Header, string(data), err}
}

func await[T any](t *testing.T, what string, c <-chan T) T {
	t.Helper()
	select {
	case v := <-c:
		return v
	case <-time.After(20 * time.Second):
		t.Fatal("still waiting for " + what)
		panic("unreachable")
	}
}
