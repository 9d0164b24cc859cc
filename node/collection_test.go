package node

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
)

// tinyVideo is told for a video by its first bytes, and differs with text.
func tinyVideo(text string) []byte { return []byte("\x00\x00\x01\xba\x44\x00\x04\x00\x04\x01" + text) }

func cue(text string) []byte {
	return []byte("WEBVTT\n\n00:00:01.000 --> 00:00:02.000\n" + text + "\n")
}

// longAgo is before the clock of a test in virtual time, so that no file needs to settle.
var longAgo = time.Date(1999, 1, 1, 0, 0, 0, 0, time.UTC)

func putFile(t testing.TB, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	check(t, os.MkdirAll(filepath.Dir(path), 0o700))
	check(t, os.WriteFile(path, data, 0o600))
	check(t, os.Chtimes(path, longAgo, longAgo))
	return path
}

// folderOf makes a folder named Show, with a video at each path.
func folderOf(t testing.TB, paths ...string) string {
	dir := filepath.Join(t.TempDir(), "Show")
	for _, path := range paths {
		putFile(t, dir, path, tinyVideo(path))
	}
	return dir
}

func expectPaths(t *testing.T, collection Video, want ...string) {
	t.Helper()
	var got []string
	for _, m := range collection.Videos {
		got = append(got, m.Path)
	}
	if !slices.Equal(got, want) {
		t.Fatalf("the collection has %q, want %q", got, want)
	}
}

func TestALaterEpisodeReachesViewersAndMirrors(t *testing.T) {
	for _, private := range []bool{false, true} {
		inTown(t, func(t *testing.T, w *town) {
			origin, viewer, mirror, away := w.node(Config{}).Node, w.node(Config{}).Node, w.node(Config{}).Node, w.node(Config{}).Node
			paths := []string{"S1/e1.mpg", "S1/e2.mpg", "S1/e10.mpg", "S2/e1.mpg", "S2/e2.mpg"}
			dir, o := folderOf(t, paths[:4]...), PublishOptions{Private: private}
			show := sure(origin.PublishFolder(t.Context(), dir, o)).Collection
			expectPaths(t, sure(viewer.Resolve(t.Context(), show.Link)), paths[:4]...)
			if _, err := viewer.Open(t.Context(), show.ID); !errors.Is(err, ErrCollection) {
				t.Errorf("opening a collection: %v", err)
			}
			keyless, _, _ := strings.Cut(show.Link, "#")
			sure(mirror.Pin(t.Context(), keyless))
			sure(away.Pin(t.Context(), show.Link))
			awaitPinned(t, mirror, 2+4)
			awaitPinned(t, away, 2+4)
			check(t, away.Close())
			returning := w.node(Config{}).Node
			sure(returning.Resolve(t.Context(), show.Link))
			check(t, returning.Close())
			time.Sleep(time.Minute)

			added := tinyVideo(paths[4])
			putFile(t, dir, paths[4], added)
			if again := sure(origin.PublishFolder(t.Context(), dir, o)).Collection; again.Link != show.Link {
				t.Fatalf("the link went from %s to %s", show.Link, again.Link)
			}
			returning = w.node(returning.cfg).Node
			expectPaths(t, sure(returning.Resolve(t.Context(), show.Link)), paths...)
			check(t, returning.Close())
			time.Sleep(time.Second)
			expectPaths(t, sure(viewer.Resolve(t.Context(), show.Link)), paths...)
			awaitPinned(t, mirror, 2+5)
			awaitPinned(t, w.node(away.cfg).Node, 2+5)

			check(t, origin.Close())
			check(t, viewer.Close())
			late, link := w.node(Config{}).Node, sure(mirror.Video(show.ID)).Link+strings.TrimPrefix(show.Link, keyless)
			got := sure(late.Resolve(t.Context(), link))
			expectPaths(t, got, paths...)
			readAt(t, late, got.Videos[4].ID, 0, added)
			if fourth := sure(late.Describe(t.Context(), got.Videos[3].ID)); fourth.Collection != show.ID || !strings.Contains(fourth.Next, got.Videos[4].ID) {
				t.Errorf("the fourth is in %q, and before %q", fourth.Collection, fourth.Next)
			}
			if last := sure(late.Video(got.Videos[4].ID)); last.Next != "" {
				t.Errorf("the last is followed by %s", last.Next)
			}
		})
	}
}

