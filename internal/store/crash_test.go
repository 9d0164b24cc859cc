package store

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	logging "github.com/ipfs/go-log/v2"

	"github.com/tdht-project/tdht/internal/unit"
)

// copyFolder copies a data folder, keeping its holes.
func copyFolder(from, to string) error {
	return filepath.WalkDir(from, func(path string, d fs.DirEntry, err error) error {
		target := filepath.Join(to, strings.TrimPrefix(path, from))
		if err != nil || d.IsDir() {
			return errors.Join(err, os.MkdirAll(target, 0o700))
		}
		if d.Name() == lockFile {
			return nil
		}
		raw, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		f, err := os.Create(target)
		if err != nil {
			return err
		}
		defer f.Close()
		makeSparse(f)
		const step = 64 << 10
		for off := 0; off < len(raw) && err == nil; off += step {
			if chunk := raw[off:min(off+step, len(raw))]; bytes.Count(chunk, []byte{0}) < len(chunk) {
				_, err = f.WriteAt(chunk, int64(off))
			}
		}
		return errors.Join(err, f.Truncate(int64(len(raw))))
	})
}

// crashes runs act on a store in dir, and returns copies of the folder as a kill
// would have left it before each change. Of a run of like changes it takes two.
func crashes(t *testing.T, o Options, act func(*Store)) (dirs []string) {
	var mu sync.Mutex
	var last string
	repeats := 0
	o.fault = func(op, path string) error {
		mu.Lock()
		defer mu.Unlock()
		if repeats++; op+path != last {
			last, repeats = op+path, 0
		}
		if repeats < 2 {
			dirs = append(dirs, t.TempDir())
			if err := copyFolder(o.Dir, dirs[len(dirs)-1]); err != nil {
				t.Error(err)
			}
		}
		return nil
	}
	s := open(t, o)
	act(s)
	must(t, s.Close())
	return append(dirs, o.Dir)
}

// prepared returns the folder of a store that did fill.
func prepared(t *testing.T, fill func(*Store)) *Store {
	s := open(t, Options{})
	fill(s)
	must(t, s.Close())
	return s
}

// restart opens a crashed folder, which must keep its identity and count its space.
func restart(t *testing.T, o Options, before *Store) *Store {
	t.Helper()
	s := open(t, o)
	if !s.Identity().Equals(before.Identity()) {
		t.Fatal("the identity changed")
	}
	if _, err := os.Stat(filepath.Join(s.dir, damagedDir)); err == nil {
		t.Fatal("the crash damaged a file")
	}
	return s
}

func TestACrashWhileShrinkingLeavesTheVideoOrItsRow(t *testing.T) {
	data := content(1, shrinkStep+unit.MiB+5)
	from := publish(t, open(t, Options{}), data, 64*unit.KiB)
	before := prepared(t, func(s *Store) { watch(t, s, from) })
	dirs := crashes(t, Options{Dir: before.dir, CacheSize: 2 * unit.MiB}, func(*Store) {})
	outcomes := map[bool]int{}
	for _, dir := range dirs {
		s := restart(t, Options{Dir: dir}, before)
		v := find(t, s, from)
		if outcomes[v.Complete()]++; v.Complete() {
			wantContent(t, v, data)
		} else {
			wantRow(t, v, from)
		}
		s = reopen(t, s, Options{CacheSize: 2 * unit.MiB})
		if wantRow(t, find(t, s, from), from); du(dir) > 2*unit.MiB {
			t.Fatalf("the folder takes %d bytes", du(dir))
		}
	}
	if outcomes[true] == 0 || outcomes[false] < 8 {
		t.Fatalf("too few crash points: %v", outcomes)
	}
}

func TestACrashWhileFetchingKeepsWhatWasPut(t *testing.T) {
	data := content(1, 5*4*unit.KiB)
	from := publish(t, open(t, Options{}), data, 4*unit.KiB)
	before := prepared(t, func(*Store) {})
	var kept unit.Bytes
	for _, dir := range crashes(t, Options{Dir: before.dir}, func(s *Store) { must(t, watch(t, s, from).Pin()) }) {
		v := add(t, restart(t, Options{Dir: dir}, before), from)
		if n := v.StoredBytes(); n != kept && n != kept+4*unit.KiB {
			t.Fatalf("%d bytes were kept, after %d one change earlier", n, kept)
		}
		kept = v.StoredBytes()
		fetch(t, v, from, whole(v))
		wantContent(t, v, data)
	}
	if kept != 5*4*unit.KiB {
		t.Fatalf("%d bytes were kept in the end", kept)
	}
}

