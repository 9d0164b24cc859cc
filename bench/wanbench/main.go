// Command wanbench measures a video node from the outside: real processes, each in its own
// network namespace on an emulated WAN, watched by a model player. See docs/benchmarks.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/tdht-project/tdht/bench/internal/tool"
)

var (
	viewers   = flag.Int("viewers", 20, "number of viewers (at most 188)")
	gap       = flag.Float64("gap", 2, "seconds between arrivals; 0 is a flash crowd")
	length    = flag.Float64("length", 60, "video length, seconds")
	watchFor  = flag.Float64("watch", math.Inf(1), "seconds each viewer watches before seeking or stopping")
	seeks     = flag.Int("seeks", 0, "jumps per viewer")
	dwell     = flag.Float64("dwell", startBuffer, "seconds watched after each jump; past 2, jumps favour the same few places")
	bitrate   = flag.Float64("bitrate", 2, "video bitrate, Mbit/s")
	churn     = flag.Float64("churn", 0, "share of viewers that vanish without notice mid-video")
	originFor = flag.Float64("origin-for", 0, "the origin vanishes this many seconds after the first arrival; 0 is never")
	leave     = flag.Bool("leave", false, "viewers stop their node when they have watched, instead of staying to seed")
)

// Keeping main on the first thread stops any host from moving that thread into its namespace.
func init() { runtime.LockOSThread() }

// noticed is how many seconds of stalls, in all, a viewer notices.
const noticed = 0.1

// result gathers the viewers that stayed.
type result struct {
	sync.Mutex
	starts, jumps, memory []float64
	watched, stalled      float64
	failed, bothered      int
}

func main() { tool.Main(measure) }

func measure(run tool.Run) (tool.Figures, error) {
	if *viewers < 1 || *viewers > maxHosts-2 {
		return nil, fmt.Errorf("-viewers must be from 1 to %d", maxHosts-2)
	}
	if *browsers < 0 || *browsers > *viewers || *browsers > 0 && (*originNAT || *churn > 0) {
		return nil, errors.New("-browsers must be at most -viewers, and goes with neither -origin-nat nor -churn")
	}
	if os.Geteuid() != 0 {
		return nil, errors.New("making network namespaces needs root")
	}
	v, file := makeVideo(run)

	var net wan
	start := func(l line, more ...string) *node {
		return startNode(net.addHost(l), run.Bin, run.Root, append(more, run.Flags...)...)
	}
	var origin, bystander *node
	if *originNAT {
		bystander = start(serverLine(public), strings.Fields(*bystanderFlags)...)
		address, err := bystander.Address()
		tool.Must(err)
		origin = start(serverLine(easy), "--bootstrap", address)
	} else {
		origin = start(serverLine(public), webFlags(run.Bin)...)
	}
	link, err := origin.Ask("link", append(run.Publish, file, "--duration", seconds(*length).String())...)
	tool.Must(err)
	nodes := []*node{origin}
	var tabs []*tab
	var res result
	var views []func()
	leavers := rand.New(rand.NewPCG(run.Seed, 0)).Perm(*viewers)[:int(*churn*float64(*viewers))]
	for i, l := range viewerLines(*viewers, rand.New(rand.NewPCG(run.Seed, math.MaxUint64))) {
		rng := rand.New(rand.NewPCG(run.Seed, uint64(i+1)))
		if isBrowser(i) {
			t := openTab(net.addHost(l), run.Root)
			defer t.close()
			tabs, views = append(tabs, t), append(views, func() { res.browse(t, origin, link, run.Seed, rng) })
		} else {
			n := start(l)
			nodes, views = append(nodes, n), append(views, func() { res.view(n, v, link, slices.Contains(leavers, i), run.Seed, rng) })
		}
	}
	if len(tabs) > 0 {
		time.Sleep(chromiumSettles)
	}

	if *originFor > 0 {
		time.AfterFunc(seconds(*originFor), origin.vanish)
	}
	var group sync.WaitGroup
	for i, view := range views {
		group.Go(func() {
			time.Sleep(seconds(float64(i) * *gap))
			view()
		})
	}
	group.Wait()
	figures := res.figures(nodes, bystander, len(v.data))
	addBrowserFigures(figures, tabs, nodes[1:], len(v.data))

	if bystander != nil {
		nodes = append(nodes, bystander)
	}
	for _, n := range nodes {
		n.Close()
	}
	return figures, nil
}