func TestPublishingAFolderAgainHashesOnlyWhatChanged(t *testing.T) {
	for _, o := range []PublishOptions{{}, {Copy: true}, {Private: true}} {
		n, dir := testNode(t, Config{Offline: true}), folderOf(t, "1.mpg", "2.mpg")
		first := sure(n.PublishFolder(t.Context(), dir, o))
		n = restarted(t, n)
		putFile(t, dir, "1.en.vtt", cue("Hi"))
		o.Progress = func(int64, int64) { t.Errorf("with %+v a file was hashed again", o) }
		second := sure(n.PublishFolder(t.Context(), dir, o))
		if second.Collection.ID != first.Collection.ID || second.Videos[0].ID != first.Videos[0].ID || len(second.Videos[0].Subtitles) != 1 {
			t.Fatalf("first %+v\nthen %+v", first, second)
		}
		check(t, os.Chtimes(putFile(t, dir, "2.mpg", tinyVideo("2.MPG")), longAgo, longAgo.Add(time.Second)))
		o.Progress = nil
		third := sure(n.PublishFolder(t.Context(), dir, o)).Collection
		if expectPaths(t, third, "1.mpg", "2.mpg"); third.Videos[1].ID == first.Videos[1].ID {
			t.Error("an edited file was taken for the old one")
		}
	}
}

func TestWhichFolderHasWhichLink(t *testing.T) {
	n := testNode(t, Config{Offline: true})
	publish := func(dir string) Video { return sure(n.PublishFolder(t.Context(), dir, PublishOptions{})).Collection }
	dir := folderOf(t, "1.mpg", "2.mpg")
	show := publish(dir)
	if twin := publish(folderOf(t, "1.mpg", "2.mpg", "secret.mpg")); twin.ID == show.ID {
		t.Error("another folder of that name took over the link")
	} else {
		check(t, n.Remove(twin.ID))
		expectStored(t, n, 2+2, 2)
	}
	if sure(n.PublishFolder(t.Context(), dir, PublishOptions{Private: true})).Collection.ID == show.ID {
		t.Error("the private folder has the public one's link")
	}
	moved := filepath.Join(t.TempDir(), "Show")
	check(t, os.Rename(dir, moved))
	if publish(folderOf(t, "1.mpg", "other.mpg")).ID == show.ID {
		t.Error("one video in common took over the link")
	}
	if publish(moved).ID != show.ID {
		t.Error("a moved folder lost its link")
	}
	check(t, os.RemoveAll(moved))
	putFile(t, moved, "3.mpg", tinyVideo("3"))
	now := publish(moved)
	if expectPaths(t, now, "3.mpg"); now.ID != show.ID {
		t.Error("a folder with all new videos lost its link")
	}
}

func TestWhatStaysInACollection(t *testing.T) {
	n, dir := testNode(t, Config{Offline: true}), folderOf(t, "a.mpg", "b.mpg", "c.mpg", "extras/x.mpg", "extras/y.mpg")
	publish := func(o PublishOptions) Folder { return sure(n.PublishFolder(t.Context(), dir, o)) }
	f := publish(PublishOptions{Title: "My show"})
	if expectPaths(t, f.Collection, "a.mpg", "b.mpg", "c.mpg"); len(f.Skipped) != 1 || !strings.Contains(f.Skipped[0].Reason, "2 videos") {
		t.Errorf("skipped %+v", f.Skipped)
	}
	publish(PublishOptions{Recursive: true, Copy: true})
	check(t, os.Remove(filepath.Join(dir, "a.mpg")))
	check(t, os.Rename(filepath.Join(dir, "c.mpg"), filepath.Join(dir, "d.mpg")))
	show := publish(PublishOptions{}).Collection
	if expectPaths(t, show, "a.mpg", "b.mpg", "d.mpg", "extras/x.mpg", "extras/y.mpg"); show.Title != "My show" {
		t.Errorf("the title is %q", show.Title)
	}

	check(t, n.Remove(show.Videos[4].ID))
	expectPaths(t, sure(n.Video(show.ID)), "a.mpg", "b.mpg", "d.mpg", "extras/x.mpg")
	if last := storedVideo(t, n, Video{ID: show.Videos[3].ID}).Listing(); last.Sequel || len(last.Related) != 3 {
		t.Errorf("the last episode's listing is %+v", last)
	}
	for _, m := range show.Videos[:4] {
		check(t, n.Remove(m.ID))
	}
	if left := n.Collections(); len(left) > 0 {
		t.Errorf("an empty collection stays: %+v", left)
	}
}

