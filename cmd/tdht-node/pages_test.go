package main

import (
	"encoding/json"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/clip"
)

const playing = `video.currentTime > 0.2 && video.getVideoPlaybackQuality().totalVideoFrames > 0`

func (m *machine) library() string { return ask[api.Access](m, "open").Page }

func (m *machine) ticket() string {
	c, err := api.Connect(m.dir)
	must(m.t, err)
	access, err := api.Post[api.Access](m.t.Context(), c, "access", api.Request{})
	must(m.t, err)
	return access.Ticket
}

func TestPagesShareAndWatchAcrossTwoNodes(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	origin, viewer, dir := newMachine(t).start(), newMachine(t).start(), t.TempDir()

	b.open(origin.library())
	b.until(`page.includes("Nothing here yet") && page.includes("Cache:") && location.hash === ""`)
	b.looksRight("library-empty")
	b.do(chromedp.SetUploadFiles(chromedp.CSS("#files"), []string{
		writeFile(t, dir, "Episode 10.mp4", clip.MP4),
		writeFile(t, dir, "Episode 2.mp4", clip.MP4),
		writeFile(t, dir, "Episode 2.tr.srt", []byte("1\n00:00:10,000 --> 00:00:19,000\nGünaydın, dünya\n")),
		writeFile(t, dir, "notes.txt", []byte("not a video")),
	}))
	b.until(`document.querySelectorAll(".card").length === 2 && page.includes("Skipped notes.txt")`)
	b.script(`$(".card").scrollIntoView()`)
	b.until(`$(".card .thumb img").naturalWidth > 0`)
	b.looksRight("library")
	b.script(`navigator.clipboard.writeText = async (text) => { window.copied = text; }`)
	b.click(".card .copy")
	b.until(`window.copied`)
	link, err := evaluate[string](b, `window.copied`)
	must(t, err)

	// The viewer has only the link and a keyboard.
	b.open(viewer.library())
	b.do(chromedp.SendKeys(chromedp.CSS("#link"), "nonsense"+kb.Enter))
	b.until(`page.includes("Not a valid link")`)
	b.looksRight("library-bad-link")
	b.script(`$("#link").value = ""`)
	b.do(chromedp.SendKeys(chromedp.CSS("#link"), link+kb.Enter))
	b.until(`$("#title").textContent.startsWith("Episode 2") && ` + playing)
	b.do(chromedp.KeyEvent(" "))
	b.until(`video.paused`)
	b.script(`video.currentTime = 7`)
	b.do(chromedp.KeyEvent(kb.ArrowRight))
	b.until(`video.currentTime === 12 && !video.seeking && video.textTracks[0].activeCues[0].text === "Günaydın, dünya"`)
	b.until(`$("#subtitles-row [slot=description]").textContent === "Turkish" && page.includes("From the origin 100%") && $('#map [data-source="origin"]')`)
	b.until(`performance.getEntriesByType("resource").some((r) => r.name.endsWith("/playhead") && r.responseStatus === 200)`)
	b.looksRight("watch")

	b.do(chromedp.Reload())
	b.until(`page.includes("Resumed at 0:12") && video.currentTime >= 12`)
	b.script(`video.pause()`)
	b.until(`$("#related").innerText.includes("Episode 10")`)
	b.script(`video.currentTime = 19.8; video.play()`)
	b.until(`$("#notice").innerText.includes("Episode 10") && $("#notice").dataset.kind === "ended"`)
	b.looksRight("watch-ended")
	b.click("#related a")
	b.until(`$("#title").textContent.startsWith("Episode 10") && ` + playing)

	b.click(".brand")
	b.until(`document.querySelectorAll(".card").length === 2`)
	b.click(".card .pin")
	b.until(`$(".card .badge").textContent === "Pinned"`)
	b.click(".card:last-child .remove")
	b.looksRight("library-remove")
	b.click("#confirm-yes")
	b.until(`document.querySelectorAll(".card").length === 1`)
	if list, _, _ := viewer.run("ls"); !strings.Contains(list, " pinned ") || strings.Contains(list, " cached ") {
		t.Errorf("the viewer holds:\n%s", list)
	}
}

