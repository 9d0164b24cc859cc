package node

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
)

func subtitlePart(name, text string) newPart {
	return newPart{Part: manifest.Part{Role: manifest.Subtitle, Name: name, ContentType: "text/vtt", Language: "en"}, data: []byte(text)}
}

func renditionPart(t *testing.T, data []byte) newPart {
	path := filepath.Join(t.TempDir(), "temporary")
	check(t, os.WriteFile(path, data, 0o600))
	return newPart{path: path, Part: manifest.Part{
		Role: manifest.Rendition, Name: "360p.mp4", ContentType: "video/mp4", Bitrate: 1000,
		Tracks: []manifest.Track{{Kind: manifest.VideoTrack, Codec: "avc1.64001e", Width: 640, Height: 360}},
	}}
}

func addParts(t *testing.T, n *Node, v Video, parts ...newPart) Video {
	t.Helper()
	check(t, n.editor.putParts(t.Context(), storedVideo(t, n, v), parts, nil))
	return sure(n.Video(v.ID))
}

func expectAttachment(t *testing.T, n *Node, link, name, want string) {
	t.Helper()
	if got, _, err := n.Attachment(t.Context(), link, name); err != nil || string(got) != want {
		t.Fatalf("%s is %q (%v), want %q", name, got, err, want)
	}
}

// expectStored checks how many videos the store has, and how many of them are listed.
func expectStored(t *testing.T, n *Node, stored, listed int) {
	t.Helper()
	if s, l := len(n.store.Videos()), len(n.Videos()); s != stored || l != listed {
		t.Fatalf("%d videos are stored and %d listed, want %d and %d", s, l, stored, listed)
	}
}

// awaitPinned waits until n stores count videos, each pinned and whole.
func awaitPinned(t *testing.T, n *Node, count int) {
	t.Helper()
	soon(t, "everything is pinned", func() bool {
		videos := n.store.Videos()
		for _, v := range videos {
			if State(v.State()) != StatePinned || !v.Complete() {
				return false
			}
		}
		return len(videos) == count
	})
}

func TestPartsComeAndGoWithTheirOwner(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, viewer := add(Config{}).Node, add(Config{}).Node
		v, _ := publishNoise(t, origin, 1, 50_000, time.Second)
		small := noise(2, 20_000)
		addParts(t, origin, v, subtitlePart("en.vtt", "one"), renditionPart(t, small))
		expectStored(t, origin, 3, 1)

		got := sure(viewer.Resolve(t.Context(), v.Link))
		if len(got.Renditions) != 1 || got.Renditions[0].Height != 360 || got.Renditions[0].Bitrate != 8000 {
			t.Fatalf("renditions: %+v", got.Renditions)
		}
		if parent, err := viewer.Parent(got.Renditions[0].ID); err != nil || parent.ID != v.ID {
			t.Fatalf("the rendition's parent is %s: %v", parent.ID, err)
		}
		if took := timed(func() { expectAttachment(t, viewer, v.ID, "en.vtt", "one") }); took > 500*time.Millisecond {
			t.Errorf("the subtitle took %v", took)
		}
		readAt(t, viewer, got.Renditions[0].ID, 0, small)
		expectStored(t, viewer, 3, 1)

		addParts(t, origin, v, subtitlePart("en.vtt", "two"))
		expectStored(t, origin, 3, 1)
		time.Sleep(time.Second)
		expectAttachment(t, viewer, v.ID, "en.vtt", "two")

		for _, n := range []*Node{origin, viewer} {
			check(t, n.Remove(v.ID))
			expectStored(t, n, 0, 0)
		}
	})
}

func TestAWatchedVideosSubtitlesOutliveTheOrigin(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, viewer := add(Config{}).Node, add(Config{}).Node
		v, data := publishNoise(t, origin, 1, 50_000, time.Second)
		addParts(t, origin, v, subtitlePart("en.vtt", "one"))
		readAt(t, viewer, v.Link, 0, data)
		time.Sleep(3 * time.Second)
		check(t, origin.Close())
		expectAttachment(t, viewer, v.ID, "en.vtt", "one")
	})
}

