//go:build slow

package compat

import (
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tdht-project/tdht/internal/clip"
	"github.com/tdht-project/tdht/internal/testenv"
)

func TestTheReleasePlaysAVideoWithRenditionsInACollection(t *testing.T) {
	t.Parallel()
	ffmpeg := testenv.Tool(t, "ffmpeg")
	released, current := versions(t)
	dir := sidecars(t, t.TempDir(), "1")
	must(t, runIn(dir, ffmpeg, "-nostdin", "-i", writeFile(t, dir, "2.mp4", clip.MP4), "-t", "2", "-c", "copy", "1.ts"))
	data, err := os.ReadFile(filepath.Join(dir, "1.ts"))
	must(t, err)
	type episode struct {
		video
		Renditions []struct{ ID string }
	}
	origin := current.node(t).start()
	folder := ask[struct {
		Videos     []episode
		Collection video
	}](origin, "publish", dir, "--convert")
	f := film{video: folder.Videos[0].video, data: data}
	if len(folder.Videos[0].Renditions) == 0 {
		t.Fatalf("no rendition was made: %+v", folder)
	}
	writeFile(t, dir, "1.en.srt", []byte("1\n00:00:01,000 --> 00:00:02,000\nadded later\n"))
	origin.do("publish", dir)

	old := released.node(t).start()
	old.watch(f.Link, f)
	old.read(folder.Videos[1].Link, clip.MP4)
	if note := request(t, http.MethodGet, ask[playing](old, "play", folder.Collection.Link).URL, nil).body; !bytes.Contains(note, []byte("newer version")) {
		t.Errorf("the collection's link gives %.200q", note)
	}
	if related := old.videos()[folder.Collection.ID].Related; !slices.Equal(related, []string{f.ID, folder.Videos[1].ID}) {
		t.Errorf("the collection is related to %q", related)
	}

	// It passes on the fields that it does not know.
	origin.stop()
	all := ask[struct{ Videos []video }](old, "ls", "--links").Videos
	viewer := current.node(t).start()
	viewer.read(all[slices.IndexFunc(all, func(v video) bool { return v.ID == f.ID })].Link, data)
	held := ask[struct{ Videos []episode }](viewer, "ls").Videos
	if got := held[slices.IndexFunc(held, func(v episode) bool { return v.ID == f.ID })]; !slices.Equal(got.Renditions, folder.Videos[0].Renditions) {
		t.Errorf("a viewer learnt of %+v", got)
	}
}
