package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
)

func TestASecondStoreIsRefusedAndNamesTheFirst(t *testing.T) {
	s := open(t, Options{})
	_, err := Open(Options{Dir: s.dir})
	if locked, ok := errors.AsType[*LockedError](err); !ok || locked.PID != os.Getpid() {
		t.Fatalf("got %v", err)
	}
}

func TestANewerFolderIsRefusedUntouched(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, versionFile), []byte("2\n"), 0o600))
	_, err := Open(Options{Dir: dir})
	if files, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), "newer") || len(files) != 1 {
		t.Fatalf("got %v, and files %v", err, files)
	}
}

func TestStateOutlastsARestart(t *testing.T) {
	s := open(t, Options{})
	if data, err := s.LoadState("ports"); data != nil || err != nil || s.SaveState("../version", nil) == nil {
		t.Fatalf("got %q, %v, or wrote outside the folder", data, err)
	}
	must(t, s.SaveState("ports", []byte("4001")))
	if data, err := reopen(t, s, Options{}).LoadState("ports"); string(data) != "4001" {
		t.Fatalf("got %q, %v", data, err)
	}
}

func setAsideFiles(s *Store) int {
	files, _ := os.ReadDir(filepath.Join(s.dir, damagedDir))
	return len(files)
}

func TestTheKeyIsMendedFromItsSpareAndNeverReplaced(t *testing.T) {
	first := open(t, Options{})
	s := first
	for i, name := range identityFiles {
		flip(t, filepath.Join(s.dir, name), 20)
		if s = reopen(t, s, Options{}); !s.Identity().Equals(first.Identity()) || setAsideFiles(s) != i+1 {
			t.Fatalf("damage to %s was not mended", name)
		}
	}
	must(t, s.Close())
	for _, name := range identityFiles {
		flip(t, filepath.Join(s.dir, name), 20)
	}
	if _, err := Open(Options{Dir: s.dir}); err == nil || !strings.Contains(err.Error(), "backup") {
		t.Fatalf("got %v", err)
	}
}

func TestADamagedCatalogueFileIsSetAsideAndRebuilt(t *testing.T) {
	data := content(1, 50*unit.KiB)
	s := open(t, Options{})
	mine := publish(t, s, data, 4*unit.KiB)
	pin := watch(t, s, publish(t, open(t, Options{}), data, 4*unit.KiB))
	must(t, pin.Pin())
	check := func(aside int) {
		t.Helper()
		s = reopen(t, s, Options{})
		for state, was := range map[State]*Video{Origin: mine, Pinned: pin} {
			v := find(t, s, was)
			wantState(t, v, state)
			wantContent(t, v, data)
			if !slices.Equal(v.Listing().Bytes(), was.Listing().Bytes()) {
				t.Fatal("the listing changed")
			}
		}
		if got := setAsideFiles(s); got != aside {
			t.Fatalf("%d files were set aside, want %d", got, aside)
		}
	}
	aside := 0
	for _, name := range []string{spareName, entryName, manifestName, listingName} {
		for _, v := range []*Video{mine, pin} {
			flip(t, v.dir.file(name).path, 20)
			aside++
		}
		check(aside)
		must(t, os.Remove(mine.dir.file(name).path))
		check(aside)
	}
	flip(t, pin.dir.file(entryName).path, 20)
	flip(t, pin.dir.file(spareName).path, 20)
	check(aside + 2)
}

func TestAVideoBeyondRepairIsSetAsideAlone(t *testing.T) {
	s := open(t, Options{})
	spec := specFor(t, content(9, unit.MiB), 4*unit.KiB)
	spec.Copy = true
	mine, err := s.Publish(t.Context(), spec)
	must(t, err)
	videos := publishMany(t, 2, unit.MiB, 4*unit.KiB)
	watch(t, s, videos[1])
	flip(t, watch(t, s, videos[0]).dir.file(manifestName).path, 20)
	flip(t, mine.dir.file(manifestName).path, 20)
	flip(t, mine.dir.file(spareName).path, 20)
	s = reopen(t, s, Options{})
	wantStates(t, s, append(videos, mine), "gone cached gone")
	// The published copy is kept, but not what was mere cache.
	if n := du(filepath.Join(s.dir, damagedDir)); setAsideFiles(s) != 2 || n < unit.MiB || n > 2*unit.MiB {
		t.Fatalf("%d folders of %d bytes were set aside", setAsideFiles(s), n)
	}
}

