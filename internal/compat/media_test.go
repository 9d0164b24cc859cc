//go:build slow

package compat

import (
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/tdht-project/tdht/internal/testenv"
)

const topStyle = "[Script Info]\n[V4+ Styles]\nFormat: Name, Alignment\nStyle: Top,8\n[Events]\nFormat: Start, End, Style, Text\nDialogue: 0:00:01.00,0:00:02.00,Top,Sign\n"

// sample copies one of package media's files into a folder of its own.
func sample(t *testing.T, name string) (path string, data []byte) {
	data, err := os.ReadFile(filepath.Join(testenv.Module(t), "internal", "media", "testdata", "tracks", name))
	must(t, err)
	return writeFile(t, t.TempDir(), name, data), data
}

func TestFilesKeepTheIDsThatTheReleaseGives(t *testing.T) {
	t.Parallel()
	released, current := versions(t)
	var paths []string
	for _, name := range []string{"film.mkv", "phone.mp4", "broadcast.ts", "song.mp3", "song.flac", "song.wav", "song.aac", "song.opus"} {
		path, _ := sample(t, name)
		paths = append(paths, path)
	}
	dir := sidecars(t, filepath.Dir(paths[0]), "film")
	writeFile(t, dir, "film.ass", []byte(topStyle))
	writeFile(t, dir, "French.ass", []byte(topStyle))
	writeFile(t, dir, "film.ttml", []byte(`<tt><body><p begin="1s" end="2s">One</p></body></tt>`))
	writeFile(t, dir, "film.tr.mp3", []byte("ID3\x03\x00\x00\x00\x00\x00\x00")) // a dub, which must not take film.tr.srt

	n, ids := released.node(t).start(), map[string]string{}
	for _, path := range paths {
		ids[path] = ask[video](n, "publish", path).ID
		n.do("rm", ids[path]) // or publishing again would keep the id anyway
	}
	n.stop()
	n.version = current
	n.start()
	for _, path := range paths {
		if v := ask[video](n, "publish", path); v.ID != ids[path] {
			t.Errorf("%s is %s, and was %s", v.Name, v.ID, ids[path])
		}
	}
}

func TestTheReleasePlaysAConvertedVideo(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "ffmpeg")
	released, current := versions(t)
	path, data := sample(t, "film.mkv")
	v := ask[struct {
		Link       string
		Renditions []struct{}
	}](current.node(t).start(), "publish", "--convert", path)
	got := request(t, http.MethodGet, ask[playing](released.node(t).start(), "play", v.Link).URL, nil)
	if len(v.Renditions) != 1 || !bytes.Equal(got.body, data) {
		t.Errorf("%d renditions; the release answered %d and %d bytes", len(v.Renditions), got.status, len(got.body))
	}
}