func TestAPinFollowsPartsAcrossRestarts(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		origin, mirror := w.node(Config{}).Node, w.node(Config{}).Node
		v, _ := publishNoise(t, origin, 1, 50_000, time.Second)
		addParts(t, origin, v, subtitlePart("en.vtt", "one"))
		sure(mirror.Pin(t.Context(), v.Link))
		awaitPinned(t, mirror, 2)
		nameMirrors(t, origin, v.ID, mirror)

		v = addParts(t, origin, v, renditionPart(t, noise(2, 20_000)))
		awaitPinned(t, mirror, 3)
		if !sure(mirror.Video(v.Renditions[0].ID)).Mirror {
			t.Error("the video's mirror is not the rendition's")
		}

		check(t, mirror.Close())
		addParts(t, origin, v, subtitlePart("en.vtt", "two"), subtitlePart("fr.vtt", "deux"))
		mirror = w.node(mirror.cfg).Node
		awaitPinned(t, mirror, 4)
		check(t, origin.Close())
		expectAttachment(t, mirror, v.ID, "en.vtt", "two")
		expectStored(t, mirror, 4, 1)

		check(t, mirror.Unpin(v.ID))
		for _, part := range mirror.store.Videos() {
			if State(part.State()) == StatePinned {
				t.Errorf("%s is still pinned", part.Manifest().Name)
			}
		}
	})
}

func TestANewListingKeepsTheOtherFields(t *testing.T) {
	n := testNode(t, Config{Offline: true})
	v, path := publishFrom(t, n, noise(1, 5000), false)
	other, _ := publishNoise(t, n, 2, 5000, time.Second)
	stored := storedVideo(t, n, v)
	check(t, n.editor.putParts(t.Context(), stored, []newPart{renditionPart(t, noise(3, 100))}, func(l *manifest.Listing) {
		l.Tracks = []manifest.Track{{Kind: manifest.AudioTrack, Codec: "ac-3", Language: "de", Channels: 6, Default: true}}
		l.Chapters = []manifest.Chapter{{Start: unit.Second, Title: "One"}}
	}))
	want := sure(n.Video(v.ID))
	sure(n.Relate(v.ID, other.ID))
	sure(n.Mirror(t.Context(), v.ID, "/ip4/127.0.0.1/tcp/1/p2p/"+testNode(t, Config{Offline: true}).PeerID()))
	sure(n.Publish(t.Context(), path, PublishOptions{Title: "New", Duration: v.Duration}))
	got := sure(restarted(t, n).Video(v.ID))
	if !slices.Equal(got.Codecs, []string{"ac-3"}) || !slices.Equal(got.Tracks, want.Tracks) || !slices.Equal(got.Chapters, []Chapter{{time.Second, "One"}}) ||
		!reflect.DeepEqual(got.Renditions, want.Renditions) || got.Title != "New" || len(got.Related) != 1 || len(got.Mirrors) != 1 {
		t.Fatalf("got %+v\nwant the details of %+v", got, want)
	}
}

func TestABlockedVideosPartsAreNotServed(t *testing.T) {
	n := testNode(t, Config{Offline: true})
	v, _ := publishFrom(t, n, noise(1, 5000), true)
	small := noise(2, 100)
	rendition := addParts(t, n, v, renditionPart(t, small)).Renditions[0].ID
	sure(n.Block(v.ID))
	n = restarted(t, n)
	if _, err := n.Open(t.Context(), rendition); !errors.Is(err, ErrBlocked) {
		t.Fatalf("opening the rendition: %v", err)
	}
	sure(n.Unblock(v.ID))
	readAt(t, n, rendition, 0, small)
}

func TestAPartThatWasNeverListedGoesAtTheNextStart(t *testing.T) {
	n := testNode(t, Config{Offline: true})
	v, _ := publishFrom(t, n, noise(1, 5000), false)
	sure(n.editor.publishPart(t.Context(), storedVideo(t, n, v), subtitlePart("en.vtt", "one")))
	expectStored(t, n, 2, 1)
	expectStored(t, restarted(t, n), 1, 1)
}

func TestAListingCannotClaimAnotherVideo(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		stranger, n := add(Config{}).Node, add(Config{}).Node
		own, _ := publishNoise(t, n, 1, 5000, time.Second)
		v, _ := publishNoise(t, stranger, 2, 5000, time.Second)
		check(t, stranger.editor.editListing(storedVideo(t, stranger, v), func(l *manifest.Listing) {
			l.Parts = []manifest.Part{{ID: storedVideo(t, n, own).Manifest().ID, Role: manifest.Subtitle, Name: "en.vtt"}}
		}))
		if data, _, err := n.Attachment(t.Context(), v.Link, "en.vtt"); err == nil {
			t.Errorf("served %d bytes of another video", len(data))
		}
		if _, err := n.Parent(own.ID); !errors.Is(err, ErrUnknown) {
			t.Errorf("Parent: %v", err)
		}
		check(t, n.Remove(v.ID))
		expectStored(t, n, 1, 1)
	})
}
