package node

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"
)

// pinWhole pins a video, and waits in virtual time until it is all there.
func pinWhole(t *testing.T, n *Node, v Video) {
	t.Helper()
	for held, err := n.Pin(t.Context(), v.Link); held.StoredBytes < v.Size; held, err = n.Video(v.ID) {
		if err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Second)
	}
}

func nameMirrors(t *testing.T, origin *Node, id string, mirrors ...*Node) Video {
	t.Helper()
	var addrs []string
	for _, m := range mirrors {
		addrs = append(addrs, m.Addrs()...)
	}
	v, err := origin.Mirror(t.Context(), id, addrs...)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestMirrorTellsEachMirrorAndSaysWhichCannotSeed(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		w.noDHT = true
		origin, ready, partial, empty, gone := w.node(Config{}), w.node(Config{}), w.node(Config{ReadAhead: 10 * time.Second}), w.node(Config{}), w.node(Config{})
		v := w.publish(origin, 1, 1)[0]
		pinWhole(t, ready.Node, v.Video)
		readAt(t, partial.Node, v.Link, 0, v.data[:100])
		time.Sleep(5 * time.Minute) // Their streams to the origin close.
		gone.host.Freeze(true)

		got := nameMirrors(t, origin.Node, v.ID, ready.Node, partial.Node, empty.Node, gone.Node)
		want := []string{partial.PeerID() + " has ", empty.PeerID() + " does not have", gone.PeerID() + " does not answer"}
		if !slices.EqualFunc(got.Warnings, want, strings.Contains) {
			t.Errorf("warnings: %q", got.Warnings)
		}
		if held, err := ready.Video(v.ID); err != nil || !held.Mirror || !slices.Equal(held.Mirrors, got.Mirrors) || len(got.Mirrors) != 4 || got.Mirror {
			t.Errorf("the origin has %+v, and the mirror %+v (%v)", got, held, err)
		}
		time.Sleep(time.Minute)
		w.expect(partial, []short{v}, "partial")
		w.expect(empty, []short{v}, "-")

		nameMirrors(t, origin.Node, v.ID)
		time.Sleep(20 * time.Minute)
		if held, _ := ready.Video(v.ID); held.Mirror || len(held.Mirrors) > 0 {
			t.Errorf("after the list was cleared, the mirror has %+v", held)
		}
	})
}

func TestLinksNameMirrorsAndWorkWithoutTheOrigin(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		w.noDHT = true
		origin, viewer := w.node(Config{}), w.node(Config{})
		a, b, c, d := w.node(Config{}), w.node(Config{}), w.node(Config{}), w.node(Config{})
		v := w.publish(origin, 1, 1)[0]
		pinWhole(t, b.Node, v.Video)
		nameMirrors(t, origin.Node, v.ID, a.Node, b.Node, c.Node, d.Node)
		w.watch(viewer, v) // by the link from before
		var links []string
		for n, want := range map[*resident][]*resident{origin: {origin, a, b, c}, viewer: {origin, a, b, viewer}, b: {origin, a, c, b}} {
			link, peers := namedBy(t, n.Node, v.ID)
			if !slices.EqualFunc(peers, want, func(id string, r *resident) bool { return id == r.PeerID() }) {
				t.Errorf("the link of %s names %v", n.PeerID(), peers)
			}
			links = append(links, link)
		}
		if err := errors.Join(origin.Close(), viewer.Close()); err != nil {
			t.Fatal(err)
		}
		for _, link := range links {
			readAt(t, w.node(Config{NoShare: true}).Node, link, 0, v.data)
		}
	})
}

func TestMirrorRefusesBadInputAndKeepsTheList(t *testing.T) {
	inTown(t, func(t *testing.T, w *town) {
		origin, mirror, blocked := w.node(Config{}), w.node(Config{}), w.node(Config{})
		videos := w.publish(origin, 1, 2)
		v, suffix := videos[0], "/p2p/"+mirror.PeerID()
		pinWhole(t, mirror.Node, v.Video)
		nameMirrors(t, origin.Node, v.ID, mirror.Node)
		if _, err := origin.Block(blocked.PeerID()); err != nil {
			t.Fatal(err)
		}
		for addr, want := range map[string]string{
			mirror.PeerID():                  "not an address",
			suffix:                           "not an address",
			"/ip4/127.0.0.1/tcp/1":           "not an address",
			"/ip4/0.0.0.0/tcp/1" + suffix:    "cannot dial",
			"/ip4/127.0.0.1/tcp/0" + suffix:  "cannot dial",
			"/ip4/127.0.0.1/sctp/1" + suffix: "cannot dial",
			origin.Addrs()[0]:                "its own mirror",
			blocked.Addrs()[0]:               "unblock it",
		} {
			if _, err := origin.Mirror(t.Context(), v.ID, addr); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", addr, err, want)
			}
		}
		if _, err := mirror.Mirror(t.Context(), v.ID); err == nil || !strings.Contains(err.Error(), "published by another node") {
			t.Errorf("the mirror cleared the list: %v", err)
		}
		if _, err := mirror.Mirror(t.Context(), videos[1].ID); !errors.Is(err, ErrUnknown) {
			t.Errorf("an unknown video: %v", err)
		}
		w.relate(origin, v, videos[1])
		if got, _ := origin.Video(v.ID); !slices.Equal(got.Mirrors, []string{mirror.PeerID()}) {
			t.Errorf("the mirrors are now %v", got.Mirrors)
		}
	})
}
