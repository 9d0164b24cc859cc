//go:build unix

package node

import (
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// watchUsage measures dir as du does, over and over, and returns a function that
// stops and gives the most that it saw.
func watchUsage(dir string) (peak func() int64) {
	var most int64
	var watcher sync.WaitGroup
	stop := make(chan struct{})
	watcher.Go(func() {
		for {
			var total int64
			_ = filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error {
				var stat syscall.Stat_t
				if syscall.Lstat(path, &stat) == nil {
					total += stat.Blocks * 512
				}
				return nil
			})
			most = max(most, total)
			select {
			case <-stop:
				return
			case <-time.After(5 * time.Millisecond):
			}
		}
	})
	return sync.OnceValue(func() int64 {
		close(stop)
		watcher.Wait()
		return most
	})
}

func TestASmallCacheKeepsRowsAndPlaysALargeVideo(t *testing.T) {
	const limit = 40 << 20
	origin, viewer := testNode(t, Config{}), testNode(t, Config{CacheSize: limit})
	peak := watchUsage(viewer.cfg.Dir)
	defer peak()
	wantRows := func(listed, atLeast int) {
		t.Helper()
		storageWait(t, func() string {
			rows := 0
			for _, v := range viewer.Videos() {
				if v.State == StateCoded {
					rows++
				}
			}
			if len(viewer.Videos()) != listed || rows < atLeast {
				return fmt.Sprintf("%d videos are listed, %d of them as rows", len(viewer.Videos()), rows)
			}
			return ""
		})
	}
	for i := range 8 {
		v, data := publishNoise(t, origin, byte(i), 16_000_000, time.Minute)
		readAt(t, viewer, v.Link, 0, data)
	}
	wantRows(8, 5)

	large, data := publishNoise(t, origin, 9, 200_000_000, 10*time.Minute)
	before := viewer.Status().Bytes.FromOrigin
	readAt(t, viewer, large.Link, 0, data)
	if fetched := viewer.Status().Bytes.FromOrigin - before; fetched > large.Size*11/10 {
		t.Errorf("fetched %d bytes to play %d", fetched, large.Size)
	}
	readAt(t, viewer, large.Link, 10_000_000, data[10_000_000:15_000_000])
	wantRows(9, 8)
	if most := peak(); most > limit+4<<20 || most < limit*3/4 {
		t.Errorf("the folder reached %d bytes", most)
	}
}

func TestTheSmallCacheOfAViewerWhoJumpsKeepsSomeOfWhatItHasPlayed(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		const played, segment = 60, 10 * shortRate
		origin := w.node(Config{})
		v, _ := publishNoise(t, origin.Node, 1, 75*segment, 750*time.Second)
		var halves []int64 // of segments
		for half := range int64(2 * played) {
			halves = append(halves, half)
		}
		var group sync.WaitGroup
		defer group.Wait()
		for range 2 {
			viewer := w.node(Config{CacheSize: 13 * segment})
			r, err := viewer.Open(t.Context(), v.Link)
			if err != nil {
				t.Fatal(err)
			}
			group.Go(func() {
				defer r.Close()
				for _, from := range slices.Concat([]int64{140, 130, 120}, halves) {
					_, err := r.Seek(from*segment/2, io.SeekStart)
					if err == nil {
						_, err = io.CopyN(io.Discard, r, segment/2)
					}
					if err != nil {
						t.Error(err)
						return
					}
					time.Sleep(5 * time.Second)
				}
				// A window alone would hold nothing from so far back.
				held, old := viewer.store.Videos()[0], 0
				blocks := held.Blocks()
				for at := range unit.Bytes(played - 6) {
					if blocks.HasRun(held.Manifest().Layout.Cover(unit.Range{Start: at * segment, End: (at + 1) * segment})) {
						old++
					}
				}
				if old == 0 || old > 4 {
					t.Errorf("%d old segments are held", old)
				}
			})
		}
	})
}
