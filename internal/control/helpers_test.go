package control

import (
	"encoding/json"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/tdht-project/tdht/node"
)

const token = "the-token-of-this-test"

// A site is a real node behind a gateway on loopback.
type site struct {
	*Gateway
	t *testing.T
}

func newSite(t *testing.T, cfg node.Config, opts Options) site {
	t.Helper()
	cfg.Dir, cfg.Listen = t.TempDir(), []string{"/ip4/127.0.0.1/tcp/0"}
	n, err := node.New(t.Context(), cfg)
	must(t, err)
	t.Cleanup(func() { _ = n.Close() })
	server := httptest.NewUnstartedServer(nil)
	opts.Base, opts.Token = "http://"+server.Listener.Addr().String(), token
	opts.Uploads, opts.Metrics = filepath.Join(cfg.Dir, "uploads"), prometheus.NewRegistry()
	g := New(n, opts)
	server.Config.Handler = g
	server.Start()
	t.Cleanup(server.Close)
	return site{g, t}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func noise(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

// publish shares data as name, with further files beside it given as name, text.
func (s site) publish(name, title string, data []byte, beside ...string) node.Video {
	s.t.Helper()
	dir := s.t.TempDir()
	must(s.t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
	for i := 0; i < len(beside); i += 2 {
		must(s.t, os.WriteFile(filepath.Join(dir, beside[i]), []byte(beside[i+1]), 0o600))
	}
	v, err := s.node.Publish(s.t.Context(), filepath.Join(dir, name), node.PublishOptions{Title: title, Duration: time.Minute})
	must(s.t, err)
	return v
}

type reply struct {
	status int
	header http.Header
	body   string
	err    error // from reading the body
}

// do makes a request such as "GET /path". Headers are given as "Name: value".
func (s site) do(request, body string, headers ...string) reply {
	s.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	r, err := http.NewRequestWithContext(s.t.Context(), method, s.opts.Base+path, strings.NewReader(body))
	must(s.t, err)
	for _, h := range headers {
		name, value, _ := strings.Cut(h, ": ")
		r.Header.Set(name, value)
	}
	r.Host = r.Header.Get("Host")
	resp, err := http.DefaultClient.Do(r)
	must(s.t, err)
	defer resp.Body.Close()
	data, err := io.ReadAll(resp.Body)
	return reply{resp.StatusCode, resp.Header, string(data), err}
}

func (s site) expect(status int, request, body string, headers ...string) reply {
	s.t.Helper()
	r := s.do(request, body, headers...)
	if r.status != status {
		s.t.Errorf("%s with %q: status %d, %.200q; want %d", request, headers, r.status, r.body, status)
	}
	return r
}

func decode[T any](t *testing.T, r reply) (v T) {
	t.Helper()
	must(t, json.Unmarshal([]byte(r.body), &v))
	return v
}

func bearer(secret string) string { return "Authorization: Bearer " + secret }

// info is the part of /info that these tests read.
type info struct{ Poster, Peer string }
