package node

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p"
	corenet "github.com/libp2p/go-libp2p/core/network"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/simhost"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

// wanNode is a node on a simulated network with a 50 ms round trip.
type wanNode struct {
	*Node
	host *simhost.Host
}

// onWAN runs a test in virtual time. add starts a node.
func onWAN(t *testing.T, test func(t *testing.T, add func(Config) wanNode)) {
	synctest.Test(t, func(t *testing.T) {
		wan := simhost.New(t)
		test(t, func(cfg Config) (n wanNode) {
			var err error
			cfg.Dir = t.TempDir()
			n.Node, err = start(t.Context(), cfg, func(_ context.Context, c network.Config) (*network.Network, error) {
				n.host = wan.Host(libp2p.Identity(c.Identity))
				return network.Wrap(n.host, c)
			})
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = n.Close() })
			return n
		})
	})
}

func timed(f func()) time.Duration {
	began := time.Now()
	f()
	return time.Since(began)
}

// watchWhole reads a video as a player would, and returns how long it stalled.
func watchWhole(t *testing.T, n *Node, v Video, want []byte) (stalled time.Duration) {
	r, err := n.Open(t.Context(), v.Link)
	if err != nil {
		t.Error(err)
		return 0
	}
	defer r.Close()
	second := int(float64(len(want)) / v.Duration.Seconds())
	got := make([]byte, len(want))
	_, err = io.ReadFull(r, got[:2*second])
	began := time.Now()
	for at := 2 * second; at < len(want) && err == nil; at += second / 10 {
		_, err = io.ReadFull(r, got[at:min(at+second/10, len(got))])
		stalled = max(stalled, time.Since(began)-time.Duration(at)*time.Second/time.Duration(second))
	}
	if err != nil || !bytes.Equal(got, want) {
		t.Errorf("did not read the video: %v", err)
	}
	return stalled
}

func TestAStartTakesTwoRoundTripsAndASeekOne(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, viewer := add(Config{}), add(Config{})
		v, data := publishNoise(t, origin.Node, 1, 8<<20, 4*time.Minute)
		if took := timed(func() { readAt(t, viewer.Node, v.Link, 0, data[:100]) }); took > 5*simhost.RTT/2 {
			t.Errorf("the first byte took %v", took)
		}
		time.Sleep(time.Second)
		if took := timed(func() { readAt(t, viewer.Node, v.Link, 5<<20, data[5<<20:][:100]) }); took > 3*simhost.RTT/2 {
			t.Errorf("the first byte after a seek took %v", took)
		}
	})
}

func TestACrowdCostsTheOriginLittleMoreThanOneCopy(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin := add(Config{})
		v, data := publishNoise(t, origin.Node, 1, 2<<20, time.Minute)
		var crowd sync.WaitGroup
		for range 6 {
			viewer := add(Config{UploadLimit: 100e3})
			crowd.Go(func() {
				if stalled := watchWhole(t, viewer.Node, v, data); stalled > 0 {
					t.Errorf("a viewer stalled for %v", stalled)
				}
			})
			time.Sleep(time.Second)
		}
		crowd.Wait()
		if copies := float64(origin.Status().Bytes.Uploaded) / float64(len(data)); copies > 1.5 {
			t.Errorf("the origin sent %.2f copies", copies)
		}
	})
}

func TestAGenerousOriginServesWhatASlowPeerHas(t *testing.T) {
	for policy, fast := range map[OriginPolicy]bool{OriginFallback: false, OriginGenerous: true} {
		onWAN(t, func(t *testing.T, add func(Config) wanNode) {
			origin, first, second := add(Config{OriginPolicy: policy}), add(Config{UploadLimit: 100e3}), add(Config{})
			v, data := publishNoise(t, origin.Node, 1, 2<<20, time.Minute)
			readAt(t, first.Node, v.Link, 0, data)
			readAt(t, second.Node, v.Link, 0, data)
			if got := second.Status().Bytes; got.FromOrigin > got.FromPeers != fast {
				t.Errorf("%s: %+v", policy, got)
			}
		})
	}
}