func TestPagesSayWhatIsWrong(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	origin, viewer := newMachine(t).start("--upload-limit", "20kB/s"), newMachine(t).start()
	const title = `<img src=x onerror="window.ran = 1"> & <b>Averyveryveryveryveryveryveryverylongword</b>`

	// Without a key, a visitor can watch what the node has opened and nothing more.
	v := viewer.publish("clip.mp4", clip.MP4, "--title", title)
	b.open(viewer.ready.HTTP + "/#key=wrong")
	b.until(`page.includes("locked") && !$(".card")`)
	b.looksRight("library-locked")
	b.open(viewer.ready.HTTP + "/watch/" + v.ID)
	b.until(playing + ` && $("#title").textContent === '` + title + `' && !$("#title *") && !window.ran`)
	b.looksRight("watch-visitor")

	b.open(viewer.ready.HTTP + "/v/" + v.ID) // the headers that make content inert still let it play
	b.until(playing)

	b.open(viewer.ready.HTTP + "/#ticket=" + viewer.ticket())
	b.until(`$(".card .title").textContent === '` + title + `' && !$(".card .title *") && !window.ran`)

	b.open(ask[api.Playing](viewer, "play", viewer.publish("capture.raw", noise(5000)).ID).Page)
	b.until(`page.includes("cannot play this file") && $("#elsewhere").open && $("#url").value.includes("/v/") && $("#playlist").href.endsWith(".m3u")`)
	b.looksRight("watch-undecodable")

	unopened := origin.publish("other.bin", noise(100))
	page := ask[api.Playing](viewer, "play", origin.publish("clip.mp4", clip.MP4).Link).Page
	origin.kill()
	b.open(page)
	b.script(`video.currentTime = 15`)
	b.until(`page.includes("Nobody is supplying this part")`)
	b.looksRight("watch-stalled")

	b.open(viewer.ready.HTTP + "/watch/" + unopened.ID)
	b.until(`page.includes("not on this node")`)
	b.looksRight("watch-unopened")
	b.click("#notice-action")
	b.until(`page.includes("Nobody has this video")`)
	b.looksRight("watch-nobody")
}

func TestDemoShowsItsSwarmOnThePage(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	m := newMachine(t)
	var demo struct{ Page string }
	must(t, json.Unmarshal(m.foreground("demo"), &demo))
	b.open(demo.Page)
	b.until(playing + ` && document.querySelectorAll("#swarm-list li").length === 6 && $("#swarm-list li:last-child").innerText.includes("% from")`)
	b.script(`video.currentTime = 8`)
	b.until(`video.currentTime > 9.5 && $('#map [data-source="peers"]')`)
	b.looksRight("demo")
	m.kill()
	b.until(`page.includes("The node has stopped")`)
}

func TestPagesWorkUnderASubPath(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	m, dir := newMachine(t).start(), t.TempDir()
	gateway, err := url.Parse(m.ready.HTTP)
	must(t, err)
	// This proxy replaces Host, and says nothing of itself.
	front := http.NewServeMux()
	front.Handle("/my/tv/", http.StripPrefix("/my/tv", &httputil.ReverseProxy{
		Rewrite:  func(r *httputil.ProxyRequest) { r.SetURL(gateway) },
		ErrorLog: log.New(io.Discard, "", 0),
	}))
	front.HandleFunc("/", func(_ http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/favicon.ico" {
			t.Errorf("the page asked for %s", r.URL)
		}
	})
	proxy := httptest.NewServer(front)
	defer proxy.Close()
	defer proxy.CloseClientConnections()
	root := proxy.URL + "/my/tv"

	b.open(root + strings.TrimPrefix(m.library(), m.ready.HTTP))
	b.until(`page.includes("Nothing here yet")`)
	b.do(chromedp.SetUploadFiles(chromedp.CSS("#files"), []string{
		writeFile(t, dir, "a.mp4", clip.MP4), writeFile(t, dir, "a.srt", []byte("1\n00:00:00,000 --> 00:00:19,000\nHello\n")),
	}))
	b.until(`$(".card")`)
	v := ask[api.Videos](m, "ls").Videos[0]
	b.do(chromedp.SendKeys(chromedp.CSS("#link"), "tdht-node play "+v.Link+kb.Enter))
	b.until(playing + ` && video.textTracks[0].activeCues[0].text === "Hello" && $("#url").value === "` + root + "/v/" + v.ID + "/" + v.Name + `"`)
	b.script(`fetch($("#playlist").href).then((r) => r.text()).then((text) => { window.list = text; })`)
	b.until(`window.list.includes("\n" + $("#url").value)`)
	b.click(".brand")
	b.until(`$(".card")`)
	b.open("about:blank")
}

func TestASourceThatIsAwayIsNamed(t *testing.T) {
	t.Parallel()
	m := newMachine(t).start()
	path := writeFile(t, t.TempDir(), "clip.mp4", clip.MP4)
	v := ask[api.Video](m, "publish", path)
	ask[api.Stopped](m, "stop")
	must(t, m.proc.Wait())
	must(t, os.Remove(path))
	m.start()
	if list, _, _ := m.run("ls"); !strings.Contains(list, "\n  ! ") || !strings.Contains(list, "clip.mp4") {
		t.Errorf("ls says:\n%s", list)
	}
	b := newBrowser(t)
	b.open(m.library())
	b.until(`$(".card .problem").innerText.includes("put it back")`)
	b.looksRight("library-source-away")
	b.open(ask[api.Playing](m, "play", v.ID).Page)
	b.until(`$("#problem").innerText.includes("put it back")`)
	b.looksRight("watch-source-away")
}
