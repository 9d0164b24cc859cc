//go:build slow

package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/testenv"
)

// siteHost is not loopback, so that browsers treat the page as any plain HTTP site's.
const siteHost = "198.51.100.1"

// alone reports whether the test runs in a network namespace of its own, which has no
// way out. If not, it runs the test again in one. WebRTC would use any interface.
func alone(t *testing.T) bool {
	const mark = "TDHT_TEST_ALONE"
	if os.Getenv(mark) != "" {
		return true
	}
	testenv.Root(t)
	testenv.Tool(t, "ip")
	testenv.Tool(t, "ffmpeg")
	testenv.Tool(t, "chromium", "chromium-browser", "google-chrome")
	const network = `ip link set lo up && ip link add near type veth peer name far && ip addr add ` + siteHost + `/24 dev near &&
		ip link set near up && ip link set far up && ip route add default via 198.51.100.254 && exec "$@"`
	self, err := os.Executable()
	must(t, err)
	cmd := exec.Command(testenv.Tool(t, "unshare"), "-n", "sh", "-c", network, "sh", self, "-test.v", "-test.run=^"+t.Name()+"$", "-shots="+*shots)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), mark+"=1"), t.Output(), t.Output()
	must(t, cmd.Run())
	return false
}

// site is a node with --web, behind a proxy that adds a prefix.
type site struct {
	*machine
	t    *testing.T
	root string
	mux  *http.ServeMux
}

func newSite(t *testing.T) *site {
	s := &site{machine: newMachine(t).start("--web", siteHost+":8080"), t: t, mux: http.NewServeMux()}
	s.mux.Handle("/films/", http.StripPrefix("/films", httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: siteHost + ":8080"})))
	s.root = serveAt(t, s.mux) + "/films"
	return s
}

func serveAt(t *testing.T, h http.Handler) string {
	listener, err := net.Listen("tcp", siteHost+":0")
	must(t, err)
	server := &httptest.Server{Listener: listener, Config: &http.Server{Handler: h}}
	server.Start()
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	return server.URL
}

// encode makes a file with ffmpeg.
func encode(t *testing.T, name, args string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if out, err := exec.Command("ffmpeg", append(strings.Fields("-nostdin -v error "+args), path)...).CombinedOutput(); err != nil {
		t.Fatalf("ffmpeg %s: %v, %s", args, err, out)
	}
	return path
}

// h264 has 30 s of 24 frames each, which are reordered, and 3 s between key frames.
func h264(t *testing.T) string {
	return encode(t, "film.mp4", "-f lavfi -i testsrc2=s=320x180:r=24:d=30 -f lavfi -i sine=d=30 -c:v libx264 -preset superfast -g 72 -b:v 600k -c:a aac -aac_coder fast -movflags +faststart")
}

func (s *site) add(path string) (id string) { return ask[api.Video](s.machine, "publish", path).ID }

// newViewer returns a browser that runs script before each page's own.
func newViewer(t *testing.T, script string) *browser {
	b := newBrowser(t, chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE "+siteHost), chromedp.Flag("disable-features", "WebRtcHideLocalIpsWithMdns"))
	b.beforePages(script)
	return b
}

func (b *browser) beforePages(script string) {
	_, err := chromedp.Call(b.ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: script})
	must(b.t, err)
}

func inMode(mode string) string { return fmt.Sprintf(`window.tdht?.stats().mode === %q`, mode) }

func (b *browser) require(condition string) {
	b.t.Helper()
	if holds, err := evaluate[bool](b, "Boolean("+condition+")"); !holds {
		stats, _ := evaluate[string](b, "JSON.stringify([window.tdht?.stats(), video?.currentTime, video?.getVideoPlaybackQuality().totalVideoFrames, page])")
		b.t.Errorf("not true: %s (%v): %s", condition, err, stats)
	}
}

// openPaused pauses after the first frames, so that the rest is still to be fetched
// when the page meets a peer, however slow the machine is.
func (b *browser) openPaused(address string) {
	b.t.Helper()
	b.open(address)
	b.until(playing)
	b.script(`video.pause()`)
}

