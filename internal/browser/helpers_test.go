package browser_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/browser"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/wire"
	"github.com/tdht-project/tdht/node"
)

const patience = 30 * time.Second

var film = func() []byte {
	data := make([]byte, 1<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}()

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatalf("never true: %s", what)
		}
	}
}

func patient(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

func newNode(t *testing.T, cfg node.Config) *node.Node {
	t.Helper()
	cfg.Dir, cfg.Listen, cfg.Prefetch = t.TempDir(), []string{"/ip4/127.0.0.1/udp/0/quic-v1"}, -1
	n, err := node.New(t.Context(), cfg)
	must(t, err)
	t.Cleanup(func() { must(t, n.Close()) })
	return n
}

func publish(t *testing.T, n *node.Node, name string) node.Video {
	t.Helper()
	return publishAt(t, n, filepath.Join(t.TempDir(), name))
}

func publishAt(t *testing.T, n *node.Node, path string) node.Video {
	t.Helper()
	must(t, os.WriteFile(path, film, 0o600))
	v, err := n.Publish(t.Context(), path, node.PublishOptions{Duration: time.Minute})
	must(t, err)
	return v
}

// watch reads the film through a node.
func watch(t *testing.T, n *node.Node, link string) {
	t.Helper()
	r, err := n.Open(patient(t), link)
	must(t, err)
	t.Cleanup(func() { _ = r.Close() })
	got, err := io.ReadAll(r.WithContext(patient(t)))
	if err != nil || !bytes.Equal(got, film) {
		t.Fatalf("a node read %d bytes of the film: %v", len(got), err)
	}
}

// home is a node that serves browsers one video.
type home struct {
	*node.Node
	t     *testing.T
	video node.Video
	id    manifest.ID
	url   string
	path  string // of the film, if it was published here
}

func newHome(t *testing.T) *home {
	t.Helper()
	n, path := newNode(t, node.Config{}), filepath.Join(t.TempDir(), "film")
	h := serve(t, n, publishAt(t, n, path))
	h.path = path
	return h
}

// loseFilm leaves the home able only to introduce the tabs that are open, so that no
// test is a race between a data channel and the home's rescues.
func (h *home) loseFilm() { must(h.t, os.Truncate(h.path, 0)) }

func serve(t *testing.T, n *node.Node, v node.Video) *home {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := n.ServeBrowser(w, r, v.ID); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		}
	}))
	t.Cleanup(server.Close)
	link, err := manifest.ParseLink(v.ID)
	must(t, err)
	return &home{Node: n, t: t, video: v, id: link.ID, url: "ws" + strings.TrimPrefix(server.URL, "http")}
}

// viewer is a page: a real engine on a browser's transport.
type viewer struct {
	*browser.Tab
	*transfer.Engine
}

func (h *home) tab() *browser.Tab { return browser.OpenTab(h.t, h.url) }

// watch returns once a page in that tab has read the film.
func (h *home) watch(tab *browser.Tab, named ...peer.AddrInfo) viewer {
	t := h.t
	t.Helper()
	v := viewer{Tab: tab}
	disk, err := store.Open(store.Options{Dir: t.TempDir()})
	must(t, err)
	v.Engine = transfer.New(transfer.Config{Transport: v.Tab, Store: transfer.OnDisk(disk)})
	t.Cleanup(func() { v.Engine.Close(); must(t, disk.Close()) })
	swarm, _, err := v.Join(h.id)
	must(t, err)
	swarm.Open(append(named, peer.AddrInfo{ID: v.Home()})...)
	ctx := patient(t)
	must(t, swarm.Wait(ctx))
	c := swarm.NewCursor(false, func() {})
	defer c.Close()
	got := make([]byte, len(film))
	for off := 0; off < len(got); {
		n, err := c.Fetch(ctx, got[off:], int64(off))
		if off += n; !errors.Is(err, io.EOF) {
			must(t, err)
		}
	}
	if !bytes.Equal(got, film) {
		t.Fatal("a page read wrong bytes")
	}
	return v
}

// script is a WebSocket that a test writes by hand, from the protocol's description.
type script struct {
	*websocket.Conn
	t     *testing.T
	Self  string   `json:"self"`
	Home  string   `json:"home"`
	STUN  []string `json:"stun"`
	heard map[uint32]*bytes.Buffer
}

type signal struct {
	Type string `json:"type"`
	From string `json:"from,omitempty"`
	To   string `json:"to"`
	Call int    `json:"call"`
	SDP  string `json:"sdp,omitempty"`
}

func (h *home) connect() *script {
	h.t.Helper()
	conn, resp, err := websocket.DefaultDialer.Dial(h.url, nil)
	must(h.t, err)
	defer resp.Body.Close()
	h.t.Cleanup(func() { _ = conn.Close() })
	must(h.t, conn.SetReadDeadline(time.Now().Add(patience)))
	s := &script{Conn: conn, t: h.t, heard: map[uint32]*bytes.Buffer{}}
	must(h.t, conn.ReadJSON(s))
	return s
}

func hexOf(p peer.ID) string { return hex.EncodeToString([]byte(p)) }

func (s *script) send(kind byte, stream uint32, data []byte) {
	s.t.Helper()
	must(s.t, s.WriteMessage(websocket.BinaryMessage, append(binary.BigEndian.AppendUint32([]byte{kind}, stream), data...)))
}

func (s *script) open(stream uint32, video manifest.ID, hello *wire.Hello) {
	s.t.Helper()
	hello.Video = video[:]
	s.send(0, stream, wire.AppendControl(nil, &wire.Ask{Hello: hello}))
}

// tell returns a stream's next Tell, or nil at its end. The stream must carry nothing else.
func (s *script) tell(stream uint32) *wire.Tell {
	s.t.Helper()
	var tell wire.Tell
	for {
		if got := s.heard[stream]; got != nil && got.Len() >= 4 {
			if size := 4 + int(binary.BigEndian.Uint32(got.Bytes())); got.Len() >= size {
				must(s.t, wire.NewReader(bytes.NewReader(got.Next(size))).Control(&tell))
				return &tell
			}
		}
		_, m, err := s.ReadMessage()
		must(s.t, err)
		number := binary.BigEndian.Uint32(m[1:])
		if m[0] == 2 && number == stream {
			return nil
		}
		if s.heard[number] == nil {
			s.heard[number] = &bytes.Buffer{}
		}
		s.heard[number].Write(m[5:])
	}
}

func (s *script) next() (got signal) {
	s.t.Helper()
	must(s.t, s.ReadJSON(&got))
	return got
}