func TestOpenFilesAreBoundedAndClosedWhenIdle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		from := publish(t, open(t, Options{}), content(1, 100), 4*unit.KiB)
		s := open(t, Options{})
		openFiles := func() int {
			s.disk.mu.Lock()
			defer s.disk.mu.Unlock()
			return len(s.disk.open)
		}
		addMany(t, s, from, maxOpenFiles)
		if n := openFiles(); n != maxOpenFiles {
			t.Fatalf("%d files are open", n)
		}
		time.Sleep(2 * maintainEvery)
		if synctest.Wait(); openFiles() != 0 {
			t.Fatalf("%d idle files are open", openFiles())
		}
	})
}

// addMany caches n videos with the content of from.
func addMany(t testing.TB, s *Store, from *Video, n int) {
	for i := range n {
		draft := from.m.Draft
		draft.Name = fmt.Sprint(i)
		m, err := manifest.New(from.s.identity.GetPublic(), draft, from.m.Root)
		must(t, err)
		l, err := from.s.firstListing(m, "")
		must(t, err)
		v, err := s.Add(m, l)
		must(t, err)
		fetch(t, v, from, whole(v))
	}
}

func BenchmarkOpenThousandVideos(b *testing.B) {
	s := open(b, Options{})
	addMany(b, s, publish(b, open(b, Options{}), content(1, 100), 4*unit.KiB), 1000)
	must(b, s.Close())
	b.ReportAllocs()
	for b.Loop() {
		s, err := Open(Options{Dir: s.dir})
		must(b, err)
		must(b, s.Close())
	}
}

// The folder in testdata was written by the first version, and must open for ever.
// Its key is for this test only.
func TestGoldenFolderOpens(t *testing.T) {
	dir := t.TempDir()
	must(t, copyFolder(filepath.Join("testdata", "v1"), dir))
	s := open(t, Options{Dir: dir, Volunteer: unit.MiB})
	id, err := peer.IDFromPrivateKey(s.Identity())
	must(t, err)
	got := []string{id.String()}
	for _, v := range s.Videos() {
		data := content(1, v.m.Layout.Size)
		got = append(got, fmt.Sprint(v.Listing().Title, " ", v.State(), " ", v.StoredBytes(), " ", v.Rows(), " ", v.catalogue.now().Pushed))
		if v.State() == Coded {
			wantRow(t, v, publish(t, open(t, Options{}), data, v.m.Layout.BlockSize))
		} else if v.State() == Partial {
			_, err := v.ReadBlock(1, nil)
			must(t, err)
		} else {
			wantContent(t, v, data)
			_, err := v.Attachment(0)
			must(t, err)
		}
	}
	slices.Sort(got)
	want := []string{
		"12D3KooWCcW6t1PtyVJvymKgGX8VW2KPSxTf6nxeYKaH5Zu4x7Sc",
		"mine origin 5000 [] false",
		"part partial 4096 [] false",
		"pin pinned 5001 [] false",
		"row coded 8192 [4242] true",
	}
	if !slices.Equal(got, want) || setAsideFiles(s) > 0 {
		t.Fatalf("got %q", got)
	}
}

func FuzzVideoFolder(f *testing.F) {
	names := []string{entryName, spareName, haveName, treeName, dataName, manifestName, listingName, "row-4242", "shrinking-99", "arriving-99"}
	for i := range names {
		f.Add(uint8(i), []byte(`{"pinned":true,"heat":1e308}`), i < 2)
		f.Add(uint8(i), []byte{0xff, 0xff, 0xff, 0xff}, false)
	}
	f.Fuzz(func(t *testing.T, name uint8, raw []byte, sealed bool) {
		dir := t.TempDir()
		must(t, copyFolder(filepath.Join("testdata", "v1"), dir))
		if sealed {
			raw = checksummed(raw)
		}
		folders, _ := filepath.Glob(filepath.Join(dir, videosDir, "*"))
		for _, folder := range folders {
			must(t, os.WriteFile(filepath.Join(folder, names[int(name)%len(names)]), raw, 0o600))
		}
		for _, v := range open(t, Options{Dir: dir}).Videos() {
			l := &v.m.Layout
			for b := range l.Blocks() {
				if got, err := v.ReadBlock(b, nil); err == nil && !slices.Equal(got, content(1, l.Size)[l.Offset(b):][:l.Len(b)]) {
					t.Fatalf("block %d is wrong", b)
				}
			}
		}
	})
}
