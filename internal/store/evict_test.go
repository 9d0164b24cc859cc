package store

import (
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// openWatched opens a store whose folder is measured at its changes, every so
// many, and must never pass the limit by more than slack.
func openWatched(t *testing.T, o Options, slack unit.Bytes, every int64) *Store {
	o.Dir = t.TempDir()
	var ops atomic.Int64
	var once sync.Once
	o.fault = func(op, _ string) error {
		if ops.Add(1)%every == 0 || op == "sync" || op == "punch" {
			if n := du(o.Dir); n > o.CacheSize+slack {
				once.Do(func() { t.Errorf("the folder takes %d bytes with a limit of %d", n, o.CacheSize) })
			}
		}
		return nil
	}
	return open(t, o)
}

func publishMany(t *testing.T, n int, size, blockSize unit.Bytes) []*Video {
	origin := open(t, Options{})
	var videos []*Video
	for i := range n {
		videos = append(videos, publish(t, origin, content(byte(i), size), blockSize))
	}
	return videos
}

func states(t *testing.T, s *Store, videos []*Video) string {
	var names []string
	for _, from := range videos {
		name := "gone"
		if v, ok := s.Video(from.m.ID); ok {
			name = string(v.State())
			if v.State() == Coded {
				wantRow(t, v, from)
			}
		}
		names = append(names, name)
	}
	return strings.Join(names, " ")
}

func wantStates(t *testing.T, s *Store, videos []*Video, want string) {
	t.Helper()
	if got := states(t, s, videos); got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
}

func TestTheLeastUsedVideoBecomesARow(t *testing.T) {
	videos := publishMany(t, 4, unit.MiB+777, 16*unit.KiB)
	var seen changes
	o := Options{CacheSize: 3*unit.MiB + 512*unit.KiB, OnChange: seen.record}
	s := open(t, o)
	for _, from := range videos[:3] {
		watch(t, s, from)
	}
	find(t, s, videos[0]).Use()()
	find(t, s, videos[1]).Requested()
	s = reopen(t, s, o) // Usage outlasts a restart.
	watch(t, s, videos[3])
	wantStates(t, s, videos, "cached cached coded cached")
	if got := len(seen.of(videos[2])); got != 65 {
		t.Fatalf("%d blocks were reported as dropped", got)
	}

	// Watched again, it keeps its row, and makes no second when it next shrinks.
	row := find(t, s, videos[2]).Rows()
	watch(t, s, videos[2])
	wantStates(t, s, videos, "cached cached cached coded")
	s = reopen(t, s, Options{CacheSize: unit.MiB})
	wantStates(t, s, videos, "coded coded coded coded")
	if got := find(t, s, videos[2]).Rows(); !slices.Equal(got, row) {
		t.Fatalf("rows %v became %v", row, got)
	}
}

func TestRestartWithASmallerLimitDropsRowsLast(t *testing.T) {
	videos := publishMany(t, 3, 2*unit.MiB, 16*unit.KiB)
	s := open(t, Options{})
	for _, from := range videos {
		watch(t, s, from)
	}
	for _, c := range []struct {
		limit unit.Bytes
		want  string
	}{{3 * unit.MiB, "coded coded cached"}, {unit.MiB, "coded coded coded"}, {400 * unit.KiB, "gone coded coded"}, {1, "gone gone gone"}} {
		s = reopen(t, s, Options{CacheSize: c.limit})
		wantStates(t, s, videos, c.want)
		if n := du(s.dir); n > c.limit+64*unit.KiB || s.CacheBytes() > c.limit {
			t.Fatalf("the folder takes %d bytes with a limit of %d", n, c.limit)
		}
	}
}

// play reads r as a reader does, fetching a full window ahead, and fails if a
// block goes before it is read.
func play(t *testing.T, v, from *Video, r unit.Run) {
	t.Helper()
	fetched := r.Start
	var buf []byte
	for b := r.Start; b < r.End; b++ {
		v.Focus([]unit.Block{b})
		end := min(b+unit.Block(v.Window()), v.m.Layout.Blocks())
		fetch(t, v, from, unit.Run{Start: fetched, End: end})
		fetched = max(fetched, end)
		var err error
		if buf, err = v.ReadBlock(b, buf); err != nil {
			t.Fatalf("block %d: %v", b, err)
		}
	}
}

func TestALargeVideoPlaysThroughAWindowAndSparesTheRows(t *testing.T) {
	const limit = 4 * unit.MiB
	videos := publishMany(t, 8, 1500*unit.KiB, 16*unit.KiB)
	var seen changes
	s := openWatched(t, Options{CacheSize: limit, OnChange: seen.record}, 256*unit.KiB, 64)
	for _, from := range videos {
		watch(t, s, from)
	}
	wantStates(t, s, videos, "coded coded coded coded coded coded cached cached")

	from := publish(t, open(t, Options{}), content(9, 20*unit.MiB), 16*unit.KiB)
	v := add(t, s, from)
	defer v.Use()()
	if w := unit.Bytes(v.Window()) * 16 * unit.KiB; w < limit/4 || w > limit {
		t.Fatalf("the window is %d bytes", w)
	}
	play(t, v, from, whole(v))
	play(t, v, from, unit.Run{Start: 100, End: 400})
	quiesce(s)
	wantStates(t, s, videos, "coded coded coded coded coded coded coded coded")
	dropped := seen.of(v)
	for b := range v.m.Layout.Blocks() {
		if !v.Has(b) && !slices.Contains(dropped, b) {
			t.Fatalf("block %d went unreported", b)
		}
	}
	if s.overflow.used.Load() > 0 {
		t.Fatalf("%d bytes went to memory", s.overflow.used.Load())
	}
}

func TestATreeLargerThanTheCacheMovesWithTheWindow(t *testing.T) {
	from := publish(t, open(t, Options{}), content(1, 32*unit.MiB), 4*unit.KiB)
	s := openWatched(t, Options{CacheSize: 400 * unit.KiB}, 64*unit.KiB, 512)
	v := add(t, s, from)
	defer v.Use()()
	play(t, v, from, whole(v))
	if quiesce(s); v.HasPage(0) || s.overflow.used.Load() > 0 {
		t.Fatalf("the first page is still held, or %d bytes went to memory", s.overflow.used.Load())
	}
}

func TestAVideoInUseIsNotShrunk(t *testing.T) {
	videos := publishMany(t, 3, unit.MiB, 16*unit.KiB)
	s := open(t, Options{CacheSize: 2*unit.MiB + 512*unit.KiB})
	defer watch(t, s, videos[0]).Use()()
	warm := watch(t, s, videos[1])
	for range 5 {
		warm.Use()()
	}
	watch(t, s, videos[2])
	wantStates(t, s, videos, "cached coded cached")
}

func TestAPartialVideoOutlastsTheGapBetweenTwoReads(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		videos := publishMany(t, 2, 3*unit.MiB, 16*unit.KiB)
		s := open(t, Options{CacheSize: 2 * unit.MiB})
		for _, from := range videos {
			v := add(t, s, from)
			release := v.Use()
			play(t, v, from, whole(v))
			release()
		}
		quiesce(s)
		wantStates(t, s, videos, "partial partial")
		time.Sleep(playerGap)
		play(t, find(t, s, videos[1]), videos[1], whole(videos[1]))
		wantStates(t, s, videos, "gone partial")
	})
}

