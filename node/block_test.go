package node

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"
)

// soon waits until holds is true.
func soon(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("timed out waiting until %s", what)
		}
	}
}

func expectBlocked(t *testing.T, change func(string) ([]string, error), target string, want ...string) {
	t.Helper()
	if got, err := change(target); err != nil || !slices.Equal(got, want) {
		t.Fatalf("after %s the list is %v (%v), want %v", target, got, err, want)
	}
}

func TestBlockedVideoStaysOut(t *testing.T) {
	t.Parallel()
	origin, viewer := testNode(t, Config{}), testNode(t, Config{})
	v, data := publishNoise(t, origin, 1, 100_000, time.Second)
	readAt(t, viewer, v.Link, 0, data)
	expectBlocked(t, viewer.Block, " "+strings.ToUpper(v.Link), v.ID)
	if s := viewer.Status(); len(viewer.Videos()) != 0 || s.CacheBytes != 0 {
		t.Fatalf("still holds %v in %d bytes", viewer.Videos(), s.CacheBytes)
	}
	if err := viewer.Close(); err != nil {
		t.Fatal(err)
	}
	viewer = testNode(t, viewer.cfg)
	if _, err := viewer.Open(t.Context(), v.Link); !errors.Is(err, ErrBlocked) {
		t.Fatalf("opening it after a restart: %v", err)
	}

	// What a fetch would do that was under way when the block came.
	stored, _ := origin.stored(v.ID)
	if _, err := viewer.store.Add(stored.Manifest(), stored.Listing()); err != nil {
		t.Fatal(err)
	}
	soon(t, "the stray is removed", func() bool { return len(viewer.Videos()) == 0 })

	expectBlocked(t, viewer.Unblock, v.ID)
	readAt(t, viewer, v.Link, 0, data)
}

func TestBlockedPeerSuppliesNothing(t *testing.T) {
	t.Parallel()
	origin, viewer := testNode(t, Config{}), testNode(t, Config{})
	v, data := publishNoise(t, origin, 1, 100_000, time.Second)
	expectBlocked(t, viewer.Block, origin.Addrs()[0], origin.PeerID())
	if _, err := viewer.Open(t.Context(), v.Link); !errors.Is(err, ErrNotFound) {
		t.Fatalf("opening a blocked peer's video: %v", err)
	}
	expectBlocked(t, viewer.Unblock, origin.PeerID())
	readAt(t, viewer, v.Link, 0, data)
	for _, bad := range []string{"", "nonsense", v.ID[:20]} {
		if _, err := viewer.Block(bad); !errors.Is(err, ErrBadLink) {
			t.Errorf("blocking %q: %v", bad, err)
		}
	}
}

const goldenBlockedID = "bafkr4iahaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"

func TestBlockListFormat(t *testing.T) {
	t.Parallel()
	n := testNode(t, Config{})
	expectBlocked(t, n.Block, goldenBlockedID, goldenBlockedID)
	if raw, _ := n.store.LoadState(blockedState); string(raw) != "tdht-blocked-videos-1\n"+goldenBlockedID+"\n" {
		t.Errorf("written as %q", raw)
	}
	if err := errors.Join(n.store.SaveState(blockedState, []byte("tdht-blocked-videos-2\n")), n.Close()); err != nil {
		t.Fatal(err)
	}
	if _, err := New(t.Context(), n.cfg); err == nil || !strings.Contains(err.Error(), blockedState) {
		t.Errorf("starting with a list that cannot be read: %v", err)
	}
}

func FuzzBlockList(f *testing.F) {
	f.Add(blockedHeader + "\r\n" + goldenBlockedID)
	f.Fuzz(func(t *testing.T, text string) {
		parsePeer(text)
		videos, err := parseBlocked([]byte(text))
		if err != nil {
			return
		}
		again, err := parseBlocked([]byte(blockedHeader + "\n" + strings.Join(idTexts(videos), "\n")))
		if err != nil || !slices.Equal(idTexts(again), idTexts(videos)) {
			t.Errorf("%q does not survive being saved: %v", text, err)
		}
	})
}
