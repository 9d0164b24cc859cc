package main

import (
	"bytes"
	"encoding/binary"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/clip"
)

const secretWord = "hushhush"

// secretFilm writes a film with a subtitle. Their names and contents all have secretWord.
func secretFilm(t *testing.T, dir, name string) (path string, data []byte) {
	filler := bytes.Repeat([]byte(secretWord+name), 2000)
	data = slices.Concat(clip.MP4, binary.BigEndian.AppendUint32(nil, uint32(8+len(filler))), []byte("free"), filler)
	writeFile(t, dir, secretWord+name+".en.vtt", []byte("WEBVTT\n\n00:00.000 --> 00:09.000\n"+secretWord+"\n"))
	return writeFile(t, dir, secretWord+name+".mp4", data), data
}

// wholeAnswer returns a status, and the headers and body that came with it.
func wholeAnswer(t *testing.T, url string) (int, string) {
	t.Helper()
	resp, err := http.Get(url)
	must(t, err)
	defer resp.Body.Close()
	var text strings.Builder
	must(t, resp.Header.Write(&text))
	_, _ = io.Copy(&text, resp.Body)
	return resp.StatusCode, text.String()
}

// logged starts a node that logs all it can to the file that it returns.
func (m *machine) logged(flags ...string) string {
	log, err := os.Create(filepath.Join(m.t.TempDir(), "log"))
	must(m.t, err)
	m.t.Cleanup(func() { _ = log.Close() })
	m.log = log
	m.start(append(flags, "--log-level", "debug")...)
	return log.Name()
}

func TestAPrivateLinkThroughTheCommands(t *testing.T) {
	t.Parallel()
	origin, mirror, viewer := newMachine(t), newMachine(t), newMachine(t)
	logs := []string{origin.logged("--web", "127.0.0.1:0"), mirror.logged("--web", "127.0.0.1:0"), viewer.logged()}
	path, data := secretFilm(t, t.TempDir(), "a")
	v := ask[api.Video](origin, "publish", path, "--private")
	keyless, key, _ := strings.Cut(v.Link, "#")
	if !v.Private || key == "" || !strings.HasSuffix(v.Web, "/watch/"+v.ID+"#"+key) {
		t.Fatalf("published %+v", v)
	}

	pinned := ask[api.Ref](mirror, "pin", keyless)
	if !pinned.Locked || strings.Contains(pinned.Web, "#") {
		t.Errorf("pinned %+v", pinned)
	}
	eventually(t, "the mirror is whole", func() bool { return mirror.stored() == v.Size })
	if out, _, _ := mirror.run("ls"); !strings.Contains(out, "no key") {
		t.Errorf("the mirror lists %q", out)
	}
	for _, m := range []*machine{mirror, viewer} {
		m.refuses("key is missing", "play", keyless)
		m.refuses("key is missing", "get", keyless, "-o", t.TempDir())
	}
	viewer.refuses("key is wrong: it is cut short", "play", v.Link[:len(v.Link)-9])
	viewer.refuses("key is wrong: it is mistyped", "get", keyless+"#"+strings.Repeat("a", len(key)))

	playing, out := ask[api.Playing](viewer, "play", "see "+v.Link+"!"), t.TempDir()
	if !bytes.Equal(fetch(t, playing.URL), data) || !bytes.Contains(fetch(t, playing.Subtitles[0]), []byte(secretWord)) ||
		!bytes.Contains(fetch(t, playing.Playlist), []byte(playing.URL)) {
		t.Errorf("%+v does not play", playing)
	}
	checkFile(t, ask[struct{ Path string }](viewer, "get", v.Link, "-o", out).Path, data)
	if got := names(t, out); len(got) != 2 {
		t.Errorf("saved %q", got)
	}

	// Two of these nodes have the key, and the request comes from their own machine.
	_, ref, _ := strings.Cut(playing.URL, "/v/")
	ref, _, _ = strings.Cut(ref, "/")
	site := func(address string) string { root, _, _ := strings.Cut(address, "/watch/"); return root }
	for _, root := range []string{site(v.Web), site(pinned.Web), origin.ready.HTTP, viewer.ready.HTTP} {
		for route, want := range map[string]int{
			"/v/" + v.ID: 403, "/v/" + v.ID + "/" + v.Subtitles[0]: 403, "/v/" + v.ID + "." + key[:32]: 403, "/playlist/" + v.ID + ".m3u": 403,
			"/info/" + v.ID: 200, "/info/" + ref: 200, "/sealed/" + v.ID: 200, "/sealed/" + v.ID + "/0": 200, "/watch/" + v.ID: 200, "/metrics": 0,
		} {
			status, text := wholeAnswer(t, root+route)
			if want != 0 && status != want || strings.Contains(text, secretWord) || strings.Contains(text, key) {
				t.Errorf("%s gives %d: %.300q", root+route, status, text)
			}
		}
	}
	for _, log := range logs {
		if text, _ := os.ReadFile(log); len(text) == 0 || bytes.Contains(text, []byte(key[:len(key)-9])) {
			t.Errorf("%s has the key, or is empty", log)
		}
	}
}

func TestAPrivateFolderHasOneLink(t *testing.T) {
	t.Parallel()
	origin, mirror, dir := newMachine(t).start(), newMachine(t).start(), filepath.Join(t.TempDir(), secretWord)
	must(t, os.Mkdir(dir, 0o700))
	_, first := secretFilm(t, dir, "1")
	folder := ask[api.Videos](origin, "publish", dir, "--private")
	link := folder.Collection.Link
	keyless, _, _ := strings.Cut(link, "#")
	ask[api.Ref](mirror, "pin", keyless)

	_, second := secretFilm(t, dir, "2")
	if again := ask[api.Videos](origin, "publish", dir, "--private"); again.Collection.ID != folder.Collection.ID {
		t.Fatal("the folder has another link")
	}
	eventually(t, "the mirror follows", func() bool { return mirror.stored() == int64(len(first)+len(second)) })
	mirror.refuses("key is missing", "play", keyless)
	must(t, filepath.WalkDir(mirror.dir, func(path string, _ os.DirEntry, _ error) error {
		if data, _ := os.ReadFile(path); bytes.Contains(data, []byte(secretWord)) {
			t.Errorf("%s is not encrypted", path)
		}
		return nil
	}))

	// One video's link opens no other.
	guest := newMachine(t).start()
	playing := ask[api.Playing](guest, "play", folder.Videos[0].Link)
	_, ref, _ := strings.Cut(playing.Playlist, "/playlist/")
	if list := string(fetch(t, origin.ready.HTTP+"/playlist/"+ref)); strings.Count(list, "/v/") != 1 || len(ask[api.Videos](guest, "ls").Videos) != 1 {
		t.Errorf("its playlist is %q", list)
	}

	out := t.TempDir()
	ask[struct{}](newMachine(t).start(), "get", link, "-o", out)
	checkFile(t, filepath.Join(out, secretWord+"2.mp4"), second)

	// The key turns what a mirror holds into a library.
	origin.kill()
	if got := ask[api.Playing](mirror, "play", link); len(got.Videos) != 2 || !bytes.Equal(fetch(t, got.Videos[1].URL), second) {
		t.Errorf("the mirror plays %+v", got)
	}
}
