package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/clip"
)

// episode is the clip with a box at its end that makes it differ with name.
func episode(name string) []byte {
	return slices.Concat(clip.MP4, []byte{0, 0, 0, byte(8 + len(name))}, []byte("free"+name))
}

// writeTree writes a subtitle or an episode at each path below dir, and returns dir.
func writeTree(t *testing.T, dir string, paths ...string) string {
	t.Helper()
	for _, path := range paths {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, path)), 0o700))
		if filepath.Ext(path) == ".srt" {
			writeFile(t, dir, path, []byte("1\n00:00:00,000 --> 00:00:05,000\nfrom "+path+"\n"))
		} else {
			writeFile(t, dir, path, episode(path))
		}
	}
	return dir
}

type savedTree struct {
	Path   string
	Videos []struct {
		Path      string
		Subtitles []string
	}
}

func TestAShowHasOneLink(t *testing.T) {
	t.Parallel()
	episodes := []string{"Season 1/Show.S01E01.mp4", "Season 1/Show.S01E02.mp4", "Season 1/Show.S01E03.mp4", "Season 2/Show.S02E01.mp4", "Season 2/Show.S02E02.mp4"}
	subtitles := []string{"Season 1/Subs/Show.S01E01.en.srt", "Season 1/Subs/Show.S01E02/2_English.srt"}
	dir := writeTree(t, filepath.Join(t.TempDir(), "Show"), slices.Concat(episodes[:4], subtitles)...)
	origin, viewer, mirror := newMachine(t).start(), newMachine(t).start(), newMachine(t).start()
	published := ask[api.Videos](origin, "publish", dir)
	if len(published.Videos) != 4 || len(published.Skipped) > 0 || published.Collection == nil {
		t.Fatalf("published %+v", published)
	}
	link, out := published.Collection.Link, filepath.Join(t.TempDir(), "saved")
	expect := func(m *machine, link string, count int) {
		t.Helper()
		playing, saved := ask[api.Playing](m, "play", link).Videos, ask[savedTree](m, "get", link, "-o", out).Videos
		if len(playing) != count || len(saved) != count {
			t.Fatalf("%d videos play and %d are saved, want %d", len(playing), len(saved), count)
		}
		for i, path := range episodes[:count] {
			checkFile(t, filepath.Join(out, path), episode(path))
			if !bytes.Equal(fetch(t, playing[i].URL), episode(path)) || saved[i].Path != filepath.Join(out, path) {
				t.Errorf("%s plays as %s, and is saved as %s", path, playing[i].URL, saved[i].Path)
			}
			if want := min(max(len(subtitles)-i, 0), 1); len(playing[i].Subtitles) != want || len(saved[i].Subtitles) != want {
				t.Errorf("%s plays with %q, and is saved with %q", path, playing[i].Subtitles, saved[i].Subtitles)
			} else if want == 1 {
				text := fetch(t, playing[i].Subtitles[0])
				if checkFile(t, saved[i].Subtitles[0], text); !bytes.Contains(text, []byte(subtitles[i])) {
					t.Errorf("%s has the subtitle %q", path, text)
				}
			}
		}
	}
	expect(viewer, link, 4)
	if pinned := ask[api.Ref](mirror, "pin", link); len(pinned.Videos) != 4 {
		t.Errorf("pinned %+v", pinned)
	}

	text, _, _ := origin.run("publish", writeTree(t, dir, episodes[4]))
	if !strings.Contains(text, "One link for all of Show (5 videos") || !strings.Contains(text, "tdht-node play "+link) {
		t.Errorf("publish says:\n%s", text)
	}
	expect(viewer, link, 5)
	eventually(t, "the mirror has the fifth episode", func() bool {
		held := ask[api.Videos](mirror, "ls").Collections[0]
		return len(held.Videos) == 5 && held.StoredBytes == held.Size
	})
	if text, _, _ := mirror.run("ls"); !strings.Contains(text, "  Show (5 videos)\n") || !strings.HasSuffix(text, "    Show.S02E02\n") {
		t.Errorf("ls says:\n%s", text)
	}
	origin.kill()
	viewer.kill()
	must(t, os.RemoveAll(out))
	expect(newMachine(t).start(), ask[api.Videos](mirror, "ls").Collections[0].Link, 5)
}

func TestGetKeepsATreeInItsFolderAndReplacesNothing(t *testing.T) {
	skipOnWindows(t)
	t.Parallel()
	m, out, outside := newMachine(t).start(), t.TempDir(), t.TempDir()
	// The first two get one name, as names that differ in case do on some disks.
	paths := []string{`a\b.mp4`, "a_b.mp4", "file/c.mp4", "link/d.mp4", "mine.mp4"}
	dir := writeTree(t, t.TempDir(), paths...)
	if _, said, _ := m.run("publish", dir); !strings.Contains(said, "skipped link: a folder with 1 video; --recursive enters it") {
		t.Errorf("publish says %q", said)
	}
	link := ask[api.Videos](m, "publish", dir, "--recursive").Collection.Link
	must(t, os.Symlink(outside, filepath.Join(out, "link")))
	writeFile(t, out, "file", []byte("mine"))
	writeFile(t, out, "mine.mp4", []byte("mine"))
	for range 2 {
		ask[savedTree](m, "get", link, "-o", out)
		for i, saved := range []string{"a_b.mp4", "a_b (2).mp4", "file (2)/c.mp4", "link (2)/d.mp4", "mine (2).mp4"} {
			checkFile(t, filepath.Join(out, saved), episode(paths[i]))
		}
		if checkFile(t, filepath.Join(out, "mine.mp4"), []byte("mine")); len(names(t, out)) != 8 || len(names(t, outside)) > 0 {
			t.Errorf("the folder has %q, and outside it are %q", names(t, out), names(t, outside))
		}
	}
	m.refuses("give -o a folder", "get", link, "-o", filepath.Join(out, "file"))

	ask[api.Blocked](m, "block", ask[api.Playing](m, "play", link).Videos[0].ID)
	m.refuses("saved only 4 of 5 videos", "get", link, "-o", t.TempDir())
}
