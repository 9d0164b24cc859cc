package node

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/simhost"
)

func TestRelatedVideoStartsWithEveryOtherNodeFrozen(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		origin, viewer := w.node(Config{}), w.node(Config{})
		v := w.publish(origin, 0, 5)
		w.relate(origin, v[0], v[1:]...)
		w.watch(viewer, v[0])
		w.expect(viewer, v, "cached prefix prefix prefix -")

		origin.host.Freeze(true)
		began := time.Now()
		readAt(t, viewer.Node, v[1].ID, 0, v[1].data[:2*shortRate])
		if took := time.Since(began); took != 0 {
			t.Errorf("the start waited %v", took)
		}
		time.Sleep(time.Second)
		const prefix = 3 * shortRate
		if s := viewer.Status().Prefetch; s.Hits != 1 || s.Misses != 1 || s.Bytes != 3*prefix || s.WastedBytes != 2*prefix {
			t.Errorf("status: %+v", s)
		}
		w.expect(viewer, v, "cached partial prefix prefix -")

		origin.host.Freeze(false)
		readAt(t, viewer.Node, v[1].ID, 0, v[1].data)
	})
}

func TestPrefixesComeFromPeersAndSurviveARestart(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		origin, first, second := w.node(Config{}), w.node(Config{}), w.node(Config{})
		v := w.publish(origin, 0, 3)
		w.relate(origin, v[0], v[1:]...)
		w.watch(first, v[0])
		before := first.Status().Bytes.Uploaded
		readAt(t, second.Node, v[0].Link, 0, v[0].data)
		fromOrigin := second.Status().Bytes.FromOrigin
		time.Sleep(10 * time.Second)
		w.expect(second, v, "cached prefix prefix")
		if s := second.Status(); s.Bytes.FromOrigin != fromOrigin || first.Status().Bytes.Uploaded-before < s.Prefetch.Bytes {
			t.Errorf("the origin sent %d bytes of prefixes that a peer had", s.Bytes.FromOrigin-fromOrigin)
		}

		_ = second.Close()
		second = w.node(second.cfg)
		readAt(t, second.Node, v[2].ID, 0, v[2].data)
		if s := second.Status().Prefetch; s.Hits != 1 {
			t.Errorf("after a restart: %+v", s)
		}
	})
}

func TestPrefetchPassesOverWhatItCannotHave(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		origin, gone := w.node(Config{}), w.node(Config{})
		v := slices.Concat(w.publish(origin, 0, 2), w.publish(gone, 2, 1), w.publish(origin, 3, 2))
		w.relate(origin, v[0], v[1:]...)
		gone.host.Freeze(true)
		viewer, off, getter := w.node(Config{Prefetch: 1}), w.node(Config{Prefetch: -1}), w.node(Config{})
		if _, err := viewer.Block(v[1].ID); err != nil {
			t.Fatal(err)
		}
		r, err := getter.Download(t.Context(), v[0].Link)
		if err == nil {
			_, err = io.Copy(io.Discard, r)
			err = errors.Join(err, r.Close())
		}
		if err != nil {
			t.Fatal(err)
		}
		w.watch(viewer, v[0])
		w.watch(off, v[0])
		w.expect(viewer, v, "cached - - prefix -")
		w.expect(off, v, "cached - - - -")
		w.expect(getter, v, "cached - - - -")
	})
}

func TestPrefetchWaitsUntilTheVideoIsSafe(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		origin, viewer := w.node(Config{}), w.node(Config{DownloadLimit: 2 * shortRate})
		v := w.publish(origin, 0, 2)
		w.relate(origin, v[0], v[1])
		r, err := viewer.Open(t.Context(), v[0].Link)
		if err != nil {
			t.Fatal(err)
		}
		defer r.Close()
		r.SetPlayhead(0, 1)
		time.Sleep(8 * time.Second)
		w.expect(viewer, v, "partial -")
		time.Sleep(20 * time.Second)
		w.expect(viewer, v, "cached prefix")
	})
}

func TestPrefixesKeepToTheirShare(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		const cache = 2 << 20
		origin, viewer := w.node(Config{}), w.node(Config{CacheSize: cache, Prefetch: 8})
		v := w.publish(origin, 0, 8)
		// Clips that fit in a prefix would otherwise count as whole videos.
		for seed := range byte(5) {
			clip, data := publishNoise(t, origin.Node, 100+seed, 3*shortRate, 3*time.Second)
			v = append(v, short{clip, data})
		}
		w.relate(origin, v[0], v[8:10]...)
		w.relate(origin, v[1], v[10:]...)
		w.relate(origin, v[2], v[3:8]...)
		for _, watched := range v[:3] {
			w.watch(viewer, watched)
		}
		var prefixes, whole int64
		for _, other := range v[3:] {
			if held, _ := viewer.Video(other.ID); held.State == StatePrefix {
				prefixes += held.StoredBytes
			} else {
				whole += held.StoredBytes
			}
		}
		if best, _ := viewer.Video(v[3].ID); max(prefixes, whole) > cache/10 || best.StoredBytes != 3*shortRate {
			t.Errorf("%d bytes of prefixes and %d of clips; the best has %d", prefixes, whole, best.StoredBytes)
		}
	})
}

