//go:build slow

package node

import (
	"bytes"
	"flag"
	"io"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/simhost"
)

var realTime = flag.Bool("realtime", false, "run the walk by the clock, so that start-up times include computing")

// The walk: viewers go from one short video to the next, choosing by 1/rank.
const (
	walkVideos, walkRelated = 30, 10
	walkViewers, walkSteps  = 12, 6
	walkLength              = 20 * time.Second
	mbit                    = 125_000 // bytes a second
	walkRate                = mbit
)

type walkResult struct {
	// Start-up times: of a viewer's first video, and of later ones with and without a prefix.
	first, warm, cold []time.Duration
	stalled           time.Duration
	status            Prefetch
	received, origin  int64
}

func (r *walkResult) continuity() float64 {
	played := walkViewers * walkSteps * walkLength
	return played.Seconds() / (played + r.stalled).Seconds()
}

// playThrough reads a video as fast as it comes, and returns when a player would end.
func playThrough(t *testing.T, n *Node, link string, want []byte, rate int) (startUp, stalled time.Duration) {
	began := time.Now()
	r, err := n.Open(t.Context(), link)
	if err != nil {
		t.Error(err)
		return 0, 0
	}
	defer r.Close()
	got := make([]byte, len(want))
	_, err = io.ReadFull(r, got[:2*rate])
	startUp = time.Since(began)
	for off := 2 * rate; off < len(got) && err == nil; off += rate / 4 {
		_, err = io.ReadFull(r, got[off:off+rate/4])
		due := startUp + stalled + time.Duration(off)*time.Second/time.Duration(rate)
		stalled += max(time.Since(began)-due, 0)
	}
	if err != nil || !bytes.Equal(got, want) {
		t.Errorf("wrong bytes, or %v", err)
	}
	time.Sleep(time.Until(began.Add(startUp + stalled + time.Duration(len(want)/rate)*time.Second)))
	return startUp, stalled
}

// byRank picks one of the unwatched related videos, with a chance of 1/rank.
func byRank(rng *rand.Rand, related, watched []int) int {
	for {
		if i := rng.IntN(len(related)); rng.IntN(i+1) == 0 && !slices.Contains(watched, related[i]) {
			return related[i]
		}
	}
}

// walk sets up one network, and returns a function that runs it.
func walk(w *town, prefetch int) func() walkResult {
	t, rng := w.t, rand.New(rand.NewPCG(1, 1))
	origin := w.node(Config{UploadLimit: 20 * mbit})
	var videos []short
	for seed := range byte(walkVideos) {
		v, data := publishNoise(t, origin.Node, seed, walkRate*int(walkLength/time.Second), walkLength)
		videos = append(videos, short{v, data})
	}
	related := make([][]int, walkVideos)
	for i, v := range videos {
		related[i] = slices.DeleteFunc(rng.Perm(walkVideos), func(j int) bool { return j == i })[:walkRelated]
		var list []short
		for _, j := range related[i] {
			list = append(list, videos[j])
		}
		w.relate(origin, v, list...)
	}
	var viewers []*resident
	for range walkViewers {
		viewers = append(viewers, w.node(Config{Prefetch: prefetch, UploadLimit: 4 * mbit, DownloadLimit: 20 * mbit}))
	}
	return func() (result walkResult) {
		var mu sync.Mutex
		var group sync.WaitGroup
		for i, viewer := range viewers {
			path := []int{rng.IntN(walkVideos)}
			for len(path) < walkSteps {
				path = append(path, byRank(rng, related[path[len(path)-1]], path))
			}
			group.Go(func() {
				time.Sleep(time.Duration(i) * time.Second)
				for step, at := range path {
					hits := viewer.Status().Prefetch.Hits
					startUp, stalled := playThrough(t, viewer.Node, videos[at].Link, videos[at].data, walkRate)
					mu.Lock()
					switch result.stalled += stalled; {
					case step == 0:
						result.first = append(result.first, startUp)
					case viewer.Status().Prefetch.Hits > hits:
						result.warm = append(result.warm, startUp)
					default:
						result.cold = append(result.cold, startUp)
					}
					mu.Unlock()
				}
			})
		}
		group.Wait()
		for _, viewer := range viewers {
			s, sum := viewer.Status(), &result.status
			sum.Bytes, sum.WastedBytes = sum.Bytes+s.Prefetch.Bytes, sum.WastedBytes+s.Prefetch.WastedBytes
			sum.Searches, sum.Found = sum.Searches+s.Prefetch.Searches, sum.Found+s.Prefetch.Found
			result.received += s.Bytes.FromOrigin + s.Bytes.FromPeers
			result.origin += s.Bytes.FromOrigin
		}
		return result
	}
}

func quantile(times []time.Duration, q float64) time.Duration {
	if len(times) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(times))[int(q*float64(len(times)-1))].Round(10 * time.Microsecond)
}

func compareWalks(t *testing.T, with, without *town) {
	runOn, runOff := walk(with, 0), walk(without, -1)
	var on, off walkResult
	var group sync.WaitGroup
	group.Go(func() { on = runOn() })
	off = runOff()
	group.Wait()
	for i, r := range []walkResult{on, off} {
		t.Logf("prefetch %s: continuity %.4f", []string{"3", "0"}[i], r.continuity())
		for kind, times := range [][]time.Duration{r.first, r.cold, r.warm} {
			t.Logf("  %d %s starts: median %v, p95 %v", len(times), []string{"first", "cold", "prefetched"}[kind], quantile(times, 0.5), quantile(times, 0.95))
		}
		t.Logf("  received %.0f MB, %.0f MB from the origin; prefetched %.0f MB, wasted %.0f MB; neighbours found %d of %d",
			float64(r.received)/1e6, float64(r.origin)/1e6, float64(r.status.Bytes)/1e6, float64(r.status.WastedBytes)/1e6,
			r.status.Found, r.status.Searches)
	}
	if 2*len(on.warm) < walkViewers*walkSteps || len(off.warm) > 0 {
		t.Error("fewer than half of the starts were prefetched, or some were with prefetching off")
	}
	if 5*quantile(on.warm, 0.95) >= min(quantile(on.cold, 0.5), quantile(off.cold, 0.5)) {
		t.Error("a prefetched start takes a fifth of a cold one, or more")
	}
	if 2*on.received > 3*off.received {
		t.Error("prefetching adds more than half to the traffic")
	}
	if on.continuity() < off.continuity() {
		t.Error("prefetching costs continuity")
	}
}

// TestWalk runs the same walk with and without prefetching, side by side on two
// simulated networks.
func TestWalk(t *testing.T) {
	run := func(t *testing.T, w *town) { compareWalks(t, w, &town{t: t, net: simhost.New(t)}) }
	if *realTime {
		run(t, &town{t: t, net: simhost.New(t)})
	} else {
		inTown(t, run)
	}
}