// seek waits until the video plays on from a place.
func (b *browser) seek(to float64) {
	b.t.Helper()
	b.script(fmt.Sprint("video.currentTime = ", to))
	b.until(fmt.Sprintf("!video.seeking && video.currentTime > %v + 0.3", to))
}

func TestViewerPlaysEachContainer(t *testing.T) {
	if !alone(t) {
		return
	}
	s, b, film := newSite(t), newViewer(t, ""), h264(t)
	const small = " -s 160x90 -deadline realtime -cpu-used 8 -g 48 "
	for _, c := range []struct{ name, args string }{
		{"index-last.mov", "-c copy"},
		{"fragmented.mp4", "-c copy -movflags frag_keyframe+empty_moov"},
		{"film.mkv", "-c copy"},
		{"film.ts", "-c copy"},
		{"vp9.webm", "-c:v libvpx-vp9" + small + "-c:a libopus -compression_level 0"},
		{"vp8.webm", "-c:v libvpx" + small + "-c:a libvorbis"},
		{"ac3.mkv", "-c:v copy -c:a ac3"},
	} {
		t.Log(c.name)
		b.open(s.root + "/watch/" + s.add(encode(t, c.name, "-i "+film+" "+c.args)))
		b.until(playing)
		b.seek(20)
		b.until(inMode("peer"))
		b.seek(10)
		b.seek(29.4)
		b.until(`video.ended`)
		b.require(inMode("peer") + ` && !isSecureContext && video.src.startsWith("blob:") && Math.abs(video.duration - 30) < 0.3`)
		if c.name == "ac3.mkv" {
			b.until(`page.includes("cannot play this film's sound")`)
		} else {
			b.require(`video.webkitAudioDecodedByteCount > 0 && $("#fault").hidden`)
		}
	}

	// Screen recordings have gaps between frames, which Matroska's durations do not cover.
	b.open(s.root + "/watch/" + s.add(encode(t, "uneven.mkv", "-t 6 -i "+film+` -vf select=lt(mod(n\,36)\,9) -fps_mode vfr -preset superfast -an`)))
	b.until(playing)
	b.script(`video.playbackRate = 4`)
	b.until(`video.ended`)
	b.require(`video.getVideoPlaybackQuality().totalVideoFrames === 36`)
}

// lying changes the last byte of each full message, which is nearly always inside a block.
const lying = `const send = RTCDataChannel.prototype.send;
	RTCDataChannel.prototype.send = function (data) { if (data.length > 4000) data[data.length - 1]++; send.call(this, data); }`

func TestViewersSupplyEachOtherAndDropALiar(t *testing.T) {
	if !alone(t) {
		return
	}
	s, film := newSite(t), h264(t)
	writeFile(t, filepath.Dir(film), "film.en.srt", []byte("1\n00:00:00,000 --> 00:00:30,000\nA line of dialogue\n"))
	address := s.root + "/watch/" + s.add(film)
	first, second := newViewer(t, ""), newViewer(t, "")
	first.open(address)
	first.until(playing + ` && tdht.stats().held > 1.5e6`)
	first.script(`video.pause()`)
	second.openPaused(address)
	second.until(`tdht.stats().fromBrowsers > 5e5 && $('#map [data-source="peers"]') && page.includes("can see your IP address")`)
	second.require(`video.textTracks[0].activeCues[0].text === "A line of dialogue" && tdht.stats().rejected === 0`)
	second.looksRight("viewer")
	first.until(`tdht.stats().uploaded > 5e5`)

	first.script(lying)
	second.script(`video.currentTime = 0; video.pause()`)
	second.until(`!video.seeking`)
	second.openPaused(address)
	second.until(`tdht.stats().rejected > 0 && tdht.stats().partners === 0`)
	second.script(`video.playbackRate = 4; video.play()`)
	second.until(`video.ended`)
	second.require(inMode("peer") + ` && video.getVideoPlaybackQuality().totalVideoFrames === 720`)
}