func TestPinsStayAndOneThatCannotFitIsRefused(t *testing.T) {
	videos := publishMany(t, 3, 2*unit.MiB, 16*unit.KiB)
	o := Options{CacheSize: 3 * unit.MiB}
	s := open(t, o)
	must(t, watch(t, s, videos[0]).Pin())
	s = reopen(t, s, o)
	v := add(t, s, videos[1])
	err := v.Pin()
	if !errors.Is(err, ErrNoRoom) || !strings.Contains(err.Error(), "needs 2.1 MiB, the cache holds 3.0 MiB, and other pins take 2.1 MiB") {
		t.Fatalf("a pin too many: %v", err)
	}
	play(t, v, videos[1], whole(v))
	wantStates(t, s, videos, "pinned partial gone")

	// Even a limit below the pins does not touch them, and playing goes on in memory.
	s = reopen(t, s, Options{CacheSize: unit.MiB})
	wantStates(t, s, videos, "pinned gone gone")
	wantContent(t, find(t, s, videos[0]), content(0, 2*unit.MiB))
	before := du(s.dir)
	v = add(t, s, videos[1])
	if play(t, v, videos[1], whole(v)); du(s.dir) > before+fsBlock {
		t.Fatal("the folder grew")
	}

	must(t, find(t, s, videos[0]).Unpin())
	s = reopen(t, s, o)
	watch(t, s, videos[2])
	wantStates(t, s, videos, "coded gone cached")
}

