package store

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

func publishAt(t testing.TB, s *Store, data []byte, copied bool) (*Video, string) {
	t.Helper()
	spec := specFor(t, data, 4*unit.KiB)
	spec.Copy = copied
	v, err := s.Publish(t.Context(), spec)
	must(t, err)
	return v, spec.Path
}

// afterMaintenance lets virtual time pass until the store has looked at its files.
func afterMaintenance() {
	time.Sleep(maintainEvery)
	synctest.Wait()
}

// mishaps each take a file away, and are named by how the problem is put.
var mishaps = map[string]func(*testing.T, string){
	"is missing": func(t *testing.T, path string) { must(t, os.Remove(path)) },
	"was edited, so": func(t *testing.T, path string) {
		flip(t, path, 200*unit.KiB)
		must(t, os.Chtimes(path, time.Time{}, time.Unix(9, 0)))
	},
	"was edited (its size": func(t *testing.T, path string) { must(t, os.Truncate(path, 400<<10)) },
	"is unreadable":        func(t *testing.T, path string) { must(t, errors.Join(os.Remove(path), os.Mkdir(path, 0o700))) },
}

func TestEveryKnownPathIsTried(t *testing.T) {
	data := content(1, 300*unit.KiB)
	for name, mishap := range mishaps {
		for survivor := range 3 {
			t.Run(name, func(t *testing.T) {
				var seen changes
				s := open(t, Options{})
				var paths [3]string
				var v *Video
				for i := range paths {
					v, paths[i] = publishAt(t, s, data, false)
				}
				s = reopen(t, s, Options{OnChange: seen.record})
				for i, path := range paths {
					if i != survivor {
						mishap(t, path)
					}
				}
				if wantContent(t, find(t, s, v), data); len(seen.of(v)) > 0 {
					t.Fatal("blocks were withdrawn meanwhile")
				}
				wantContent(t, find(t, reopen(t, s, Options{}), v), data)
			})
		}
	}
}

func TestAProblemIsNamedOnceAndEndsWhenTheFileIsBack(t *testing.T) {
	data := content(1, 300*unit.KiB)
	for want, mishap := range mishaps {
		t.Run(want, func(t *testing.T) {
			logs := logged(t)
			synctest.Test(t, func(t *testing.T) {
				v, path := publishAt(t, open(t, Options{}), data, false)
				mishap(t, path)
				for range 3 {
					if afterMaintenance(); !strings.Contains(v.Problem(), want) || v.StoredBytes() > 0 {
						t.Fatalf("%d bytes are offered; the problem is %q", v.StoredBytes(), v.Problem())
					}
				}
				must(t, errors.Join(os.RemoveAll(path), os.WriteFile(path, data, 0o600)))
				if afterMaintenance(); v.Problem() != "" {
					t.Fatal(v.Problem())
				}
				wantContent(t, v, data)
			})
			if text := logs(); strings.Count(text, "\n") != 1 {
				t.Fatalf("want one error, got:\n%s", text)
			}
		})
	}
}

func TestUnchangedContentIsNoError(t *testing.T) {
	data := content(1, 300*unit.KiB)
	logs := logged(t)
	synctest.Test(t, func(t *testing.T) {
		var seen changes
		o := Options{OnChange: seen.record}
		s := open(t, o)
		v, path := publishAt(t, s, data, false)
		for i, change := range []func() error{
			func() error { return nil },
			func() error { return os.Chmod(path, 0o644) },
			func() error { return errors.Join(os.WriteFile(path+"~", data, 0o600), os.Rename(path+"~", path)) },
			func() error { s = reopen(t, s, o); return nil },
		} {
			must(t, errors.Join(os.Chtimes(path, time.Time{}, time.Unix(int64(9+i), 0)), change()))
			wantContent(t, find(t, s, v), data)
			afterMaintenance()
		}
		if len(seen.of(v)) > 0 {
			t.Fatal("blocks were withdrawn")
		}
	})
	if text := logs(); text != "" {
		t.Fatal(text)
	}
}