func TestSlowAndDeadPeersCostNoStall(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, slow, dying, viewer := add(Config{}), add(Config{UploadLimit: 4000}), add(Config{UploadLimit: 60e3}), add(Config{})
		v, data := publishNoise(t, origin.Node, 1, 1<<20, 30*time.Second)
		readAt(t, dying.Node, v.Link, 0, data)
		readAt(t, slow.Node, v.Link, 0, data)
		time.Sleep(2 * time.Second)
		time.AfterFunc(3*time.Second, func() { dying.host.Freeze(true) })
		if stalled := watchWhole(t, viewer.Node, v, data); stalled > 0 || viewer.Status().Bytes.FromPeers == 0 {
			t.Errorf("stalled for %v, with %+v", stalled, viewer.Status().Bytes)
		}
	})
}

func TestAViewerResumesWhenItsOnlySourceReturns(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, viewer := add(Config{UploadLimit: 200e3}), add(Config{})
		v, data := publishNoise(t, origin.Node, 1, 1<<20, 30*time.Second)
		time.AfterFunc(time.Second, func() { origin.host.Freeze(true) })
		time.AfterFunc(time.Minute, func() {
			if p, _ := viewer.Progress(v.ID); !strings.Contains(p.Problem, "nobody") {
				t.Errorf("the problem is %q", p.Problem)
			}
			origin.host.Freeze(false)
		})
		if took := timed(func() { readAt(t, viewer.Node, v.Link, 0, data) }); took > 72*time.Second {
			t.Errorf("finished after %v", took)
		}
	})
}

func TestRateLimitsHoldOverAllPeers(t *testing.T) {
	const limit, size = 200e3, 1500e3
	check := func(t *testing.T, fetch ...func()) {
		var group sync.WaitGroup
		took := timed(func() {
			for _, f := range fetch {
				group.Go(f)
			}
			group.Wait()
		})
		if rate := 2 * size / took.Seconds(); rate < 0.9*limit || rate > 1.1*limit {
			t.Errorf("%.0f B/s under a limit of %.0f", rate, limit)
		}
	}
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, a, b := add(Config{UploadLimit: limit}), add(Config{}), add(Config{})
		v1, data1 := publishNoise(t, origin.Node, 1, size, time.Minute)
		v2, data2 := publishNoise(t, origin.Node, 2, size, 5*time.Second)
		check(t, func() { readAt(t, a.Node, v1.Link, 0, data1) }, func() { readAt(t, b.Node, v2.Link, 0, data2) })
	})
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		viewer, a, b := add(Config{DownloadLimit: limit}), add(Config{}), add(Config{})
		v1, data1 := publishNoise(t, a.Node, 1, size, time.Minute)
		v2, data2 := publishNoise(t, b.Node, 2, size, 5*time.Second)
		check(t, func() { readAt(t, viewer.Node, v1.Link, 0, data1) }, func() { readAt(t, viewer.Node, v2.Link, 0, data2) })
	})
}

func TestFetchingStopsWithTheLastReaderAndSurvivesAPause(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, viewer := add(Config{UploadLimit: 100e3}), add(Config{CacheSize: 2 << 20})
		v, data := publishNoise(t, origin.Node, 1, 4<<20, 10*time.Minute)
		readAt(t, viewer.Node, v.Link, 0, data[:100])
		time.Sleep(time.Minute)
		if got := viewer.Status().Bytes.FromOrigin; got > v.Size/10 {
			t.Errorf("fetched %d bytes, which is more than the working zone", got)
		}

		r, err := viewer.Open(t.Context(), v.Link)
		if err != nil {
			t.Fatal(err)
		}
		defer r.Close()
		got := make([]byte, len(data))
		_, err1 := io.ReadFull(r, got[:100])
		time.Sleep(time.Hour)
		if _, err2 := io.ReadFull(r, got[100:]); err1 != nil || err2 != nil || !bytes.Equal(got, data) {
			t.Errorf("after an hour's pause: %v, %v", err1, err2)
		}
	})
}

