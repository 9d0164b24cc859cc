package store

import (
	"errors"
	"os"
	"slices"
	"testing"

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
		"block":     {func(v *Video) { flip(t, v.dataFile.path, 70*4*unit.KiB+5) }, 1},
		"page":      {func(v *Video) { flip(t, v.treeFile.path, pageSlot+5) }, unit.PageBlocks},
		"truncated": {func(v *Video) { must(t, os.Truncate(v.dataFile.path, 70*4096)) }, 256 - 70},
		"deleted":   {func(v *Video) { must(t, os.Remove(v.dataFile.path)) }, 256},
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
	fetch(t, v, from, unit.Run{End: 1})
	buf := make([]byte, 16*unit.KiB)
	b := unit.Block(0)
	if n := testing.AllocsPerRun(50, func() {
		b++
		block, err := from.ReadBlock(b, buf)
		must(t, errors.Join(err, v.PutBlock(b, block)))
	}); n > 0 {
		t.Fatalf("%v allocations for each block", n)
	}
}
