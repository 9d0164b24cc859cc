package main

import (
	"bytes"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
)

func TestWebServesWhatIsPublishedAndMirrored(t *testing.T) {
	t.Parallel()
	origin, mirror := newMachine(t).start("--web", "127.0.0.1:0"), newMachine(t).start("--web", "127.0.0.1:0")
	data := noise(100_000)
	v, root := origin.publish("a.bin", data), ask[api.Status](origin, "status").Web
	if v.Web != root+"/watch/"+v.ID || !strings.HasPrefix(root, "http://127.0.0.1:") || !bytes.Contains(fetch(t, v.Web), []byte("<video")) {
		t.Fatalf("the video is at %q, on %q", v.Web, root)
	}
	if out, _, _ := origin.run("publish", writeFile(t, t.TempDir(), "b.bin", data)); !strings.Contains(out, root+"/watch/") || !strings.Contains(out, "█ ▄▄▄▄▄ █") {
		t.Errorf("publish prints no address and code:\n%s", out)
	}

	pinned := ask[api.Ref](mirror, "pin", v.Link)
	eventually(t, "the pin is whole", func() bool { return mirror.stored() == v.Size })
	origin.kill()
	if !bytes.Equal(fetch(t, strings.Replace(pinned.Web, "/watch/", "/v/", 1)), data) {
		t.Error("the mirror serves other bytes")
	}

	m := newMachine(t)
	m.refuses("--web", "run", "--web", strings.TrimPrefix(ask[api.Status](mirror, "status").Web, "http://"))
	m.refuses("--no-share", "run", "--web", "127.0.0.1:0", "--no-share")
	m.refuses("add --web", "run", "--web-url", "https://video.example")
}

func TestLibraryOffersTheWebAddress(t *testing.T) {
	t.Parallel()
	b, m := newBrowser(t), newMachine(t).start("--web", "127.0.0.1:0")
	v := m.publish("a.bin", noise(100))
	b.open(m.library())
	b.click(".card .web")
	// The corner of a finder pattern is dark, and the margin light.
	b.until(`$("#web").open && $("#web-address").href === "` + v.Web + `" &&
		[4, 3].map((at) => $("#web-code").getContext("2d").getImageData(at, at, 1, 1).data[0]).join() === "0,255"`)
	b.looksRight("library-web")
}
