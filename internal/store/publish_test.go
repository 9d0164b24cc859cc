package store

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

func TestPublishingAgainKeepsTheIDAndTheListing(t *testing.T) {
	s := open(t, Options{})
	spec := specFor(t, content(1, unit.MiB), 4*unit.KiB)
	var done unit.Bytes
	spec.Progress = func(n unit.Bytes) { done = n }
	first, err := s.Publish(t.Context(), spec)
	must(t, err)
	seq := first.Listing().Seq
	if first.Listing().Title != "clip" || done != unit.MiB {
		t.Fatalf("title %q, progress %d", first.Listing().Title, done)
	}
	for _, spec.Title = range []string{"Holiday", "", "Holiday"} {
		s = reopen(t, s, Options{})
		v, err := s.Publish(t.Context(), spec)
		must(t, err)
		if l := v.Listing(); v.m.ID != first.m.ID || l.Title != "Holiday" || l.Seq != seq+1 {
			t.Fatalf("title %q gives listing %q, number %d", spec.Title, l.Title, l.Seq-seq)
		}
	}

	viewer := open(t, Options{})
	add(t, viewer, first)
	add(t, viewer, find(t, s, first))
	if newer, err := find(t, viewer, first).SetListing(first.Listing()); newer || err != nil {
		t.Fatalf("an old listing was taken: %v", err)
	}
	if got := find(t, reopen(t, viewer, Options{}), first).Listing().Title; got != "Holiday" {
		t.Fatalf("the viewer has the title %q", got)
	}
}

func TestRemoveSparesTheSourceAndACopyOutlivesIt(t *testing.T) {
	data := content(1, 100*unit.KiB)
	s := open(t, Options{})
	spec := specFor(t, data, 4*unit.KiB)
	v, err := s.Publish(t.Context(), spec)
	must(t, err)
	must(t, s.Remove(v.m.ID))
	if _, err := v.ReadBlock(0, nil); !errors.Is(err, ErrMissing) || !errors.Is(s.Remove(v.m.ID), ErrMissing) {
		t.Fatalf("reading a removed video: %v", err)
	}
	if s = reopen(t, s, Options{}); len(s.Videos()) > 0 {
		t.Fatal("the video is back")
	}
	spec.Copy = true
	_, err = s.Publish(t.Context(), spec)
	must(t, errors.Join(err, os.Remove(spec.Path)))
	wantContent(t, find(t, reopen(t, s, Options{}), v), data)
}

func TestAFailedPublicationLeavesNothing(t *testing.T) {
	s := open(t, Options{})
	before := du(s.dir)
	for want, spoil := range map[string]func(*PublishSpec, context.CancelFunc){
		"check the path": func(spec *PublishSpec, _ context.CancelFunc) { spec.Path += "x" },
		"canceled":       func(_ *PublishSpec, cancel context.CancelFunc) { cancel() },
		"shorten it":     func(spec *PublishSpec, _ context.CancelFunc) { spec.Title = strings.Repeat("x", 5000) },
		"changed while": func(spec *PublishSpec, _ context.CancelFunc) {
			spec.Progress = func(unit.Bytes) { _ = os.Truncate(spec.Path, 300<<10) }
		},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		spec := specFor(t, content(1, unit.MiB), 4*unit.KiB)
		spoil(&spec, cancel)
		if _, err := s.Publish(ctx, spec); err == nil || !strings.Contains(err.Error(), want) || du(s.dir) != before {
			t.Errorf("want %q and an unchanged folder, got %v", want, err)
		}
		cancel()
	}
}