func TestSupplierTwoHopsAwayIsFoundWithoutTheDHT(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		w.noDHT = true
		viewer, middle, holder := w.node(Config{}), w.node(Config{}), w.node(Config{})
		far := w.publish(holder, 0, 2)
		w.watch(middle, far[0])
		w.watch(viewer, w.publish(middle, 9, 1)[0])
		if s := viewer.Status(); s.Peers != 1 || s.Prefetch.Neighbours != 1 {
			t.Fatalf("the viewer should know one peer: %+v", s)
		}
		readAt(t, viewer.Node, far[1].ID, 0, far[1].data)
		s := viewer.Status()
		if !slices.ContainsFunc(s.Partners, func(p Partner) bool { return p.PeerID == holder.PeerID() && p.Via == "neighbour" }) {
			t.Errorf("partners: %+v", s.Partners)
		}
		if s.Prefetch.Searches == 0 || s.Prefetch.Found != 1 || s.Discovery.Queries != 0 {
			t.Errorf("status: %+v, %+v", s.Prefetch, s.Discovery)
		}
	})
}

func TestFalsePositiveCostsNoStartUpTime(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		w.noDHT = true
		viewer, holder, silent := w.node(Config{}), w.node(Config{}), w.node(Config{})
		var v []short
		for seed := range byte(4) {
			video, data := publishNoise(t, holder.Node, seed, 500_000, 4*time.Second)
			v = append(v, short{video, data})
		}
		w.watch(viewer, w.publish(silent, 9, 1)[0]) // so it is the first to be tried
		w.watch(viewer, v[0])
		for _, held := range v[2:] {
			w.watch(silent, held)
		}
		// startUp also reports whether the viewer was trying silent before anyone could answer.
		startUp := func(v short) (took time.Duration, misled bool) {
			tried := make(chan bool, 1)
			time.AfterFunc(simhost.RTT/2, func() { tried <- viewer.asks(silent, v) })
			took = timed(func() { readAt(t, viewer.Node, v.ID, 0, v.data[:250_000]) })
			time.Sleep(time.Second)
			return took, <-tried
		}
		plain, misled := startUp(v[1])
		if misled {
			t.Fatal("the plain start had a false positive too")
		}

		// This neighbour's filter has the videos, but it will never answer.
		silent.host.Freeze(true)
		for _, held := range v[2:] {
			if took, misled := startUp(held); !misled {
				t.Error("the silent neighbour was not tried, so there was no false positive")
			} else if took > plain+simhost.RTT/2 {
				t.Errorf("a start took %v, and %v with no false positive", took, plain)
			}
		}
	})
}

// asks reports whether r has other among its partners for v, answered or not.
func (r *resident) asks(other *resident, v short) bool {
	for _, swarm := range r.engine.Swarms() {
		for _, p := range swarm.Partners() {
			if swarm.ID().String() == v.ID && p.ID == other.host.ID() {
				return true
			}
		}
	}
	return false
}

func TestNewListingReachesEveryHolder(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		origin, viewer, idle, away := w.node(Config{}), w.node(Config{}), w.node(Config{}), w.node(Config{})
		v := w.publish(origin, 0, 4)
		knows := func(r *resident, related short) {
			t.Helper()
			if held, _ := r.Video(v[0].ID); len(held.Related) != 1 || !strings.Contains(held.Related[0], related.ID) {
				t.Fatalf("related: %v, want %s", held.Related, related.ID)
			}
		}
		for _, r := range []*resident{viewer, idle, away} {
			w.watch(r, v[0])
		}
		_, _ = idle.Close(), away.Close()
		idle = w.node(idle.cfg) // it holds the video, but is in no swarm
		time.Sleep(5 * time.Minute)

		w.relate(origin, v[0], v[1])
		time.Sleep(3 * time.Second)
		knows(idle, v[1])
		w.expect(viewer, v, "cached prefix - -")
		w.expect(idle, v, "cached - - -")

		_ = origin.Close()
		away = w.node(away.cfg)
		time.Sleep(30 * time.Second)
		knows(away, v[1])

		origin = w.node(origin.cfg)
		w.relate(origin, v[0], v[2])
		time.Sleep(30 * time.Second)
		for _, r := range []*resident{viewer, idle, away} {
			knows(r, v[2])
		}
	})
}

func TestRelateRefusesBadLists(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		origin, viewer := w.node(Config{}), w.node(Config{})
		v := w.publish(origin, 0, 2)
		readAt(t, viewer.Node, v[0].Link, 0, v[0].data[:1])
		if got, err := origin.Relate(v[0].ID, v[1].ID, strings.ToUpper(v[1].Link)); err != nil || len(got.Related) != 1 {
			t.Fatalf("a repeated video: %v, %v", got.Related, err)
		}
		for want, relate := range map[string]func() (Video, error){
			"another node": func() (Video, error) { return viewer.Relate(v[0].ID, v[1].ID) },
			"itself":       func() (Video, error) { return origin.Relate(v[0].ID, v[0].Link) },
			"link":         func() (Video, error) { return origin.Relate(v[0].ID, "nonsense") },
		} {
			if _, err := relate(); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want an error about %q", err, want)
			}
		}
		if got, _ := origin.Video(v[0].ID); len(got.Related) != 1 {
			t.Errorf("a refused list replaced the old one: %v", got.Related)
		}
	})
}
