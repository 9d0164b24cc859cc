//go:build slow

package main

import (
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/node"
)

const lineBurst = 8 << 10

// A line carries TCP connections to one address. What comes back shares one rate.
type line struct {
	*rate.Limiter
	port int
}

func newLine(t *testing.T, host, to string) line {
	listener, err := net.Listen("tcp", host+":0")
	must(t, err)
	l := line{rate.NewLimiter(rate.Inf, lineBurst), listener.Addr().(*net.TCPAddr).Port}
	var carrying sync.WaitGroup
	carry := func(near net.Conn) {
		defer near.Close()
		far, err := net.Dial("tcp", to)
		if err != nil {
			return
		}
		defer far.Close()
		carrying.Go(func() {
			_, _ = io.Copy(far, near)
			_ = far.Close()
		})
		for buf := make([]byte, lineBurst); ; {
			n, err := far.Read(buf)
			if err != nil || l.WaitN(t.Context(), n) != nil {
				return
			}
			if _, err := near.Write(buf[:n]); err != nil {
				return
			}
		}
	}
	carrying.Go(func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			carrying.Go(func() { carry(near) })
		}
	})
	t.Cleanup(func() {
		_ = listener.Close()
		carrying.Wait()
	})
	return l
}

// publishInTwoSizes publishes three minutes at 480p and 2 Mbit/s, with their 360p rendition.
func publishInTwoSizes(t *testing.T, m *machine) api.Video {
	piece := encode(t, "piece.mp4", "-f lavfi -i testsrc2=s=640x480:r=12:d=6 -f lavfi -i sine=d=6 -c:v libx264 -preset superfast -g 36 -b:v 2M -maxrate 2M -bufsize 1M -nal-hrd cbr -c:a aac -aac_coder fast")
	v := ask[api.Video](m, "publish", encode(t, "film.mp4", "-stream_loop 29 -i "+piece+" -c copy -movflags +faststart"), "--convert")
	eventually(t, "the conversion ends", func() bool { return len(ask[api.Videos](m, "ls").Videos[0].Renditions) == 1 })
	return v
}

// outlastsACut plays v over l, which is cut to a third of its bitrate for at least half a minute
// once the page is ready. It logs the stalls, which mean something only on an idle machine.
func (b *browser) outlastsACut(address, ready string, v api.Video, l line) {
	b.t.Helper()
	bitrate := rate.Limit(float64(v.Size) / v.DurationS)
	l.SetLimit(4 * bitrate)
	b.open(address)
	b.until(ready)
	l.SetLimit(2 * bitrate)
	b.script(`window.stalled = window.skipped = 0; window.sizes = [];
		let [clock, place] = [performance.now() / 1000, video.currentTime];
		setInterval(() => {
			const now = performance.now() / 1000, lost = now - clock - (video.currentTime - place);
			if (lost > 0.05) stalled += lost;
			if (lost < -0.2) skipped -= lost;
			if (sizes.at(-1)?.[0] !== video.videoHeight) sizes.push([video.videoHeight, Math.round(video.currentTime)]);
			[clock, place] = [now, video.currentTime];
		}, 200)`)
	b.until(`video.currentTime > 14 && video.videoHeight === 480`)
	l.SetLimit(bitrate / 3)
	time.Sleep(30 * time.Second)
	b.until(`video.videoHeight === 360 && $("#quality-row").textContent.includes("Auto (360p)")`)
	l.SetLimit(2 * bitrate)
	b.until(`sizes.at(-1)[0] === 480 || video.ended`)
	said, err := evaluate[string](b, "`${stalled.toFixed(2)} s of stalls, ${skipped.toFixed(2)} s skipped; heights and times ${JSON.stringify(sizes)}`")
	must(b.t, err)
	b.t.Log(said)
	b.require(`skipped === 0 && !video.ended`)

	b.script(`video.pause(); window.place = video.currentTime`)
	b.looksRight("watch-renditions")
	b.choose("quality", "360p")
	b.script(`video.play().catch(() => {})`)
	b.until(`video.videoHeight === 360`)
	b.require(`video.currentTime >= place && video.currentTime < place + 10`)
}

func TestQualityFollowsANodesLine(t *testing.T) {
	t.Parallel()
	origin, viewer := newMachine(t).start("--listen", "/ip4/127.0.0.1/tcp/0"), newMachine(t).start()
	v := publishInTwoSizes(t, origin)
	l := newLine(t, "127.0.0.1", "127.0.0.1:"+strings.Split(origin.ready.Addrs[0], "/")[4])
	l.SetLimit(rate.Limit(float64(v.Size) / v.DurationS))
	through, err := peer.AddrInfoFromString(fmt.Sprintf("/ip4/127.0.0.1/tcp/%d/p2p/%s", l.port, origin.ready.PeerID))
	must(t, err)
	b := newBrowser(t)
	b.outlastsACut(ask[api.Playing](viewer, "play", node.Link{ID: v.ID, Peers: []peer.AddrInfo{*through}}.String()).Page, playing, v, l)
}

func TestQualityFollowsAVisitorsLine(t *testing.T) {
	t.Parallel()
	if !alone(t) {
		return
	}
	s := newSite(t)
	v, l, b := publishInTwoSizes(t, s.machine), newLine(t, siteHost, siteHost+":8080"), newViewer(t, "")
	b.outlastsACut(fmt.Sprintf("http://%s:%d/watch/%s", siteHost, l.port, v.ID), playing+" && "+inMode("peer"), v, l)
	b.require(inMode("peer"))

	// A newcomer begins with the rendition that this viewer holds.
	b.until(`tdht.stats().held > 1e6`)
	b.script(`video.pause()`)
	place, err := evaluate[float64](b, "video.currentTime")
	must(t, err)
	second := newViewer(t, "")
	second.open(fmt.Sprintf("%s/watch/%s?t=%.0f", s.root, v.ID, place))
	second.until(playing)
	second.require(`video.videoHeight === 360`)
}
