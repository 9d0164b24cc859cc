package tab

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/testenv"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

const (
	delay  = 25 * time.Millisecond
	length = 60 * unit.Second
)

var film = func() []byte {
	data := make([]byte, 4*unit.MiB-100)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}()

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// world is a node that has published film, and pages, in virtual time.
type world struct {
	t     *testing.T
	disk  *store.Store
	video *store.Video
	node  *transfer.Engine
	home  peer.ID
	post  chan letter

	mu      sync.Mutex
	scripts map[peer.ID]*script
	ends    map[end]end
}

type letter struct {
	at      time.Time
	deliver func()
}

type end struct {
	*script
	id StreamID
}

// script stands for a page's. The node has one too. Its last fields are guarded by w.mu.
type script struct {
	w        *world
	id       peer.ID
	network  *Network
	accepted StreamID
	frozen   bool
	lies     bool
}

func simulate(t *testing.T, run func(t *testing.T, w *world)) {
	t.Parallel()
	testenv.OneThreadUnderRace(t)
	synctest.Test(t, func(t *testing.T) {
		w := &world{t: t, post: make(chan letter, 1<<14), scripts: map[peer.ID]*script{}, ends: map[end]end{}}
		disk, err := store.Open(store.Options{Dir: t.TempDir()})
		must(t, err)
		w.disk = disk
		w.video = w.publish("film", film)
		w.home = w.video.Manifest().Publisher
		s := &script{w: w, id: w.home}
		s.network, w.scripts[s.id] = &Network{script: s, self: s.id, streams: map[StreamID]*stream{}}, s
		w.node = transfer.New(transfer.Config{Transport: transport{s.network}, Store: transfer.OnDisk(disk)})
		var postman sync.WaitGroup
		postman.Go(func() {
			for l := range w.post {
				time.Sleep(time.Until(l.at))
				if l.deliver == nil {
					return
				}
				l.deliver()
			}
		})
		t.Cleanup(func() {
			w.node.Close()
			must(t, disk.Close())
			w.later(nil)
			postman.Wait()
		})
		run(t, w)
	})
}

func (w *world) publish(name string, data []byte) *store.Video {
	path := filepath.Join(w.t.TempDir(), name)
	must(w.t, os.WriteFile(path, data, 0o600))
	v, err := w.disk.Publish(w.t.Context(), store.PublishSpec{Path: path, Draft: manifest.Draft{Name: name, Layout: manifest.NewLayout(unit.Bytes(len(data)), length)}})
	must(w.t, err)
	return v
}

func (w *world) later(deliver func()) { w.post <- letter{time.Now().Add(delay), deliver} }

func (s *script) Dial(id StreamID, to peer.ID) {
	s.w.mu.Lock()
	defer s.w.mu.Unlock()
	other := s.w.scripts[to]
	if other == nil || other.frozen {
		return
	}
	other.accepted--
	near, far := end{s, id}, end{other, other.accepted}
	s.w.ends[near], s.w.ends[far] = far, near
	s.w.later(func() {
		other.network.Accepted(far.id, s.id, 2*delay)
		s.network.Opened(id, 2*delay)
	})
}

func (s *script) Send(id StreamID, data []byte) {
	s.w.mu.Lock()
	defer s.w.mu.Unlock()
	far := s.w.ends[end{s, id}]
	if s.frozen || far.frozen {
		return
	}
	if data = bytes.Clone(data); s.lies && len(data) > int(s.w.video.Manifest().Layout.BlockSize) {
		data[len(data)-1]++
	}
	s.w.later(func() {
		s.network.Sent(id, len(data))
		far.network.Received(far.id, data)
	})
}

func (s *script) Close(id StreamID, _ bool) {
	s.w.mu.Lock()
	defer s.w.mu.Unlock()
	if far, ok := s.w.ends[end{s, id}]; ok && !s.frozen {
		s.w.later(func() { far.network.Closed(far.id) })
	}
}

// fetched is what a script has that has fetched a video's first blocks.
func (w *world) fetched(v *store.Video, blocks unit.Block) Fetched {
	m := v.Manifest()
	page, err := v.Page(0)
	must(w.t, err)
	frames := wire.AppendPage(nil, 0, page)
	for b := range blocks {
		frames = wire.AppendPiece(frames, exchange.Original(b), m.Layout.BlockSize, func(buf []byte) int { return copy(buf, film[m.Layout.Offset(b):]) })
	}
	return Fetched{ID: m.ID.String(), Manifest: m.Bytes(), Listing: v.Listing().Bytes(), FromNode: frames}
}

type page struct {
	*Video
	*script
}

func (w *world) page(room unit.Bytes) page {
	s := &script{w: w, id: wire.NewBrowserID(w.home)}
	p := New(Config{Script: s, Self: s.id, Node: w.home, Room: room})
	w.t.Cleanup(p.Close)
	w.mu.Lock()
	s.network, w.scripts[s.id] = p.Network, s
	w.mu.Unlock()
	v, err := p.Join(w.fetched(w.video, 3*unit.StripeBlocks), 0, 1)
	must(w.t, err)
	return page{v, s}
}

// play reads each block when it is due, and returns how long it has waited in all.
func (p page) play(from, to unit.MediaTime) (stalled time.Duration) {
	layout, began := &p.memory.m.Layout, time.Now()
	run := layout.Span(from, to)
	for b := run.Start; b < run.End; b++ {
		at := layout.BlockTime(b)
		time.Sleep(time.Until(began.Add(stalled + (at - from).Duration())))
		if (b-run.Start)%unit.StripeBlocks == 0 {
			p.SetPlayhead(at, 1)
		}
		asked := time.Now()
		data, err := p.Block(p.w.t.Context(), b, 0)
		if stalled += time.Since(asked); err != nil || !bytes.Equal(data, film[layout.Offset(b):][:layout.Len(b)]) {
			p.w.t.Errorf("block %d is wrong: %v", b, err)
			break
		}
	}
	return stalled
}

func (p page) set(change func(*script)) {
	p.w.mu.Lock()
	defer p.w.mu.Unlock()
	change(p.script)
}
