//go:build slow

package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
)

// spoiling changes the last byte of the WebSocket's messages of over 4 KB, which is inside a block,
// or the file's name in the manifest. It counts what has been given to the decoder by the time the socket closes.
const spoiling = `window.appended = 0;
	const append = SourceBuffer.prototype.appendBuffer, what = new URLSearchParams(location.search).get("spoil");
	SourceBuffer.prototype.appendBuffer = function (data) { appended += data.byteLength; append.call(this, data); };
	window.WebSocket = class extends WebSocket {
		constructor(url) {
			super(url);
			this.addEventListener("message", ({ data }) => {
				if (typeof data === "string") return;
				const bytes = new Uint8Array(data), name = String.fromCharCode(...bytes).indexOf("film.mp4");
				if (what === "block" && bytes.length > 4000) bytes[bytes.length - 1]++;
				if (what === "manifest" && name > 0) bytes[name]++;
			});
		}
		close() { window.unverified ??= appended; super.close(); }
	}`

func TestAMirrorServesBrowsersWithTheOriginGone(t *testing.T) {
	if !alone(t) {
		return
	}
	origin, mirror := newMachine(t).start(), newSite(t)
	// With this bitrate, two browsers have the uplink to supply the wasm too.
	v := ask[api.Video](origin, "publish", encode(t, "film.mp4", "-f lavfi -i testsrc2=s=320x180:r=24:d=30 -preset superfast -g 72 -b:v 300k"))
	ask[api.Ref](mirror.machine, "pin", v.Link)
	eventually(t, "the pin is whole", func() bool { return mirror.stored() >= v.Size })
	origin.kill()

	address := mirror.root + "/watch/" + v.ID
	for range 2 {
		b := newViewer(t, "")
		b.openPaused(address)
		b.until(`tdht.stats().held > 8e5`)
	}
	last := newViewer(t, spoiling)
	last.openPaused(address)
	last.until(inMode("peer") + ` && tdht.stats().fromBrowsers > 3e5`)
	last.require(`tdht.stats().engineFromBrowsers > 5e5`)
	last.script(`video.play()`)
	last.seek(29.4)
	last.until(`video.ended`)

	for what, says := range map[string]string{"block": "does not match", "manifest": "another video's manifest"} {
		last.open(address + "?spoil=" + what)
		last.until(playing + fmt.Sprintf(` && %s && document.body.textContent.includes(%q)`, inMode("ranges"), says))
		last.require(`unverified === 0 && appended > 0`)
	}
}

var resident = regexp.MustCompile(`Rss(?:Anon|Shmem):\s*(\d+)`)

// tabMemory returns the resident bytes, but for mapped files, of the largest of Chromium's
// page processes in this network namespace. It holds the script, the wasm and MediaSource's buffers.
func tabMemory() (most int) {
	own, _ := os.Readlink("/proc/self/ns/net")
	processes, _ := filepath.Glob("/proc/[0-9]*") // the pattern is well formed
	for _, dir := range processes {
		if network, _ := os.Readlink(dir + "/ns/net"); network != own {
			continue
		}
		if command, _ := os.ReadFile(dir + "/cmdline"); !bytes.Contains(command, []byte("--type=renderer")) {
			continue
		}
		status, _ := os.ReadFile(dir + "/status")
		size := 0
		for _, match := range resident.FindAllStringSubmatch(string(status), -1) {
			kB, _ := strconv.Atoi(match[1])
			size += kB << 10
		}
		most = max(most, size)
	}
	return most
}

// More than the limit passes through the tab, so it fails if any one stage keeps all.
func TestATwoHourFilmKeepsATabSmall(t *testing.T) {
	if os.Getenv("TDHT_TEST_LONG") == "" {
		t.Skip("it takes minutes and 2 GB of disk; set TDHT_TEST_LONG=1")
	}
	if !alone(t) {
		return
	}
	const limit, parts, partSeconds = 300e6, 8, 150
	piece := encode(t, "piece.mp4", "-f lavfi -i testsrc2=s=128x72:r=24:d=48 -f lavfi -i sine=r=48000:d=48 -c:a aac -aac_coder fast -b:a 32k "+
		"-c:v libx264 -preset ultrafast -g 48 -b:v 2M -maxrate 2M -bufsize 2M -x264-params filler=1")
	s, b := newSite(t), newViewer(t, "")
	b.open(s.root + "/watch/" + s.add(encode(t, "film.mp4", "-stream_loop 149 -i "+piece+" -c copy")))
	b.until(playing + ` && ` + inMode("peer") + ` && video.duration > 7190`)
	b.script(`video.playbackRate = 16`)
	most := 0
	for part := range parts {
		from := (7190 - partSeconds) * (part * 3 % parts) / (parts - 1)
		b.seek(float64(from))
		for at := from; at <= from+partSeconds; at += 15 {
			b.until(fmt.Sprint("video.currentTime > ", at))
			most = max(most, tabMemory())
		}
		t.Logf("after the part from %d s, the tab has had %d MB", from, most/1e6)
	}
	b.require(inMode("peer") + fmt.Sprint(` && tdht.stats().fromHome > `, limit))
	if most == 0 || most > limit {
		t.Errorf("the tab has had %d bytes", most)
	}
}
