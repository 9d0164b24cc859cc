package transfer

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// world is engines that are joined by pipes, in virtual time.
type world struct {
	t     *testing.T
	mu    sync.Mutex
	nodes map[peer.ID]*node
}

func simulate(t *testing.T, run func(t *testing.T, w *world)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) { run(t, &world{t: t, nodes: map[peer.ID]*node{}}) })
}

// node is an engine, its Transport, and a Store that can dress its videos up.
type node struct {
	*Engine
	w       *world
	id      peer.ID
	disk    *store.Store
	dress   func(Video) Video
	handler func(Stream) // guarded by w.mu
	dials   atomic.Int32
	frozen  atomic.Bool // it sends nothing more
	reach   unit.Reach
	shuns   peer.ID // which it cannot reach
	// perPipe, if set, is the rate to which loss holds each of its connections.
	perPipe  unit.Rate
	further  atomic.Int32 // connections that are open
	prepared atomic.Int32 // by Introduce
}

func (w *world) node(cfg Config, dress func(Video) Video) *node {
	n := &node{w: w, dress: dress}
	if dress == nil {
		n.dress = func(v Video) Video { return v }
	}
	var err error
	n.disk, err = store.Open(store.Options{Dir: w.t.TempDir(), OnChange: func(c store.Change) { n.Changed(c) }})
	must(w.t, err)
	n.id, err = peer.IDFromPrivateKey(n.disk.Identity())
	must(w.t, err)
	cfg.Transport, cfg.Store = n, n
	n.Engine = New(cfg)
	w.t.Cleanup(func() { n.Close(); must(w.t, n.disk.Close()) })
	w.mu.Lock()
	defer w.mu.Unlock()
	w.nodes[n.id] = n
	return n
}

func (n *node) Video(id manifest.ID) (Video, bool) {
	if v, ok := n.disk.Video(id); ok {
		return n.dress(v), true
	}
	return nil, false
}

func (n *node) Add(m *manifest.Manifest, l manifest.Listing) (Video, error) {
	v, err := n.disk.Add(m, l)
	return n.dress(v), err
}

func (n *node) Self() peer.ID              { return n.id }
func (*node) Connected(peer.ID) bool       { return false }
func (*node) Learn(peer.ID, peer.AddrInfo) {}

func (n *node) other(p peer.ID) *node {
	n.w.mu.Lock()
	defer n.w.mu.Unlock()
	return n.w.nodes[p]
}

func (n *node) Introduce(_, callee peer.ID) { n.other(callee).prepared.Add(1) }

func (n *node) Contact(p peer.ID, _ []ma.Multiaddr) ([]ma.Multiaddr, unit.Reach) {
	return nil, n.other(p).reach
}

func (n *node) OpenFurther(ctx context.Context, p peer.ID) (Stream, error) {
	st, err := n.Open(ctx, p)
	if err == nil {
		n.dials.Add(-1)
		n.further.Add(1)
		st.(*pipe).closed = sync.OnceFunc(func() { n.further.Add(-1) })
	}
	return st, err
}

func (n *node) Serve(handler func(Stream)) {
	n.w.mu.Lock()
	defer n.w.mu.Unlock()
	n.handler = handler
}

func (n *node) Open(_ context.Context, p peer.ID) (Stream, error) {
	n.dials.Add(1)
	n.w.mu.Lock()
	defer n.w.mu.Unlock()
	other := n.w.nodes[p]
	if other.handler == nil || other.frozen.Load() || p == n.shuns {
		return nil, errors.New("no answer")
	}
	near, far := net.Pipe()
	other.handler(&pipe{Conn: far, from: other, to: n.id})
	return &pipe{Conn: near, from: n, to: p}, nil
}

type pipe struct {
	net.Conn
	from   *node
	to     peer.ID
	writes atomic.Uint64
	closed func()
}

func (p *pipe) Peer() peer.ID             { return p.to }
func (*pipe) Abandon()                    {}
func (*pipe) Reserve(int) (func(), error) { return func() {}, nil }

func (p *pipe) Reset() error {
	if p.closed != nil {
		p.closed()
	}
	return p.Close()
}

func (p *pipe) Stats() Stats {
	s := Stats{RTT: 10 * time.Millisecond, Sent: p.writes.Load()}
	if p.from.perPipe > 0 {
		s.Lost = s.Sent
	}
	return s
}

func (p *pipe) Write(b []byte) (int, error) {
	p.writes.Add(1)
	time.Sleep(time.Millisecond)
	for part := range slices.Chunk(b, 8<<10) {
		if p.from.perPipe > 0 {
			time.Sleep(p.from.perPipe.Time(unit.Bytes(len(part))))
		}
		if !p.from.frozen.Load() {
			if _, err := p.Conn.Write(part); err != nil {
				return 0, err
			}
		}
	}
	return len(b), nil
}

func random(size unit.Bytes) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

// film lasts a minute.
var film = random(2 * unit.MiB)

func (n *node) publish(attachments ...[]byte) manifest.ID {
	path := filepath.Join(n.w.t.TempDir(), "film")
	must(n.w.t, os.WriteFile(path, film, 0o600))
	spec := store.PublishSpec{Path: path, Draft: manifest.Draft{Name: "film", Layout: manifest.NewLayout(unit.Bytes(len(film)), 60*unit.Second)}}
	for _, data := range attachments {
		spec.Attachments = append(spec.Attachments, data)
		spec.Draft.Attachments = append(spec.Draft.Attachments, manifest.File{Name: "poster.png", ContentType: "image/png", Poster: true})
	}
	v, err := n.disk.Publish(n.w.t.Context(), spec)
	must(n.w.t, err)
	return v.Manifest().ID
}

// open returns a swarm whose link names the given nodes, once it has the manifest.
func (n *node) open(id manifest.ID, from ...*node) *Swarm {
	s, leave, err := n.Join(id)
	must(n.w.t, err)
	n.w.t.Cleanup(leave)
	for _, other := range from {
		s.Open(peer.AddrInfo{ID: other.id})
	}
	must(n.w.t, s.Wait(n.w.t.Context()))
	return s
}

// read plays the film as fast as it comes.
func read(ctx context.Context, s *Swarm) ([]byte, error) {
	c := s.NewCursor(false, func() {})
	defer c.Close()
	data := make([]byte, c.Size())
	for off := 0; off < len(data); {
		n, err := c.Fetch(ctx, data[off:], int64(off))
		if off += n; err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
	}
	return data, nil
}
