//go:build slow

package node

import (
	"context"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/simhost"
)

// nodeAt starts a node, with all of its own means of crossing NAT, on a new machine at a site.
func nodeAt(ctx context.Context, site *simhost.Site, cfg Config) (*Node, error) {
	listen, sockets := site.Machine()
	cfg.Listen = []string{listen}
	return start(ctx, cfg, func(ctx context.Context, c network.Config) (*network.Network, error) {
		c.Sockets = sockets
		return network.New(ctx, c)
	})
}

// floodGap is ten times that of TestAQuarterOfTheSwarmMisbehaves. Checking the signatures
// would take minutes, none of which virtual time counts.
const floodGap = 100 * time.Millisecond

// A gang keeps bad peers in a swarm.
type gang struct {
	t      *testing.T
	origin *Node
	// folder is a data folder with the whole video, and no identity.
	folder           string
	acts, identities atomic.Int64
	members          sync.Map // of peer.ID
}

// haunt runs one bad peer at site until ctx ends. Every 5 to 15 s it goes, with or
// without a goodbye, and is back at once under a new identity.
func (g *gang) haunt(ctx context.Context, site *simhost.Site, misbehave func(badPeer), rng *rand.Rand) {
	var tasks sync.WaitGroup
	defer tasks.Wait()
	for ctx.Err() == nil {
		dir := g.t.TempDir()
		if err := os.CopyFS(dir, os.DirFS(g.folder)); err != nil {
			g.t.Error(err)
			return
		}
		n, err := nodeAt(g.t.Context(), site, Config{Dir: dir, Bootstrap: g.origin.Addrs()})
		if err != nil {
			g.t.Error(err)
			return
		}
		g.identities.Add(1)
		g.members.Store(n.net.Host().ID(), true)
		life, end := context.WithCancel(ctx)
		var own sync.WaitGroup
		b := badPeer{n, n.net.Host(), life, &own, n.store.Videos()[0], func() { g.acts.Add(1) }, &g.members, floodGap}
		misbehave(b)
		b.pause(4 * simhost.RTT) // it has met the origin
		b.claim(g.origin.net.Host().ID())
		if b.pause(5*time.Second + time.Duration(rng.Int64N(int64(10*time.Second)))); rng.IntN(2) == 0 {
			site.Crash()
		}
		end()
		tasks.Go(func() {
			own.Wait()
			_ = n.Close()
		})
	}
}

// Ten honest viewers behind NAT, two of them behind one that cannot be punched, join
// ten bad peers. The origin can feed 16 of the 20. With half that, the bad peers fill
// its uplink, and continuity varies from run to run between 0.95 and 1.
func TestHalfOfTheSwarmMisbehavesAmongHomes(t *testing.T) {
	for seed, name := range []string{"every way", "liars"} {
		ways := slices.Sorted(maps.Keys(misbehaviours))
		if name == "liars" {
			ways = []string{"withhold", "deny", "busy", "corrupt", "trickle"}
		}
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { halfMisbehaves(t, uint64(seed), ways) })
		})
	}
}

func halfMisbehaves(t *testing.T, seed uint64, ways []string) {
	const honest, bad, length, bitrate = 10, 10, 40 * time.Second, 32 << 10
	rng, internet := rand.New(rand.NewPCG(seed, 0)), simhost.NewInternet(t)
	add := func(router simhost.Router, cfg Config) *Node {
		cfg.Dir = t.TempDir()
		n, err := nodeAt(t.Context(), internet.Site(router), cfg)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = n.Close() })
		return n
	}
	origin := add(simhost.NoRouter, Config{UploadLimit: 16 * bitrate})
	v, data := publishNoise(t, origin, byte(seed), bitrate*int(length.Seconds()), length)
	first := add(simhost.NoRouter, Config{})
	readAt(t, first, v.Link, 0, data)
	_ = first.Close()
	for _, name := range []string{"identity.key", "identity.spare", "state"} {
		if err := os.RemoveAll(filepath.Join(first.cfg.Dir, name)); err != nil {
			t.Fatal(err)
		}
	}

	g := &gang{t: t, origin: origin, folder: first.cfg.Dir}
	ctx, cancel := context.WithTimeout(t.Context(), 3*length)
	var haunts, crowd sync.WaitGroup
	defer haunts.Wait()
	defer cancel()
	// They have the routers that let the most viewers reach them.
	for _, i := range rng.Perm(bad) {
		site := internet.Site([]simhost.Router{simhost.NoRouter, simhost.KeepsPorts}[rng.IntN(2)])
		own := rand.New(rand.NewPCG(seed, uint64(1+i)))
		haunts.Go(func() { g.haunt(ctx, site, misbehaviours[ways[(i+int(seed))%len(ways)]], own) })
	}
	time.Sleep(3 * time.Second)
	uploaded := origin.Status().Bytes.Uploaded

	var viewers []*Node
	starts, stalls := make([]time.Duration, honest), make([]time.Duration, honest)
	for i, place := range rng.Perm(honest) {
		time.Sleep(time.Duration(rng.Int64N(int64(3 * time.Second))))
		router := simhost.KeepsPorts
		if place < honest/5 {
			router = simhost.RandomPorts
		}
		n := add(router, Config{UploadLimit: 5 * bitrate / 2})
		viewers = append(viewers, n)
		crowd.Go(func() { starts[i], stalls[i] = playThrough(t, n, v.Link, data, bitrate) })
	}
	time.Sleep(length / 4)
	punched := 0
	for _, n := range viewers {
		for _, other := range viewers {
			if n.net.Path(other.net.Host().ID()) == "punched" {
				punched++
			}
		}
	}
	crowd.Wait()

	var stalled time.Duration
	for _, d := range stalls {
		stalled += d
	}
	continuity := float64(honest*length) / float64(honest*length+stalled)
	t.Logf("continuity %.4f, slowest start %v, %.1f copies from the origin, %d punched paths, %d identities, %d acts", continuity,
		slices.Max(starts).Round(time.Millisecond), float64(origin.Status().Bytes.Uploaded-uploaded)/float64(len(data)), punched, g.identities.Load(), g.acts.Load())
	if continuity < 0.99 || slices.Max(starts) > 5*time.Second {
		t.Errorf("the honest viewers suffered: starts %v, stalls %v", starts, stalls)
	}
	if g.acts.Load() < honest || g.identities.Load() < 3*bad || punched == 0 {
		t.Error("the bad peers were never tried or did not come back, or no hole was punched")
	}
	for _, n := range viewers {
		for _, other := range append(viewers, origin) {
			if n.engine.Banned(other.net.Host().ID()) {
				t.Error("an honest peer was banned")
			}
		}
	}
}
