package store

import (
	"bytes"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
)

const subtitle = "WEBVTT\n\n00:00.000 --> 00:01.000\nHello\n"

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, o Options) *Store {
	t.Helper()
	if o.Dir == "" {
		o.Dir = t.TempDir()
	}
	s, err := Open(o)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func reopen(t testing.TB, s *Store, o Options) *Store {
	t.Helper()
	must(t, s.Close())
	o.Dir = s.dir
	return open(t, o)
}

func content(seed byte, size unit.Bytes) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

// specFor writes data to a file, and describes it with one subtitle.
func specFor(t testing.TB, data []byte, blockSize unit.Bytes) PublishSpec {
	t.Helper()
	path := filepath.Join(t.TempDir(), "clip.bin")
	must(t, os.WriteFile(path, data, 0o600))
	return PublishSpec{
		Path: path,
		Draft: manifest.Draft{
			Name:        "clip.bin",
			Layout:      unit.Layout{Size: unit.Bytes(len(data)), BlockSize: blockSize, Duration: 60 * unit.Second},
			Attachments: []manifest.File{{Name: "clip.vtt"}},
		},
		Attachments: [][]byte{[]byte(subtitle)},
	}
}

func publish(t testing.TB, s *Store, data []byte, blockSize unit.Bytes) *Video {
	t.Helper()
	v, err := s.Publish(t.Context(), specFor(t, data, blockSize))
	must(t, err)
	return v
}

func add(t testing.TB, s *Store, from *Video) *Video {
	t.Helper()
	v, err := s.Add(from.m, from.Listing())
	must(t, err)
	return v
}

func find(t testing.TB, s *Store, like *Video) *Video {
	t.Helper()
	v, ok := s.Video(like.m.ID)
	if !ok {
		t.Fatal("the video is not listed")
	}
	return v
}

// fetch copies the blocks of r that are missing, as a viewer would.
func fetch(t testing.TB, to, from *Video, r unit.Run) {
	t.Helper()
	var buf []byte
	for b := r.Start; b < r.End; b++ {
		if to.Has(b) {
			continue
		}
		if !to.HasPage(b.Page()) {
			page, err := from.Page(b.Page())
			must(t, err)
			must(t, to.PutPage(b.Page(), page))
		}
		var err error
		buf, err = from.ReadBlock(b, buf)
		must(t, err)
		must(t, to.PutBlock(b, buf))
	}
}

func whole(v *Video) unit.Run { return unit.Run{End: v.m.Layout.Blocks()} }

// watch views all of a video that fits, and waits for the eviction that it caused.
func watch(t testing.TB, s *Store, from *Video) *Video {
	t.Helper()
	v := add(t, s, from)
	defer v.Use()()
	fetch(t, v, from, whole(v))
	quiesce(s)
	return v
}

func quiesce(s *Store) {
	s.cache.mu.Lock()
	defer s.cache.mu.Unlock()
	for s.cache.evicting {
		s.cache.room.Wait()
	}
}

func wantContent(t testing.TB, v *Video, data []byte) {
	t.Helper()
	var buf []byte
	for b := range v.m.Layout.Blocks() {
		var err error
		buf, err = v.ReadBlock(b, buf)
		must(t, err)
		if !bytes.Equal(buf, data[v.m.Layout.Offset(b):][:v.m.Layout.Len(b)]) {
			t.Fatalf("block %d is wrong", b)
		}
	}
}

// wantRow checks that v holds one row, equal to what the origin makes, and the tree.
func wantRow(t testing.TB, v, origin *Video) {
	t.Helper()
	rows := v.Rows()
	if len(rows) != 1 || !rows[0].Coded() {
		t.Fatalf("holds rows %v, want one coded row", rows)
	}
	for s := range v.m.Layout.Stripes() {
		got, err := v.ReadCoded(s, rows[0], nil)
		must(t, err)
		want, err := origin.ReadCoded(s, rows[0], nil)
		must(t, err)
		if !bytes.Equal(got, want) {
			t.Fatalf("stripe %d of the row is wrong", s)
		}
	}
	for p := range v.m.Layout.Pages() {
		_, err := v.Page(p)
		must(t, err)
	}
}

func wantState(t testing.TB, v *Video, want State) {
	t.Helper()
	if got := v.State(); got != want {
		t.Fatalf("state is %s, want %s", got, want)
	}
}

// du returns the space under dir, which may be changing.
func du(dir string) (total unit.Bytes) {
	_ = filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		if err == nil {
			if info, err := d.Info(); err == nil {
				total += allocated(filepath.Dir(path), info)
			}
		}
		return nil
	})
	return total
}

func flip(t testing.TB, path string, off unit.Bytes) {
	t.Helper()
	raw, err := os.ReadFile(path)
	must(t, err)
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	must(t, err)
	_, err = f.WriteAt([]byte{raw[off] ^ 1}, int64(off))
	must(t, errors.Join(err, f.Close()))
}

// changes records what a store reports.
type changes struct {
	mu      sync.Mutex
	dropped map[manifest.ID][]unit.Block
	removed []manifest.ID
}

func (c *changes) record(change Change) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.dropped == nil {
		c.dropped = map[manifest.ID][]unit.Block{}
	}
	c.dropped[change.ID] = append(c.dropped[change.ID], change.Dropped...)
	if change.Removed {
		c.removed = append(c.removed, change.ID)
	}
}

func (c *changes) of(v *Video) []unit.Block {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.dropped[v.m.ID]
}