func TestViewerMindsItsManners(t *testing.T) {
	if !alone(t) {
		return
	}
	s := newSite(t)
	id := s.add(h264(t))
	b := newViewer(t, `window.sockets = [];
		window.WebSocket = class extends WebSocket { constructor(url) { super(location.hash === "#blocked" ? url + "x" : url); sockets.push(this); } };
		if (location.hash === "#saveData") Object.defineProperty(navigator.connection, "saveData", { value: true });
		else delete window[location.hash.slice(1)];`)
	address := s.root + "/watch/" + id
	b.open(address)
	b.until(playing + ` && ` + inMode("peer"))
	b.click("#sharing")
	b.until(inMode("ranges") + ` && page.includes("Not sharing") && sockets.every((s) => s.readyState === s.CLOSED)`)
	b.seek(20)
	b.looksRight("viewer-off")
	b.open(address)
	b.until(playing + ` && video.currentTime > 20 && page.includes("Not sharing")`)
	b.require(`sockets.length === 0 && !$("#sharing").checked`)
	b.click("#sharing")
	b.until(inMode("peer"))

	for _, c := range []struct{ without, mode, says string }{
		{"saveData", "ranges", "save data"}, {"RTCPeerConnection", "ranges", "no WebRTC"}, {"WebAssembly", "ranges", "no WebAssembly"},
		{"MediaSource", "plain", "no MediaSource"}, {"blocked", "ranges", "the node"},
	} {
		b.open(address + "#" + c.without)
		b.until(playing + fmt.Sprintf(` && %s && $("#sharing-text").textContent.includes(%q)`, inMode(c.mode), c.says))
		b.require(`location.hash === "#blocked" || sockets.length === 0`)
		b.seek(1)
	}
	b.open(s.framing(id, func(viewed) {}))
	b.until(`frames[0].tdht?.stats().mode === "peer" && frames[0].document.body.innerText.includes("IP address")`)
	b.require(`!frames[0].document.body.innerText.includes("Copy address")`)
	b.looksRight("embed")

	s.mux.Handle("/films/assets/peer.wasm.gz", http.NotFoundHandler())
	_, err := chromedp.Call(b.ctx, network.ClearBrowserCache, cdp.Empty{})
	must(t, err)
	b.open(address)
	b.until(playing + ` && page.includes("its peer has failed")`)
	b.seek(15)

	b.open(s.root + "/watch/" + s.add(encode(t, "old.avi", "-f lavfi -i testsrc2=d=1")))
	b.until(`page.includes("cannot play this file")`)
	b.looksRight("viewer-undecodable")
	b.open(address[:len(address)-4])
	b.until(`page.includes("This video is not here")`)
}

// framing serves a page that plays a video in the bare player, and reports on it twice a second.
func (s *site) framing(id string, report func(viewed)) string {
	s.mux.HandleFunc("POST /report", func(_ http.ResponseWriter, r *http.Request) {
		var v viewed
		if json.NewDecoder(r.Body).Decode(&v) == nil {
			report(v)
		}
	})
	s.mux.HandleFunc("GET /frame/"+id, func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `<!doctype html><meta name="viewport" content="width=device-width"><iframe src="/films/embed/`+id+`" style="width: min(90vw, 640px); aspect-ratio: 16/10"></iframe><script>
			setInterval(() => {
				const video = frames[0].document.querySelector("video");
				if (!frames[0].tdht) return;
				if (video.played.length === 0) video.play();
				fetch("/report", { method: "POST", body: JSON.stringify({ ...frames[0].tdht.stats(), at: video.currentTime, frames: video.getVideoPlaybackQuality().totalVideoFrames }) });
			}, 500)</script>`)
	})
	return strings.TrimSuffix(s.root, "/films") + "/frame/" + id
}

type viewed struct {
	Mode                         string
	At                           float64
	Frames                       int
	Held, Uploaded, FromBrowsers int64
}