func TestPartialCopiesSupplyOthers(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, first, second := add(Config{UploadLimit: 100e3}), add(Config{}), add(Config{})
		v, data := publishNoise(t, origin.Node, 1, 4<<20, 10*time.Minute)
		readAt(t, first.Node, v.Link, 2<<20, data[2<<20:][:200e3])
		origin.host.Freeze(true)
		held, err := first.Video(v.ID)
		if err != nil || held.State != StatePartial {
			t.Fatalf("the first viewer has %+v, %v", held, err)
		}
		readAt(t, second.Node, held.Link, 2<<20, data[2<<20:][:200e3])
	})
}

// serveWrongBlocks makes n claim all of a video that it holds, and send zeros.
func serveWrongBlocks(n wanNode, id manifest.ID) {
	v, _ := n.store.Video(id)
	m := v.Manifest()
	n.host.SetStreamHandler(wire.Protocol, func(s corenet.Stream) {
		defer s.Close()
		all := v.Blocks()
		out := wire.AppendControl(nil, &wire.Tell{
			Welcome: &wire.Welcome{Holds: true, Manifest: m.Bytes()}, Listing: v.Listing().Bytes(), Added: wire.EncodeRuns(all.Runs()),
		})
		for frames, ask := wire.NewReader(s), (&wire.Ask{}); frames.Control(ask) == nil; out = nil {
			for _, p := range ask.Pages {
				page, _ := v.Page(unit.Page(p))
				out = wire.AppendPage(out, unit.Page(p), page)
			}
			requests, _ := wire.DecodeRequests(ask.Requests, &m.Layout)
			for _, r := range requests {
				out = wire.AppendPiece(out, r.Piece, m.Layout.BlockSize, func(buf []byte) int { clear(buf); return len(buf) })
			}
			if _, err := s.Write(out); err != nil {
				return
			}
		}
	})
}

func TestAPeerThatSendsAWrongBlockIsDropped(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, liar, viewer := add(Config{}), add(Config{}), add(Config{})
		v, data := publishNoise(t, origin.Node, 1, 1<<20, time.Minute)
		readAt(t, liar.Node, v.Link, 0, data)
		id, _ := manifest.ParseID(v.ID)
		serveWrongBlocks(liar, id)
		time.Sleep(time.Second)
		if stalled := watchWhole(t, viewer.Node, v, data); stalled > 0 {
			t.Errorf("stalled for %v", stalled)
		}
		if got := viewer.Status().Bytes.Rejected; got != 4096 || !viewer.engine.Banned(liar.host.ID()) || viewer.engine.Banned(origin.host.ID()) {
			t.Errorf("rejected %d bytes; want one block, and only the liar banned", got)
		}
	})
}

func TestWaitingReadsEnd(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, viewer := add(Config{}), add(Config{})
		v, _ := publishNoise(t, origin.Node, 1, 4<<20, 10*time.Minute)
		if _, err := viewer.Resolve(t.Context(), v.Link); err != nil {
			t.Fatal(err)
		}
		origin.host.Freeze(true)
		read := func(ctx context.Context, want error, end func(io.Closer)) {
			r, err := viewer.Open(ctx, v.Link)
			if err != nil {
				t.Fatal(err)
			}
			defer r.Close()
			_, _ = r.Seek(-1, io.SeekEnd)
			time.AfterFunc(time.Second, func() { end(r) })
			if _, err := r.ReadContext(ctx, make([]byte, 1)); !errors.Is(err, want) {
				t.Errorf("got %v, want %v", err, want)
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		read(ctx, context.Canceled, func(io.Closer) { cancel() })
		read(t.Context(), fs.ErrClosed, func(r io.Closer) { _ = r.Close() })
		read(t.Context(), ErrClosed, func(io.Closer) { _ = viewer.Close() })
	})
}
