package node

import (
	"sync"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
)

// mirrored publishes a minute of video, and gives it a mirror that has all of it.
func mirrored(t *testing.T, add func(Config) wanNode, size int) (origin, mirror wanNode, v Video, data []byte) {
	origin, mirror = add(Config{}), add(Config{})
	v, data = publishNoise(t, origin.Node, 1, size, time.Minute)
	pinWhole(t, mirror.Node, v)
	return origin, mirror, nameMirrors(t, origin.Node, v.ID, mirror.Node), data
}

func copiesSent(n wanNode, v Video) float64 {
	return float64(n.Status().Bytes.Uploaded) / float64(v.Size)
}

// Viewers that do not share take all from their seeds. By chance, fewer than two of
// 24 draw the same seed once in 300,000 runs.
func TestViewersSpreadOverOriginAndMirror(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, mirror, v, data := mirrored(t, add, 512<<10)
		before, fromPeers, of := copiesSent(origin, v), int64(0), map[bool]int{}
		const viewers = 24
		for range viewers {
			viewer := add(Config{NoShare: true})
			readAt(t, viewer.Node, v.Link, 0, data)
			status := viewer.Status()
			fromPeers += status.Bytes.FromPeers
			for _, p := range status.Partners {
				if p.Received > v.Size/2 && p.Origin && p.Mirror == (p.PeerID == mirror.PeerID()) {
					of[p.Mirror]++
				}
			}
			_ = viewer.Close()
		}
		byOrigin, byMirror := copiesSent(origin, v)-before, copiesSent(mirror, v)
		t.Logf("the origin sent %.1f copies to %d viewers, and the mirror %.1f to %d; %d bytes came from peers", byOrigin, of[false], byMirror, of[true], fromPeers)
		if min(of[false], of[true]) < 2 || of[false]+of[true] != viewers || byOrigin+byMirror > 1.2*viewers {
			t.Error("each viewer must have one seed, and each seed some viewers")
		}
	})
}

func TestAMirrorSeedsOnceAndRescuesWithTheOriginGone(t *testing.T) {
	for name, c := range map[string]struct {
		uplink      int64
		least, most float64
	}{"seeds once": {100e3, 1, 1.5}, "rescues": {4000, 3, 5}} {
		t.Run(name, func(t *testing.T) {
			onWAN(t, func(t *testing.T, add func(Config) wanNode) {
				origin, mirror, v, data := mirrored(t, add, 2<<20)
				if err := origin.Close(); err != nil {
					t.Fatal(err)
				}
				var crowd sync.WaitGroup
				for range 5 {
					viewer := add(Config{UploadLimit: c.uplink})
					crowd.Go(func() {
						stalled := watchWhole(t, viewer.Node, v, data)
						if got := viewer.Status().Bytes; stalled > 0 || c.least > 1 && got.FromOrigin < got.FromPeers {
							t.Errorf("a viewer stalled for %v, and got %+v", stalled, got)
						}
					})
					time.Sleep(time.Second)
				}
				crowd.Wait()
				copies := copiesSent(mirror, v)
				if t.Logf("the mirror sent %.2f copies", copies); copies < c.least || copies > c.most {
					t.Errorf("want %v to %v", c.least, c.most)
				}
			})
		})
	}
}

func TestAMirrorThatLacksPartOfTheVideoIsPassedOver(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, partial, empty := add(Config{}), add(Config{ReadAhead: 10 * time.Second}), add(Config{})
		v, data := publishNoise(t, origin.Node, 1, 512<<10, time.Minute)
		readAt(t, partial.Node, v.Link, 0, data[:100])
		v = nameMirrors(t, origin.Node, v.ID, partial.Node, empty.Node)
		for range 8 {
			viewer := add(Config{NoShare: true})
			if stalled := watchWhole(t, viewer.Node, v, data); stalled > 0 {
				t.Errorf("a viewer stalled for %v", stalled)
			}
			_ = viewer.Close()
		}
	})
}

func TestAViewerWithAnOlderLinkMovesToTheMirrorWhenTheOriginGoes(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, _, v, data := mirrored(t, add, 1<<20)
		link, err := manifest.ParseLink(v.Link)
		if err != nil {
			t.Fatal(err)
		}
		link.Peers = link.Peers[:1]
		v.Link = link.String()
		time.AfterFunc(15*time.Second, func() { _ = origin.Close() })
		var crowd sync.WaitGroup
		for range 4 {
			viewer := add(Config{NoShare: true, ReadAhead: 10 * time.Second})
			crowd.Go(func() {
				if stalled := watchWhole(t, viewer.Node, v, data); stalled > 0 || viewer.Status().Bytes.FromPeers > 0 {
					t.Errorf("a viewer stalled for %v, and got %+v", stalled, viewer.Status().Bytes)
				}
			})
		}
		crowd.Wait()
	})
}
