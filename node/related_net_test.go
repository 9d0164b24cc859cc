package node

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p"

	"github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/simhost"
)

// town is a simulated network of whole nodes.
type town struct {
	t   *testing.T
	net *simhost.Net
	// noDHT makes every later node deaf to the DHT and to gossip.
	noDHT bool
}

type resident struct {
	*Node
	host *simhost.Host
}

func inTown(t *testing.T, run func(*testing.T, *town)) {
	synctest.Test(t, func(t *testing.T) { run(t, &town{t: t, net: simhost.New(t)}) })
}

// node starts a node. One that is started again from its cfg has a new address.
func (w *town) node(cfg Config) *resident {
	w.t.Helper()
	if cfg.Dir == "" {
		cfg.Dir = w.t.TempDir()
	}
	r := &resident{}
	var err error
	r.Node, err = start(w.t.Context(), cfg, func(_ context.Context, c network.Config) (*network.Network, error) {
		r.host = w.net.Host(libp2p.Identity(c.Identity))
		return network.Wrap(r.host, c)
	})
	if err != nil {
		w.t.Fatal(err)
	}
	w.t.Cleanup(func() { _ = r.Close() })
	for _, id := range r.host.Mux().Protocols() {
		if name := string(id); w.noDHT && (strings.Contains(name, "/kad/") || strings.Contains(name, "/records/") || strings.Contains(name, "sub/")) {
			r.host.RemoveStreamHandler(id)
		}
	}
	return r
}

// short is a video of 30 seconds.
type short struct {
	Video
	data []byte
}

const shortRate = 16 << 10 // bytes a second

func (w *town) publish(r *resident, first, count byte) (videos []short) {
	for seed := first; seed < first+count; seed++ {
		v, data := publishNoise(w.t, r.Node, seed, 30*shortRate, 30*time.Second)
		videos = append(videos, short{v, data})
	}
	return videos
}

func (w *town) relate(r *resident, v short, related ...short) {
	w.t.Helper()
	var links []string
	for _, other := range related {
		links = append(links, other.Link)
	}
	if _, err := r.Relate(v.ID, links...); err != nil {
		w.t.Fatal(err)
	}
}

// watch reads all of a video, and leaves time for what follows from that.
func (w *town) watch(r *resident, v short) {
	w.t.Helper()
	readAt(w.t, r.Node, v.Link, 0, v.data)
	time.Sleep(10 * time.Second)
}

// expect checks the states of videos at r, with "-" for one that is not there.
func (w *town) expect(r *resident, videos []short, want string) {
	w.t.Helper()
	var states []string
	for _, v := range videos {
		if held, err := r.Video(v.ID); err == nil {
			states = append(states, string(held.State))
		} else {
			states = append(states, "-")
		}
	}
	if got := strings.Join(states, " "); got != want {
		w.t.Fatalf("holds %q, want %q", got, want)
	}
}