func TestAFileInTwoSubfoldersPlaysOnce(t *testing.T) {
	n, dir := testNode(t, Config{Offline: true}), folderOf(t, "1/b.mpg", "2/c.mpg")
	putFile(t, dir, "1/a.mpg", tinyVideo("intro"))
	putFile(t, dir, "2/a.mpg", tinyVideo("intro"))
	show := sure(n.PublishFolder(t.Context(), dir, PublishOptions{})).Collection
	expectPaths(t, show, "1/a.mpg", "1/b.mpg", "2/a.mpg", "2/c.mpg")
	if next := sure(n.Video(show.Videos[1].ID)).Next; !strings.Contains(next, show.Videos[3].ID) {
		t.Errorf("after 1/b.mpg comes %s", next)
	}
}

func TestAPinLetsGoOfWhatLeavesACollection(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		origin, mirror, small := w.node(Config{}).Node, w.node(Config{}).Node, w.node(Config{CacheSize: 1 << 20}).Node
		dir := folderOf(t, "1.mpg", "2.mpg")
		putFile(t, dir, "3.mpg", append(tinyVideo("3"), noise(1, 1<<20)...))
		show := sure(origin.PublishFolder(t.Context(), dir, PublishOptions{})).Collection
		if _, err := small.Pin(t.Context(), show.Link); err == nil || !strings.Contains(err.Error(), "no room") {
			t.Errorf("pinning more than fits: %v", err)
		}
		expectStored(t, small, 0, 0)

		sure(mirror.Pin(t.Context(), show.Link))
		awaitPinned(t, mirror, 2+3)
		if err := mirror.Unpin(show.Videos[0].ID); err == nil {
			t.Error("a video of a pinned collection was let go")
		}
		check(t, origin.Remove(show.Videos[0].ID))
		soon(t, "the video is unpinned", func() bool { return sure(mirror.Video(show.Videos[0].ID)).State == StateCached })
	})
}

func TestPublishingAgainChangesSubtitlesUnderTheOldLink(t *testing.T) {
	for _, o := range []PublishOptions{{}, {Private: true}} {
		onWAN(t, func(t *testing.T, add func(Config) wanNode) {
			origin, viewer, dir := add(Config{}).Node, add(Config{}).Node, folderOf(t, "a.mpg")
			path, english := filepath.Join(dir, "a.mpg"), putFile(t, dir, "a.en.vtt", cue("one"))
			first := sure(origin.Publish(t.Context(), path, o))
			expect := func(stored int, want ...string) {
				t.Helper()
				if v := sure(origin.Publish(t.Context(), path, o)); v.Link != first.Link {
					t.Fatalf("the link went from %s to %s", first.Link, v.Link)
				}
				expectStored(t, origin, stored, 1)
				time.Sleep(time.Second)
				var got []string
				for _, s := range sure(viewer.Resolve(t.Context(), first.Link)).Subtitles {
					data, _, err := viewer.Attachment(t.Context(), first.Link, s.Name)
					check(t, err)
					got = append(got, s.Language+" "+strings.Fields(string(data))[4])
				}
				if !slices.Equal(got, want) {
					t.Fatalf("the viewer has %q, want %q", got, want)
				}
			}
			expect(1, "en one")
			french := putFile(t, dir, "a.fr.vtt", cue("un"))
			expect(2, "en one", "fr un")
			putFile(t, dir, "a.en.vtt", cue("two"))
			expect(3, "en two", "fr un")
			check(t, errors.Join(os.Remove(english), os.Remove(french)))
			o.Copy = true // whose files are free to go
			expect(3, "en two", "fr un")
			o.Copy = false
			expect(1)
			putFile(t, dir, "a.en.vtt", cue("one"))
			expect(1, "en one")
		})
	}
}

// BenchmarkFolder publishes a folder of tiny videos, and then again. The time for each should
// hardly grow with their number.
func BenchmarkFolder(b *testing.B) {
	for _, count := range []int{100, 1000, manifest.MaxMembers} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			var paths []string
			for i := range count {
				paths = append(paths, fmt.Sprintf("%d.mpg", i))
			}
			dir := folderOf(b, paths...)
			for b.Loop() {
				n := testNode(b, Config{Offline: true})
				for _, unit := range []string{"ms/video", "ms/video-again"} {
					took := timed(func() { sure(n.PublishFolder(b.Context(), dir, PublishOptions{})) })
					b.ReportMetric(took.Seconds()*1000/float64(count), unit)
				}
			}
		})
	}
}
