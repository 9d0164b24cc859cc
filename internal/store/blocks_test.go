package store

import (
	"errors"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/internal/unit"
)

func TestEverySizeArrivesExactAndSurvivesARestart(t *testing.T) {
	const bs = 4 * unit.KiB
	for _, size := range []unit.Bytes{1, bs - 1, bs, bs + 1, 64 * bs, 200*bs + 17} {
		data := content(1, size)
		origin := open(t, Options{})
		from := publish(t, origin, data, bs)
		if from.m.Root != blake3.Sum256(data) {
			t.Fatalf("%d bytes: the root is not the file's BLAKE3 hash", size)
		}
		s := open(t, Options{})
		must(t, watch(t, s, from).PutAttachment(0, []byte(subtitle)))

		for state, s := range map[State]*Store{Origin: reopen(t, origin, Options{}), Cached: reopen(t, s, Options{})} {
			v := find(t, s, from)
			wantState(t, v, state)
			wantContent(t, v, data)
			if got, err := v.Attachment(0); err != nil || string(got) != subtitle || v.StoredBytes() != size {
				t.Fatalf("%d bytes, %s: holds %d bytes and attachment %q, %v", size, state, v.StoredBytes(), got, err)
			}
		}
	}
}

func TestNothingUnverifiedIsStored(t *testing.T) {
	from := publish(t, open(t, Options{}), content(1, unit.MiB), 4*unit.KiB)
	v := add(t, open(t, Options{}), from)
	block, _ := from.ReadBlock(70, nil)
	page, _ := from.Page(1)
	want := func(what string, got, want error) {
		t.Helper()
		if !errors.Is(got, want) {
			t.Errorf("%s: got %v, want %v", what, got, want)
		}
	}
	want("a block before its page", v.PutBlock(70, block), ErrNoPage)
	want("a page in the wrong place", v.PutPage(0, page), ErrBadData)
	want("a page past the end", v.PutPage(1<<31, page), ErrBadData)
	must(t, v.PutPage(1, page))
	want("a block in the wrong place", v.PutBlock(71, block), ErrBadData)
	want("a short block", v.PutBlock(70, block[1:]), ErrBadData)
	want("a block past the end", v.PutBlock(1<<31, block), ErrBadData)
	want("a wrong attachment", v.PutAttachment(0, block), ErrBadData)
	want("an attachment past the end", v.PutAttachment(1, block), ErrBadData)
	_, err := v.ReadBlock(70, nil)
	want("reading a block", err, ErrMissing)
	_, err = v.Page(1 << 31)
	want("reading a page", err, ErrMissing)
	_, err = v.Attachment(0)
	want("reading an attachment", err, ErrMissing)
	_, err = v.ReadCoded(0, 99, nil)
	want("reading a row", err, ErrMissing)
	if v.StoredBytes() != 0 {
		t.Errorf("%d bytes were stored", v.StoredBytes())
	}
}

func TestRotIsDroppedReportedAndFetchedAgain(t *testing.T) {
	data := content(1, unit.MiB)
	from := publish(t, open(t, Options{}), data, 4*unit.KiB)
	for name, c := range map[string]struct {
		damage  func(v *Video)
		dropped int
	}{
		"block":     {func(v *Video) { flip(t, v.dir.data.path, 70*4*unit.KiB+5) }, 1},
		"page":      {func(v *Video) { flip(t, v.dir.tree.path, pageSlot+5) }, unit.PageBlocks},
		"truncated": {func(v *Video) { must(t, os.Truncate(v.dir.data.path, 70*4096)) }, 256 - 70},
		"deleted":   {func(v *Video) { must(t, os.Remove(v.dir.data.path)) }, 256},
	} {
		t.Run(name, func(t *testing.T) {
			s := open(t, Options{})
			c.damage(watch(t, s, from))
			var seen changes
			v := find(t, reopen(t, s, Options{OnChange: seen.record}), from)
			for b := range v.m.Layout.Blocks() {
				if _, err := v.ReadBlock(b, nil); (err != nil || b == 70) && !errors.Is(err, ErrMissing) {
					t.Fatalf("block %d: %v", b, err)
				}
			}
			if got := seen.of(v); len(got) != c.dropped || !slices.Contains(got, 70) || v.Has(70) {
				t.Fatalf("reported %v as dropped", got)
			}
			fetch(t, v, from, whole(v))
			wantContent(t, v, data)
		})
	}
}

