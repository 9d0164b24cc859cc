package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/tdht-project/tdht/bench/internal/tool"
)

var (
	browsers = flag.Int("browsers", 0, "how many of the viewers are headless Chromiums, which needs chromium and ffmpeg; the first viewer is one")
	plain    = flag.Bool("plain", false, "browsers play /v/<id> in a plain video element, and not the watch page")
)

// chromiumSettles is how long a new Chromium stays busy with itself.
const chromiumSettles = 3 * time.Second

//go:embed viewer.js
var viewerScript string

// isBrowser spreads the browsers evenly among the arrivals.
func isBrowser(viewer int) bool { return viewer**browsers%*viewers < *browsers }

// webFlags make an origin serve browsers. The release can only open its gateway to them.
func webFlags(bin string) []string {
	if *browsers == 0 {
		return nil
	}
	if help, _ := exec.Command(bin, "run", "--help").Output(); bytes.Contains(help, []byte("--web ")) {
		return []string{"--web", ":8080"}
	}
	return []string{"--http", ":8080"}
}

// encodeVideo makes a film that costs little to decode, and is padded to the bitrate.
func encodeVideo(root string) (v video, file string) {
	const audio = 32_000
	file = filepath.Join(root, "video.mp4")
	rate := fmt.Sprint(int(*bitrate*1e6) - audio)
	args := strings.Fields(fmt.Sprintf("-v error -f lavfi -i testsrc2=s=128x72:r=10 -f lavfi -i sine=r=16000 -t %g -c:a aac -b:a %d "+
		"-c:v libx264 -preset ultrafast -g 20 -b:v %[3]s -maxrate %[3]s -bufsize %[3]s -x264-params filler=1 -movflags +faststart", *length, audio, rate))
	out, err := exec.Command("ffmpeg", append(args, file)...).CombinedOutput()
	if err != nil {
		tool.Must(fmt.Errorf("ffmpeg: %w: %s", err, out))
	}
	v.data, err = os.ReadFile(file)
	tool.Must(err)
	v.rate = float64(len(v.data)) / *length
	return v, file
}

// browse is view for a browser.
func (r *result) browse(t *tab, origin *node, link string, seed uint64, rng *rand.Rand) {
	plan := struct {
		Watch, Dwell float64
		Jumps        []float64
	}{min(*length, *watchFor), *dwell, []float64{}}
	for range *seeks {
		plan.Jumps = append(plan.Jumps, jump(seed, rng))
	}
	text, _ := json.Marshal(plan) // its numbers are finite
	id, _, _ := strings.Cut(strings.TrimPrefix(link, "tdht://"), "/")
	if _, key, private := strings.Cut(link, "#"); private {
		id += "#" + key
	}
	route := "/watch/"
	if *plain {
		route = "/v/"
	}
	defer time.AfterFunc(seconds(3*(plan.Watch+float64(*seeks)**dwell)+30), t.close).Stop()
	var seen struct {
		Parts []struct{ Wait, Watched, Stalled float64 }
		State json.RawMessage
	}
	err := t.visit("http://"+origin.ip+":8080"+route+id, "window.plan = "+string(text)+";\n"+viewerScript, "window.viewing", &seen)
	r.Lock()
	defer r.Unlock()
	if err != nil {
		r.failed++
		fmt.Fprintf(os.Stderr, "browser %s: %v\n", t.ip, err)
		return
	}
	var all []viewing
	for _, part := range seen.Parts {
		all = append(all, viewing{wait: part.Wait, watched: part.Watched, stalled: part.Stalled})
	}
	r.add(all)
	fmt.Fprintf(os.Stderr, "browser %s: %.2f %s\n", t.ip, seen.Parts, seen.State)
}

// addBrowserFigures says who sent how much to whom, acknowledgements included.
func addBrowserFigures(figures tool.Figures, tabs []*tab, viewers []*node, size int) {
	if len(tabs) == 0 {
		return
	}
	for _, name := range []string{"wire_copies", "wire_per_played", "cpu_percent", "viewer_mb"} {
		delete(figures, name) // these count nodes only
	}
	add := func(name string, from, to *host) {
		figures[name] += float64(from.sentTo[to.number].Load()) / float64(size)
	}
	for _, t := range tabs {
		for _, other := range tabs {
			add("browser_to_browser_copies", t.host, other.host)
		}
		for _, n := range viewers {
			add("browser_to_node_copies", t.host, n.host)
			add("node_to_browser_copies", n.host, t.host)
		}
	}
}
