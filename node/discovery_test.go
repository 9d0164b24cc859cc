package node

import (
	"errors"
	"slices"
	"testing"
	"time"
)

// awaitHolder repeats a lookup until it lists, or no longer lists, a holder.
func awaitHolder(t *testing.T, n *Node, link string, at time.Duration, h Holder, listed bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(100 * time.Millisecond) {
		holders, err := n.Lookup(t.Context(), link, at)
		if err == nil && slices.Contains(holders, h) == listed {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("at %v, %+v listed is not %v: %+v, %v", at, h, listed, holders, err)
		}
	}
}

func TestBareIDPlaysFromAViewerAfterTheOriginHasGone(t *testing.T) {
	t.Parallel()
	hub := testNode(t, Config{})
	join := Config{Bootstrap: hub.Addrs()}
	origin, viewer := testNode(t, join), testNode(t, join)
	v, data := publishNoise(t, origin, 1, 1<<20, time.Minute)
	readAt(t, viewer, v.ID, 0, data)
	awaitHolder(t, hub, v.ID, 55*time.Second, Holder{viewer.PeerID(), "stored"}, true)

	if err := origin.Close(); err != nil {
		t.Fatal(err)
	}
	awaitHolder(t, hub, v.ID, 0, Holder{origin.PeerID(), "stored"}, false)
	late := testNode(t, join)
	readAt(t, late, v.ID, 0, data)
	if s := late.Status(); len(s.Partners) != 1 || s.Partners[0].Via != "dht" || s.Discovery.Lookups == 0 {
		t.Fatalf("status: %+v", s)
	}

	if err := viewer.Remove(v.ID); err != nil {
		t.Fatal(err)
	}
	awaitHolder(t, hub, v.ID, 0, Holder{viewer.PeerID(), "stored"}, false)
}

func TestLookupFindsAViewerWhereItPlays(t *testing.T) {
	t.Parallel()
	origin, viewer, shy, asker := testNode(t, Config{}), testNode(t, Config{}), testNode(t, Config{NoShare: true}), testNode(t, Config{})
	v, data := publishNoise(t, origin, 2, 4<<20, 40*time.Minute)
	for _, n := range []*Node{shy, viewer} {
		readAt(t, n, v.Link, 3<<20, data[3<<20:])
		r, err := n.Open(t.Context(), v.Link)
		if err != nil {
			t.Fatal(err)
		}
		defer r.Close()
		r.SetPlayhead(30*time.Minute+time.Second, 0)
	}
	awaitHolder(t, asker, v.Link, 30*time.Minute, Holder{viewer.PeerID(), "playing"}, true)
	awaitHolder(t, asker, v.ID, 10*time.Minute, Holder{viewer.PeerID(), "playing"}, false)
	if d := shy.Status().Discovery; d != (Discovery{Peers: d.Peers}) {
		t.Fatalf("a node that does not share took part: %+v", d)
	}
}

func TestAnIDThatNobodyHoldsIsNotFound(t *testing.T) {
	t.Parallel()
	apart, hub := testNode(t, Config{}), testNode(t, Config{})
	v, _ := publishNoise(t, apart, 3, 1000, time.Second)
	if _, err := hub.Lookup(t.Context(), v.ID, 0); !errors.Is(err, ErrNotFound) {
		t.Fatalf("a lookup with no peer: %v", err)
	}
	n := testNode(t, Config{Bootstrap: hub.Addrs()})
	if _, err := n.Resolve(t.Context(), v.ID); !errors.Is(err, ErrNotFound) {
		t.Fatalf("got %v", err)
	}
	if _, err := n.Lookup(t.Context(), v.ID, -time.Second); err == nil {
		t.Fatal("a negative position was looked up")
	}
}