func TestPrefixesKeepToATenthAndGoFirst(t *testing.T) {
	videos := publishMany(t, 4, 9*unit.MiB+200*unit.KiB, 16*unit.KiB)
	s := open(t, Options{CacheSize: 10 * unit.MiB})
	for _, from := range videos[:3] {
		v := add(t, s, from)
		v.SetPrefix(true)
		fetch(t, v, from, unit.Run{End: 24})
		quiesce(s)
	}
	s = reopen(t, s, Options{CacheSize: 10 * unit.MiB})
	wantStates(t, s, videos, "gone prefix prefix gone")
	watch(t, s, videos[3])
	wantStates(t, s, videos, "gone gone prefix cached")
}

func TestWhatTheNodePublishedIsNeitherCountedNorEvicted(t *testing.T) {
	s := open(t, Options{CacheSize: unit.MiB})
	data := content(7, 2*unit.MiB)
	spec := specFor(t, data, 16*unit.KiB)
	spec.Copy = true
	mine, err := s.Publish(t.Context(), spec)
	must(t, err)
	if n := s.CacheBytes(); n != 0 {
		t.Fatalf("the cache has %d bytes", n)
	}
	from := publishMany(t, 1, 2*unit.MiB, 4*unit.KiB)[0]
	play(t, add(t, s, from), from, whole(from))
	wantContent(t, mine, data)
}

func TestConcurrentViewersKeepTheLimitAndGetRightBytes(t *testing.T) {
	videos := publishMany(t, 6, 3*unit.MiB, 16*unit.KiB)
	s := openWatched(t, Options{CacheSize: 7 * unit.MiB}, 512*unit.KiB, 64)
	var viewers sync.WaitGroup
	for pair := range slices.Chunk(videos, 2) {
		viewers.Go(func() {
			for _, from := range pair {
				if err := view(s, from); err != nil {
					t.Error(err)
				}
			}
		})
	}
	viewers.Wait()
	quiesce(s)
	states(t, s, videos)
}

// view fetches each block as it reads it, and starts again if the video is
// evicted before it is in use.
func view(s *Store, from *Video) error {
	v, err := s.Add(from.m, from.Listing())
	if err != nil {
		return err
	}
	defer v.Use()()
	for b := range v.m.Layout.Blocks() {
		v.Focus([]unit.Block{b})
		page, _ := from.Page(b.Page())
		block, _ := from.ReadBlock(b, nil)
		if err := v.PutPage(b.Page(), page); b == 0 && errors.Is(err, ErrRemoved) {
			return view(s, from)
		}
		if err := v.PutBlock(b, block); err != nil {
			return err
		}
		if got, err := v.ReadBlock(b, nil); err != nil || !slices.Equal(got, block) {
			return errors.Join(errors.New("a block was lost or changed"), err)
		}
	}
	return nil
}