func TestAChangedSourceIsWithdrawnUntilPublishedAgain(t *testing.T) {
	data := content(1, 300*unit.KiB)
	for name, change := range map[string]func(*testing.T, string){
		"edited": func(t *testing.T, path string) {
			flip(t, path, 5)
			must(t, os.Chtimes(path, time.Time{}, time.Unix(9, 0)))
		},
		"truncated": func(t *testing.T, path string) { must(t, os.Truncate(path, 5000)) },
		"moved":     func(t *testing.T, path string) { must(t, os.Rename(path, path+".moved")) },
		"edited unseen": func(t *testing.T, path string) {
			was, _ := stampOf(path)
			flip(t, path, 5)
			must(t, os.Chtimes(path, time.Time{}, time.Unix(0, was.modTime)))
		},
	} {
		t.Run(name, func(t *testing.T) {
			logs := logged(t)
			var seen changes
			s := open(t, Options{OnChange: seen.record})
			v := publish(t, s, data, 4*unit.KiB)
			path := string(v.catalogue.now().Source)
			change(t, path)
			if _, err := v.ReadBlock(0, nil); !errors.Is(err, ErrMissing) {
				t.Fatalf("reading: %v", err)
			}
			v.origin.Load().check()
			if v.StoredBytes() != 0 || len(seen.of(v)) != 75 || !strings.Contains(v.Problem(), "clip.bin") || !strings.Contains(logs(), "clip.bin") {
				t.Fatalf("%d bytes are offered; the problem is %q", v.StoredBytes(), v.Problem())
			}
			if again := publish(t, s, data, 4*unit.KiB); again != v || v.Problem() != "" {
				t.Fatal("publishing the same content did not restore the video")
			}
			wantContent(t, v, data)
		})
	}
}

func TestAnIdleOriginNoticesItsFileGoAndComeBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := content(1, 300*unit.KiB)
		s := open(t, Options{})
		v := publish(t, s, data, 4*unit.KiB)
		path := string(v.catalogue.now().Source)
		later := func(want bool) {
			t.Helper()
			time.Sleep(maintainEvery)
			if synctest.Wait(); v.Complete() != want {
				t.Fatalf("offered is not %v; the problem is %q", want, v.Problem())
			}
		}
		must(t, os.Rename(path, path+".away"))
		later(false)
		must(t, os.Rename(path+".away", path))
		later(true)
		must(t, os.Chtimes(path, time.Time{}, time.Unix(9, 0)))
		later(true)

		// A lost tree is made again from the file.
		must(t, os.Remove(filepath.Join(v.dir.path, treeName)))
		if _, err := v.Page(1); !errors.Is(err, ErrMissing) {
			t.Fatalf("a lost page: %v", err)
		}
		later(true)
		wantContent(t, find(t, reopen(t, s, Options{}), v), data)
	})
}

func BenchmarkPublish(b *testing.B) {
	s := open(b, Options{})
	spec := specFor(b, content(1, 512*unit.MiB), 64*unit.KiB)
	b.SetBytes(int64(spec.Draft.Layout.Size))
	for b.Loop() {
		_, err := s.Publish(b.Context(), spec)
		must(b, err)
	}
}

// BenchmarkCopyBlocks reads each block from one store and puts it in another.
func BenchmarkCopyBlocks(b *testing.B) {
	from := publish(b, open(b, Options{}), content(1, 256*unit.MiB), 16*unit.KiB)
	s := open(b, Options{})
	b.SetBytes(int64(from.m.Layout.Size))
	for b.Loop() {
		watch(b, s, from)
		must(b, s.Remove(from.m.ID))
	}
}

// BenchmarkViewBlocks takes each block from the origin, through a viewer's store, to
// its reader. It reports processor time, which other load changes little.
func BenchmarkViewBlocks(b *testing.B) {
	from := publish(b, open(b, Options{}), content(1, 64*unit.MiB), 64*unit.KiB)
	s := open(b, Options{})
	buf, at := make([]byte, 64*unit.KiB), make([]unit.Block, 1)
	began := processorTime()
	for b.Loop() {
		v := add(b, s, from)
		for at[0] = range v.m.Layout.Blocks() {
			v.Focus(at)
			if at[0]%unit.StripeBlocks == 0 {
				fetch(b, v, from, v.m.Layout.StripeRun(at[0].Stripe()))
			}
			_, err := v.ReadBlock(at[0], buf)
			must(b, err)
		}
		must(b, s.Remove(from.m.ID))
	}
	b.ReportMetric(float64(processorTime()-began)/float64(b.N)/float64(from.m.Layout.Blocks()), "cpu-ns/block")
}
