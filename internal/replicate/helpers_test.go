package replicate

import (
	"bytes"
	"context"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/simhost"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// world is a simulated network in virtual time.
type world struct {
	*testing.T
	net *simhost.Net
}

func simulate(t *testing.T, test func(w *world)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) { test(&world{t, simhost.New(t)}) })
}

func (w *world) pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// member is a node without transfer.
type member struct {
	*Service
	host     *simhost.Host
	store    *store.Store
	busy     atomic.Bool
	blocked  sync.Map
	uploaded atomic.Int64
}

// join adds a member that offers space, and connects it to via, if that is set.
func (w *world) join(via *member, space unit.Bytes, adjust ...func(*Config)) *member {
	st, err := store.Open(store.Options{Dir: w.TempDir(), Volunteer: space})
	must(w, err)
	w.Cleanup(func() { must(w, st.Close()) })
	m := &member{store: st, host: w.net.Host(libp2p.Identity(st.Identity()))}
	d, err := dht.New(m.host, dht.Config{})
	must(w, err)
	w.Cleanup(func() { _ = d.Close() })
	cfg := Config{
		Host: m.host, Store: st, DHT: d, Volunteer: space > 0,
		Blocked:  func(id manifest.ID) bool { _, ok := m.blocked.Load(id); return ok },
		Join:     func(context.Context) {},
		Idle:     func() bool { return !m.busy.Load() },
		Uplinks:  func(manifest.ID) []unit.Rate { return nil },
		Uploaded: func(n unit.Bytes) { m.uploaded.Add(int64(n)) },
	}
	for _, f := range adjust {
		f(&cfg)
	}
	m.Service = New(cfg)
	w.Cleanup(func() { m.Close() })
	if via != nil {
		m.host.Dial(via.host)
	}
	return m
}

func (w *world) volunteers(via *member, n int) (members []*member) {
	for range n {
		members = append(members, w.join(via, 16*unit.MiB))
	}
	return members
}

var poster = bytes.Repeat([]byte("poster"), 100)

// publish publishes a video that plays at 250 kB/s, like a typical peer's uplink.
func (m *member) publish(t testing.TB, size unit.Bytes, attachment []byte) *store.Video {
	return publish(t, m.store, size, attachment)
}

func publish(t testing.TB, s *store.Store, size unit.Bytes, attachment []byte) *store.Video {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	path := filepath.Join(t.TempDir(), "clip")
	must(t, os.WriteFile(path, data, 0o600))
	layout := unit.Layout{Size: size, BlockSize: 4 * unit.KiB, Duration: unit.MediaTime(unit.Rate(250e3).Time(size))}
	v, err := s.Publish(t.Context(), store.PublishSpec{
		Path: path, Attachments: [][]byte{attachment},
		Draft: manifest.Draft{Name: "clip", Layout: layout, Attachments: []manifest.File{{Name: "clip.jpg"}}},
	})
	must(t, err)
	return v
}

// held returns how many rows of v each member has, and checks that they are right,
// distinct, and come with the hash tree and the attachment.
func held(t testing.TB, v *store.Video, members ...*member) (counts []int) {
	t.Helper()
	seen := map[unit.Row]bool{}
	layout := &v.Manifest().Layout
	for _, m := range members {
		got, ok := m.store.Video(v.Manifest().ID)
		if !ok {
			counts = append(counts, 0)
			continue
		}
		counts = append(counts, len(got.Rows()))
		_, err := got.Attachment(0)
		must(t, err)
		_, err = got.Page(layout.Pages() - 1)
		must(t, err)
		for _, r := range got.Rows() {
			for s := range layout.Stripes() {
				block, _ := got.ReadCoded(s, r, nil)
				if want, err := v.ReadCoded(s, r, nil); err != nil || seen[r] || !bytes.Equal(block, want) {
					t.Fatalf("row %d is wrong or held twice", r)
				}
			}
			seen[r] = true
		}
	}
	return counts
}

func total(counts []int) (n int) {
	for _, c := range counts {
		n += c
	}
	return n
}

func (m *member) wantEmpty(t testing.TB) {
	t.Helper()
	if len(m.store.Videos()) > 0 || m.store.CacheBytes() > 0 {
		t.Fatalf("it stores %d videos in %d bytes", len(m.store.Videos()), m.store.CacheBytes())
	}
}
