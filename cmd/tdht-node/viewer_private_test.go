//go:build slow

package main

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httputil"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/node"
)

// keepSent makes window.sent hold all that the page sends to its home, as text.
const keepSent = `window.sent = ""; const send = WebSocket.prototype.send;
	WebSocket.prototype.send = function (data) { sent += typeof data === "string" ? data : new TextDecoder().decode(data); send.call(this, data); }`

func TestViewerDecryptsWhatABlindMirrorServes(t *testing.T) {
	if !alone(t) {
		return
	}
	origin, mirror, b := newMachine(t).start(), newSite(t), newViewer(t, keepSent)
	dir, film := filepath.Join(t.TempDir(), "Family"), h264(t)
	must(t, os.Mkdir(dir, 0o700))
	must(t, os.Rename(encode(t, "poster.png", "-i "+film+" -frames:v 1"), filepath.Join(dir, "1 Birthday.png")))
	must(t, os.Rename(encode(t, "short.avi", "-t 4 -i "+film+" -c:v mpeg4 -an"), filepath.Join(dir, "2 Picnic.avi")))
	must(t, os.Rename(film, filepath.Join(dir, "1 Birthday.mp4")))
	writeFile(t, dir, "1 Birthday.en.vtt", []byte("WEBVTT\n\n00:00.000 --> 00:30.000\nMake a wish\n"))
	folder := ask[api.Videos](origin, "publish", dir, "--private", "--convert")
	var renditions []node.Rendition
	eventually(t, "the AVI file is converted", func() bool {
		for _, v := range ask[api.Videos](origin, "ls").Videos {
			if v.ID == folder.Videos[1].ID {
				renditions = v.Renditions
			}
		}
		return len(renditions) > 0
	})
	v := folder.Videos[0]
	keyless, folderKey, _ := strings.Cut(folder.Collection.Link, "#")
	_, key, _ := strings.Cut(v.Link, "#")
	ask[api.Ref](mirror.machine, "pin", keyless)
	eventually(t, "the mirror is whole", func() bool {
		status, _ := wholeAnswer(t, mirror.root+"/sealed/"+v.ID+"/1")
		return status == http.StatusOK && mirror.stored() == v.Size+folder.Videos[1].Size
	})
	fetch(t, mirror.root+"/sealed/"+v.ID+"/0")
	if bytes.Contains(fetch(t, mirror.root+"/sealed/"+renditions[0].ID), []byte("ftyp")) {
		t.Error("the rendition is not encrypted")
	}
	origin.kill()

	var mu sync.Mutex
	var requests []byte
	root := serveAt(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		dump, _ := httputil.DumpRequest(r, true)
		mu.Lock()
		requests = append(requests, dump...)
		mu.Unlock()
		mirror.mux.ServeHTTP(w, r)
	})) + "/films"

	address := root + "/watch/" + v.ID
	b.open(address + "#" + key)
	b.until(playing)
	b.until(inMode("peer"))
	b.seek(20)
	b.until(`video.textTracks[0]?.activeCues?.[0]?.text === "Make a wish" && page.includes("1 Birthday")`)
	b.require(fmt.Sprintf(`!isSecureContext && video.webkitAudioDecodedByteCount > 0 && location.hash === %q && sent.length > 0 && !sent.includes(%q)`, "#"+key, key))

	b.open(root + "/watch/" + folder.Collection.ID + "#" + folderKey)
	b.until(playing + ` && page.includes("2 Picnic")`)
	b.until(`$(".thumb img[src^='blob:']")?.naturalWidth === 320`)
	b.script(`$("#next").click()`)
	b.until(playing + ` && video.duration < 5 && location.hash === "#` + folderKey + `"`)

	for fragment, want := range map[string]string{"": "key is missing", "#" + key[:40]: "key is cut short", "#" + folderKey: "key is wrong"} {
		b.open(address + fragment)
		b.until(fmt.Sprintf(`page.includes(%q) && !page.includes("Birthday")`, want))
	}

	// With sharing off the page reads ranges, and with no MediaSource the whole file.
	b.script(`localStorage.setItem("sharing", "off")`)
	b.open(address + "#" + key)
	b.until(playing + " && " + inMode("ranges"))
	b.beforePages(`delete window.MediaSource; delete window.ManagedMediaSource`)
	b.open(address + "#" + key)
	b.until(playing + " && " + inMode("plain"))

	mu.Lock()
	defer mu.Unlock()
	if bytes.Contains(requests, []byte(key[:40])) || bytes.Contains(requests, []byte(folderKey)) || !bytes.Contains(requests, []byte("/sealed/")) {
		t.Errorf("the requests were:\n%s", requests)
	}
}
