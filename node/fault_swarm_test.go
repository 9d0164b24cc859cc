//go:build slow

package node

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func liveHeap() int64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.GC() // the first leaves what pools held
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

// Twelve honest viewers join four bad peers. The origin can feed only eight
// viewers, so the honest ones must supply each other. With less than five, the
// first of them would need more than a fair share of it.
func TestAQuarterOfTheSwarmMisbehaves(t *testing.T) {
	const honest, bad, length, bitrate = 12, 4, time.Minute, 64 << 10
	kinds := map[string][]func(badPeer){"mixed": {badPeer.withhold, badPeer.trickle, badPeer.hurry, badPeer.deny}}
	for name, way := range misbehaviours {
		kinds[name] = []func(badPeer){way}
	}
	for name, kind := range kinds {
		t.Run(name, func(t *testing.T) {
			onWAN(t, func(t *testing.T, add func(Config) wanNode) {
				origin := add(Config{UploadLimit: 8 * bitrate})
				v, data := publishNoise(t, origin.Node, 1, bitrate*int(length.Seconds()), length)
				ctx, cancel := context.WithTimeout(t.Context(), 3*length)
				var tasks, crowd sync.WaitGroup
				var acts atomic.Int64
				defer tasks.Wait()
				defer cancel()
				var peers []badPeer
				for range bad {
					n := add(Config{})
					readAt(t, n.Node, v.Link, 0, data)
					peers = append(peers, badPeer{n.Node, n.host, ctx, &tasks, storedVideo(t, n.Node, v), func() { acts.Add(1) }, new(sync.Map), 10 * time.Millisecond})
				}
				time.Sleep(15 * time.Second)
				before, uploaded := liveHeap(), origin.Status().Bytes.Uploaded
				for i, b := range peers {
					kind[i%len(kind)](b)
				}

				var stalled, slowest atomic.Int64
				var viewers []wanNode
				for range honest {
					time.Sleep(2 * time.Second)
					n := add(Config{UploadLimit: 5 * bitrate / 2})
					viewers = append(viewers, n)
					crowd.Go(func() {
						start, stall := playThrough(t, n.Node, v.Link, data, bitrate)
						stalled.Add(int64(stall))
						slowest.Store(max(slowest.Load(), int64(start)))
					})
				}
				crowd.Wait()

				continuity := float64(honest*length) / float64(honest*length+time.Duration(stalled.Load()))
				heap := (liveHeap() - before) / honest
				t.Logf("continuity %.4f, slowest start %v, %.1f copies from the origin, %d KiB a viewer, %d acts", continuity,
					time.Duration(slowest.Load()).Round(time.Millisecond), float64(origin.Status().Bytes.Uploaded-uploaded)/float64(len(data)), heap>>10, acts.Load())
				if continuity < 0.99 || time.Duration(slowest.Load()) > 5*time.Second || heap > 16<<20 {
					t.Error("the honest viewers suffered")
				}
				if acts.Load() < honest {
					t.Error("the bad peers were never tried")
				}
				for _, n := range viewers {
					for _, other := range append(viewers, origin) {
						if n.engine.Banned(other.host.ID()) {
							t.Error("an honest peer was banned")
						}
					}
				}
			})
		})
	}
}