func TestTheBulkPathDoesNotAllocate(t *testing.T) {
	data := content(1, 4*unit.MiB)
	from := publish(t, open(t, Options{}), data, 16*unit.KiB)
	v := add(t, open(t, Options{}), from)
	v.Focus([]unit.Block{0})
	b := unit.Block(len(v.s.recent)) // Each slot is allocated at its first use.
	fetch(t, v, from, unit.Run{End: b + 1})
	buf := make([]byte, 16*unit.KiB)
	if n := testing.AllocsPerRun(50, func() {
		b++
		block, err := from.ReadBlock(b, buf)
		must(t, errors.Join(err, v.PutBlock(b, block)))
	}); n > 0 {
		t.Fatalf("%v allocations for each block", n)
	}
}

func TestAnAttachmentIsReadInPartsFromDiskOrMemory(t *testing.T) {
	from := publish(t, open(t, Options{}), content(1, 100), 4*unit.KiB)
	for _, inMemory := range []bool{false, true} {
		var full atomic.Bool
		v := add(t, open(t, fullDisk(&full)), from)
		full.Store(inMemory)
		if _, err := v.AttachmentAt(0, make([]byte, 1), 0); !errors.Is(err, ErrMissing) {
			t.Fatalf("before it is stored: %v", err)
		}
		must(t, v.PutAttachment(0, []byte(subtitle)))
		must(t, iotest.TestReader(io.NewSectionReader(firstAttachment{v}, 0, int64(len(subtitle))), []byte(subtitle)))
		if n, err := v.AttachmentAt(0, make([]byte, 100), 2); n != len(subtitle)-2 || !errors.Is(err, io.EOF) {
			t.Fatalf("past the end: %d bytes, %v", n, err)
		}
	}
}

type firstAttachment struct{ *Video }

func (a firstAttachment) ReadAt(p []byte, off int64) (int, error) {
	return a.AttachmentAt(0, p, unit.Bytes(off))
}

type countedLock struct {
	sync.Mutex
	taken int
}

func (l *countedLock) Lock() { l.Mutex.Lock(); l.taken++ }

func TestAViewerHashesABlockOnceAndTakesTheSharedLockTwice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := content(1, 400*unit.KiB)
		var originLock, lock countedLock
		from := publish(t, open(t, Options{lock: &originLock}), data, 4*unit.KiB)
		v := add(t, open(t, Options{lock: &lock}), from)
		hashes, matches := 0, v.verifier.matches
		v.verifier.matches = func(b unit.Block, l leaf, data []byte) bool { hashes++; return matches(b, l, data) }
		originLock.taken, lock.taken = 0, 0
		v.Focus([]unit.Block{0})
		fetch(t, v, from, whole(v))
		wantContent(t, v, data)
		// The two pages and the completion take it too.
		if hashes != 100 || lock.taken > 2*100+5 || originLock.taken > 0 {
			t.Fatalf("100 blocks took %d hashes, the viewer's lock %d times and the origin's %d", hashes, lock.taken, originLock.taken)
		}
	})
}

func TestABlockThatHasJustArrivedIsReadFromMemoryForTenSecondsAtMost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := content(1, 40*unit.KiB)
		from := publish(t, open(t, Options{}), data, 4*unit.KiB)
		v := add(t, open(t, Options{}), from)
		v.Focus([]unit.Block{0})
		fetch(t, v, from, whole(v))
		flip(t, v.dir.data.path, 5)
		wantContent(t, v, data)
		afterMaintenance()
		afterMaintenance()
		if _, err := v.ReadBlock(0, nil); !errors.Is(err, ErrMissing) || v.Has(0) {
			t.Fatalf("the damage on disk went unseen: %v", err)
		}
	})
}

func TestRecentBlocksAreNeverConfused(t *testing.T) {
	videos := publishMany(t, 2, unit.MiB, 4*unit.KiB) // each twice the number of slots
	s := open(t, Options{})
	for _, from := range videos {
		add(t, s, from).Focus([]unit.Block{0})
		watch(t, s, from)
	}
	for i, from := range videos {
		wantContent(t, find(t, s, from), content(byte(i), unit.MiB))
	}
	v := find(t, s, videos[1])
	must(t, s.Remove(v.m.ID))
	if _, err := v.ReadBlock(255, nil); !errors.Is(err, ErrMissing) {
		t.Fatalf("a block of a removed video: %v", err)
	}
}