func TestARottenCopyIsMendedFromAKnownPath(t *testing.T) {
	data := content(1, 300*unit.KiB)
	s := open(t, Options{})
	v, path := publishAt(t, s, data, true)
	copied := filepath.Join(s.dir, videosDir, v.m.ID.String(), dataName)
	flip(t, copied, 5000)
	wantContent(t, v, data)
	must(t, os.Remove(path))
	v = find(t, reopen(t, s, Options{}), v)
	wantContent(t, v, data)

	// With no other file, the rest of the copy is still shared.
	flip(t, copied, 5000)
	if _, err := v.ReadBlock(1, nil); !errors.Is(err, ErrMissing) || v.StoredBytes() != 296*unit.KiB || !strings.Contains(v.Problem(), "damaged") {
		t.Fatalf("%v; %d bytes are offered; the problem is %q", err, v.StoredBytes(), v.Problem())
	}
}

func TestPublishingInPlaceKeepsAPinAsTheCopy(t *testing.T) {
	data := content(1, 300*unit.KiB)
	first := open(t, Options{})
	from, _ := publishAt(t, first, data, false)
	s := open(t, Options{})
	s.identity = first.identity
	must(t, watch(t, s, from).Pin())
	v, path := publishAt(t, s, data, false)
	must(t, os.Remove(path))
	wantContent(t, find(t, reopen(t, s, Options{}), v), data)
}

// fullDisk returns options whose writes fail while full is set.
func fullDisk(full *atomic.Bool) Options {
	return Options{fault: func(op, _ string) error {
		if full.Load() && op != "unlink" {
			return diskFullErrors[0]
		}
		return nil
	}}
}

func TestAStoreOpenedOnAFullDiskUnpinsAndRemoves(t *testing.T) {
	videos := publishMany(t, 3, 300*unit.KiB, 4*unit.KiB)
	s := open(t, Options{})
	must(t, errors.Join(watch(t, s, videos[0]).Pin(), watch(t, s, videos[1]).Pin()))
	var full atomic.Bool
	full.Store(true)
	s = reopen(t, s, fullDisk(&full))
	wantContent(t, watch(t, s, videos[2]), content(2, 300*unit.KiB))
	must(t, errors.Join(find(t, s, videos[0]).Unpin(), s.Remove(videos[1].m.ID)))
	wantStates(t, reopen(t, s, Options{}), videos, "cached gone gone")
}

func TestANewFolderOnAFullDiskPlaysAndSavesItsKeyLater(t *testing.T) {
	data := content(1, 300*unit.KiB)
	from := publish(t, open(t, Options{}), data, 4*unit.KiB)
	var full atomic.Bool
	full.Store(true)
	s := open(t, fullDisk(&full))
	wantContent(t, watch(t, s, from), data)
	if _, err := s.Publish(t.Context(), specFor(t, data, 4*unit.KiB)); !errors.Is(err, diskFullErrors[0]) {
		t.Fatalf("publishing under a key that is not saved: %v", err)
	}
	full.Store(false)
	s.maintain()
	if again := reopen(t, s, Options{}); !again.Identity().Equals(s.Identity()) || readNumber(filepath.Join(s.dir, versionFile)) != version {
		t.Fatal("the key or the version was not saved")
	}
}

// Only Windows could refuse either.
func TestAFileBeingServedCanBeMovedAndDeleted(t *testing.T) {
	data := content(1, 300*unit.KiB)
	v, path := publishAt(t, open(t, Options{}), data, false)
	wantContent(t, v, data)
	must(t, errors.Join(os.Rename(path, path+".moved"), os.Remove(path+".moved")))
}

func TestABadSectorCountsAsLostData(t *testing.T) {
	for _, cause := range badMediaErrors {
		if !lost(&os.PathError{Op: "read", Err: cause}) || lost(&os.PathError{Op: "read", Err: os.ErrPermission}) {
			t.Errorf("%v is not told from a passing failure", cause)
		}
	}
}