// makeVideo writes the run's video: noise, unless browsers have to decode it.
func makeVideo(run tool.Run) (v video, file string) {
	if *browsers > 0 {
		return encodeVideo(run.Root)
	}
	v.rate = *bitrate * 1e6 / 8
	v.data, file = make([]byte, int(*length*v.rate)), filepath.Join(run.Root, "video.bin")
	_, _ = run.Noise().Read(v.data)
	tool.Must(os.WriteFile(file, v.data, 0o600))
	return v, file
}

func (r *result) view(n *node, v video, link string, leaves bool, seed uint64, rng *rand.Rand) {
	planned := min(*length, *watchFor) + float64(*seeks)**dwell
	ctx, cancel := context.WithTimeout(context.Background(), seconds(3*planned+30))
	defer cancel()
	if leaves {
		time.AfterFunc(seconds((0.1+0.4*rng.Float64())**length), n.vanish)
	}
	asked := time.Now()
	var all []viewing
	url, err := n.Ask("url", "play", link)
	for from, stretch := 0.0, min(*length, *watchFor); err == nil; from, stretch = jump(seed, rng), *dwell {
		var part viewing
		part, err = v.watch(ctx, n.client, url, from, stretch, asked)
		if all = append(all, part); len(all) > *seeks {
			break
		}
		if *dwell > startBuffer {
			time.Sleep(time.Until(part.ends))
		} else if len(all) > 1 {
			time.Sleep(500 * time.Millisecond)
		}
		asked = time.Now()
	}
	r.Lock()
	defer r.Unlock()
	switch {
	case leaves:
	case err != nil:
		r.failed++
		fmt.Fprintf(os.Stderr, "viewer %s: %v\n", n.ip, err)
	default:
		r.add(all)
		r.memory = append(r.memory, n.PeakMemoryMB())
		if *leave {
			time.AfterFunc(time.Until(all[len(all)-1].ends), n.Stop)
		}
	}
}

// jump draws a place to seek to: anywhere, or with -dwell one of 20 chapters, chosen by 1/rank.
func jump(seed uint64, rng *rand.Rand) float64 {
	room := *length - *dwell
	if *dwell <= startBuffer {
		return rng.Float64() * room
	}
	rank := int(math.Pow(21, rng.Float64())) - 1
	chapter := rand.New(rand.NewPCG(seed, 0)).Perm(20)[rank]
	return (float64(chapter) + 0.2*rng.Float64()) / 20 * room
}

// add counts one viewer's stretches of playback: the start, then one for each jump.
func (r *result) add(all []viewing) {
	r.starts = append(r.starts, all[0].wait)
	stalled := 0.0
	for i, part := range all {
		if i > 0 {
			r.jumps = append(r.jumps, part.wait)
		}
		r.watched += part.watched
		stalled += part.stalled
	}
	if r.stalled += stalled; stalled > noticed {
		r.bothered++
	}
}

func (r *result) figures(nodes []*node, bystander *node, size int) tool.Figures {
	var wire, queued, cpu float64
	for _, n := range nodes {
		wire += float64(n.sent.Load())
		queued += float64(n.queued.Load())
		cpu += n.CPUSeconds()
	}
	played := max(r.watched / *length * float64(size), 1)
	figures := tool.Figures{
		"failed":            float64(r.failed),
		"start_p50_s":       quantile(r.starts, 0.5),
		"start_p90_s":       quantile(r.starts, 0.9),
		"seek_p50_s":        quantile(r.jumps, 0.5),
		"continuity":        r.watched / max(r.watched+r.stalled, 1e-9),
		"origin_copies":     float64(nodes[0].sent.Load()) / float64(size),
		"wire_copies":       wire / float64(size),
		"origin_per_played": float64(nodes[0].sent.Load()) / played,
		"wire_per_played":   wire / played,
		"cpu_percent":       100 * cpu / max(r.watched, 1),
		"stalled_viewers":   float64(r.bothered),
		"uplink_queue_ms":   queued / wire / 1e6,
		"origin_mb":         nodes[0].PeakMemoryMB(),
		"viewer_mb":         quantile(r.memory, 0.5),
	}
	if bystander != nil {
		figures["bystander_copies"] = float64(bystander.sent.Load()) / float64(size)
	}
	if len(r.starts) == 0 {
		// Nobody played, and a start of 0 s would pass for a good one.
		for _, name := range []string{"start_p50_s", "start_p90_s", "origin_per_played", "wire_per_played", "cpu_percent", "viewer_mb"} {
			delete(figures, name)
		}
	}
	if len(r.jumps) == 0 {
		delete(figures, "seek_p50_s")
	}
	return figures
}

func quantile(values []float64, q float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[int(math.Ceil(q*float64(len(values))))-1]
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
