package discovery

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/simhost"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// The film lasts 40 minutes, a block to a minute.
const (
	blockSize = 4 * unit.KiB
	blocks    = 40
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// world is an origin and its viewers on a simulated network. Discovery and the
// stores are real; the swarms move no video.
type world struct {
	*simhost.Net
	t       *testing.T
	film    *store.Video
	id      manifest.ID
	origin  *node
	options []libp2p.Option
}

type node struct {
	*Service
	host  *simhost.Host
	store *store.Store
}

func simulate(t *testing.T, body func(t *testing.T, w *world)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) { body(t, newWorld(t)) })
}

func newWorld(t *testing.T, options ...libp2p.Option) *world {
	w := &world{Net: simhost.New(t), t: t, options: options}
	w.origin = w.node(false)
	path := filepath.Join(t.TempDir(), "film")
	must(t, os.WriteFile(path, make([]byte, blocks*blockSize), 0o600))
	var err error
	w.film, err = w.origin.store.Publish(t.Context(), store.PublishSpec{Path: path, Draft: manifest.Draft{
		Name: "film", Layout: unit.Layout{Size: blocks * blockSize, BlockSize: blockSize, Duration: blocks * 60 * unit.Second},
	}})
	must(t, err)
	w.id = w.film.Manifest().ID
	return w
}

// node adds a node that is connected to the origin, if there is one yet.
func (w *world) node(noShare bool) *node {
	n := &node{}
	var err error
	n.store, err = store.Open(store.Options{Dir: w.t.TempDir(), OnChange: func(c store.Change) { n.Changed(c.ID) }})
	must(w.t, err)
	w.t.Cleanup(func() { _ = n.store.Close() })
	w.start(n, noShare)
	if w.origin != nil {
		n.host.Dial(w.origin.host)
	}
	return n
}

// start runs discovery for n's store, at a new address.
func (w *world) start(n *node, noShare bool) {
	h := w.Host(append(w.options, libp2p.Identity(n.store.Identity()))...)
	s, err := New(Config{Host: h, Store: n.store, Addrs: h.Addrs, NoShare: noShare,
		Learn: func(_ peer.ID, p peer.AddrInfo) { h.Peerstore().AddAddrs(p.ID, p.Addrs, time.Hour) }})
	must(w.t, err)
	w.t.Cleanup(func() { _ = s.Close() })
	n.host, n.Service = h, s
}

// fill stores the film's blocks from start until end.
func (w *world) fill(n *node, start, end unit.Block) {
	v, err := n.store.Add(w.film.Manifest(), w.film.Listing())
	must(w.t, err)
	page, err := w.film.Page(0)
	must(w.t, err)
	must(w.t, v.PutPage(0, page))
	for b := start; b < end; b++ {
		must(w.t, v.PutBlock(b, make([]byte, blockSize)))
	}
}

// holds reports whether the DHT, asked from n, says that holder has a record of that kind.
func (w *world) holds(n, holder *node, kind temporal.Kind, at time.Duration) bool {
	for h := range n.dht.Lookup(w.t.Context(), dht.Query{Video: w.id[:], At: temporal.Position(at)}) {
		if h.Peer == holder.host.ID() && h.Record.Kind == kind {
			return true
		}
	}
	return false
}

// viewer is a node whose swarm connects to whomever it is offered.
type viewer struct {
	*node
	w *world

	mu    sync.Mutex
	state State
	since time.Time
	via   map[peer.ID]string
	kept  []unit.Run
}

// open starts a swarm on n with the given state.
func (w *world) open(n *node, st State, hinted bool) *viewer {
	v := &viewer{node: n, w: w, state: st, since: time.Now(), via: map[peer.ID]string{}}
	n.Attend(w.id, v, hinted)
	return v
}

// play adds a viewer that came by link, and has the blocks of a few minutes from at.
func (w *world) play(at time.Duration) *viewer {
	n := w.node(false)
	w.fill(n, unit.Block(at/time.Minute), min(unit.Block(at/time.Minute)+8, blocks))
	return w.open(n, w.playing(at), true)
}

func (w *world) playing(at time.Duration) State {
	return State{
		Manifest: w.film.Manifest(), Playing: true, Position: unit.MediaTime(at), Speed: 1, Incomplete: true,
		Partners: []Partner{{ID: w.origin.host.ID(), Origin: true, Useful: true}},
	}
}

func (v *viewer) State() State {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.state.Position += unit.MediaTime(float64(time.Since(v.since)) * v.state.Speed)
	v.since = time.Now()
	st := v.state
	st.Partners = slices.Clone(st.Partners)
	return st
}

func (v *viewer) change(f func(*State)) {
	v.State()
	v.mu.Lock()
	f(&v.state)
	v.mu.Unlock()
	v.Attend(v.w.id, v, true)
}

func (v *viewer) Offer(p peer.ID, via string) {
	go func() {
		ctx, cancel := context.WithTimeout(v.w.t.Context(), 5*time.Second)
		defer cancel()
		if v.host.Connect(ctx, peer.AddrInfo{ID: p}) != nil {
			return
		}
		v.Drop(p)
		v.mu.Lock()
		defer v.mu.Unlock()
		v.via[p] = via
		v.state.Partners = append(v.state.Partners, Partner{ID: p, Useful: true, Origin: p == v.w.origin.host.ID()})
	}()
}

func (v *viewer) Drop(p peer.ID) {
	v.mu.Lock()
	defer v.mu.Unlock()
	delete(v.via, p)
	v.state.Partners = slices.DeleteFunc(v.state.Partners, func(q Partner) bool { return q.ID == p })
}

func (v *viewer) Keep(runs []unit.Run) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.kept = runs
}

// found returns where v found other as a partner, or "" if it is none.
func (v *viewer) found(other *node) string {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.via[other.host.ID()]
}