func TestACrashWhilePublishingLeavesAllOrNothing(t *testing.T) {
	data := content(1, 300*unit.KiB)
	spec := specFor(t, data, 4*unit.KiB)
	before := prepared(t, func(*Store) {})
	listed := 0
	for _, dir := range crashes(t, Options{Dir: before.dir}, func(s *Store) {
		for _, spec.Copy = range []bool{false, true, false} {
			_, err := s.Publish(t.Context(), spec)
			must(t, err)
		}
	}) {
		s := restart(t, Options{Dir: dir}, before)
		if leftovers, _ := os.ReadDir(filepath.Join(dir, tmpDir)); len(leftovers) > 0 || len(s.Videos()) < listed {
			t.Fatalf("leftovers %v, and %d videos", leftovers, len(s.Videos()))
		}
		for _, v := range s.Videos() {
			listed = 1
			wantState(t, v, Origin)
			wantContent(t, v, data)
		}
	}
	if listed == 0 {
		t.Fatal("nothing was published")
	}
}

func TestACrashWhileTakingARowLeavesAllOrNothing(t *testing.T) {
	from := publish(t, open(t, Options{}), content(1, 300*unit.KiB), 4*unit.KiB)
	before := prepared(t, func(*Store) {})
	o := Options{Dir: before.dir, Volunteer: unit.MiB}
	whole := 0
	for _, o.Dir = range crashes(t, o, func(s *Store) { must(t, pushRow(s, from, 99)) }) {
		s := restart(t, o, before)
		if v, ok := s.Video(from.m.ID); ok && v.StoredBytes() > 0 {
			wantRow(t, v, from)
			whole++
		} else if s.VolunteerRoom() != unit.MiB || s.CacheBytes() > 16*unit.KiB {
			t.Fatalf("half a row takes %d bytes", s.CacheBytes())
		}
	}
	if whole == 0 {
		t.Fatal("no row was stored")
	}
}

// logged returns a function that ends the capture of the store's log, and returns it.
func logged(t *testing.T) func() string {
	level := log.Level().String()
	must(t, logging.SetLogLevel("tdht/store", "warn"))
	pipe := logging.NewPipeReader(logging.PipeFormat(logging.PlaintextOutput))
	var text bytes.Buffer
	var reading sync.WaitGroup
	reading.Go(func() { _, _ = text.ReadFrom(pipe) })
	stop := sync.OnceValue(func() string {
		_ = pipe.Close()
		reading.Wait()
		must(t, logging.SetLogLevel("tdht/store", level))
		return text.String()
	})
	t.Cleanup(func() { stop() })
	return stop
}

func TestAFullDiskPlaysFromBoundedMemoryAndRecovers(t *testing.T) {
	from := publish(t, open(t, Options{}), content(1, bufferSize+8*unit.MiB), 64*unit.KiB)
	var full atomic.Bool
	var seen changes
	s := open(t, Options{OnChange: seen.record, fault: func(string, string) error {
		if full.Load() {
			return syscall.ENOSPC
		}
		return nil
	}})
	full.Store(true)
	logs := logged(t)
	v := add(t, s, from)
	defer v.Use()()
	must(t, v.PutAttachment(0, []byte(subtitle)))
	play(t, v, from, unit.Run{End: 100})
	s.maintain()
	play(t, v, from, unit.Run{Start: 100, End: v.m.Layout.Blocks()})
	if text := logs(); strings.Count(text, "\n") != 1 || !strings.Contains(text, "playing from memory") {
		t.Fatalf("want one warning, got:\n%s", text)
	}
	held := v.StoredBytes()
	if held > bufferSize || held+unit.Bytes(len(seen.of(v)))*64*unit.KiB != v.m.Layout.Size {
		t.Fatalf("%d bytes are held and %d blocks reported as dropped", held, len(seen.of(v)))
	}

	full.Store(false)
	s.maintain()
	if v.Window() != int(v.m.Layout.Blocks()) {
		t.Fatal("the window has not opened again")
	}
	v = find(t, reopen(t, s, Options{}), from)
	if _, err := v.Attachment(0); err != nil || v.StoredBytes() != held {
		t.Fatalf("%d of %d bytes reached the disk; attachment: %v", v.StoredBytes(), held, err)
	}
}
