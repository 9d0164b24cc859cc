package node

import (
	"context"
	"io"
	"iter"
	"slices"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p"
	ma "github.com/multiformats/go-multiaddr"
)

// eventsOf returns a function that waits for n's next event of a kind.
func eventsOf(t *testing.T, n *Node) func(EventKind) Event {
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	next, stop := iter.Pull(n.Events(ctx))
	t.Cleanup(func() { cancel(); stop() })
	return func(kind EventKind) Event {
		t.Helper()
		for e, ok := next(); ok; e, ok = next() {
			if e.Kind == kind {
				return e
			}
		}
		t.Fatalf("no %s event came", kind)
		return Event{}
	}
}

func TestEventsFollowAPlayerThroughAnOutage(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		origin, viewer := add(Config{}), add(Config{ReadAhead: 5 * time.Second})
		v, data := publishNoise(t, origin.Node, 1, 600_000, time.Minute)
		await, all := eventsOf(t, viewer.Node), viewer.Events(t.Context())
		began := time.Now()
		r := sure(viewer.Open(t.Context(), v.Link))
		defer r.Close()
		read := make(chan int64)
		go func() { n, _ := io.Copy(io.Discard, r); read <- n }()

		if e := await(EventPartnerJoined); e.PeerID != origin.PeerID() || e.Video != v.ID {
			t.Errorf("%+v", e)
		}
		started := await(EventStarted)
		if started.Video != v.ID || started.PeerID != "" || (started.Time.Sub(began)-started.Wait).Abs() > 10*time.Millisecond || started.Wait < 50*time.Millisecond {
			t.Errorf("after %v: %+v", time.Since(began), started)
		}
		origin.host.Freeze(true)
		stalled := await(EventStalled)
		if late := stalled.Time.Sub(started.Time) - stalled.At; stalled.At < 2*time.Second || late.Abs() > 300*time.Millisecond {
			t.Errorf("%v after the playhead got there: %+v", late, stalled)
		}
		time.Sleep(20 * time.Second)
		origin.host.Freeze(false)
		if e := await(EventResumed); e.Wait != e.Time.Sub(stalled.Time) || e.Wait < 20*time.Second || e.At-stalled.At > time.Second {
			t.Errorf("%+v, after %+v", e, stalled)
		}
		if n := <-read; n != int64(len(data)) {
			t.Errorf("read %d bytes", n)
		}

		// The second sequence has been left unread, and has the same.
		if err := viewer.Close(); err != nil {
			t.Fatal(err)
		}
		var player, partner []EventKind
		for e := range all {
			if e.PeerID != "" {
				partner = append(partner, e.Kind)
			} else if e.Video != "" {
				player = append(player, e.Kind)
			}
		}
		if !slices.Equal(player, []EventKind{EventStarted, EventStalled, EventResumed}) ||
			!slices.Equal(partner, slices.Repeat([]EventKind{EventPartnerJoined, EventPartnerLeft}, 2)) {
			t.Errorf("the player: %v; its partner: %v", player, partner)
		}
	})
}

func TestEventsNameEvictedVideosButNotRemovedOnes(t *testing.T) {
	t.Parallel()
	origin, viewer := testNode(t, Config{}), testNode(t, Config{CacheSize: 4 << 20})
	await := eventsOf(t, viewer)
	var ids []string
	for i := range 4 {
		v, data := publishNoise(t, origin, byte(i), 3<<19, 10*time.Second)
		readAt(t, viewer, v.Link, 0, data)
		if ids = append(ids, v.ID); i == 0 {
			if err := viewer.Remove(v.ID); err != nil {
				t.Fatal(err)
			}
		}
	}
	e := await(EventEvicted)
	if v, _ := viewer.Video(e.Video); !slices.Contains(ids[1:3], e.Video) || v.State == StateCached {
		t.Errorf("%+v is about a video that is %q; those played were %v", e, v.State, ids)
	}
}

func TestEventsBeginWithTheReachAndFollowIt(t *testing.T) {
	t.Parallel()
	// The host only claims the address, and nobody is given it.
	claimed := make(chan struct{})
	h := appHost(t, libp2p.AddrsFactory(func(addrs []ma.Multiaddr) []ma.Multiaddr {
		select {
		case <-claimed:
			return append(addrs, ma.StringCast("/ip4/192.168.77.1/udp/4001/quic-v1"))
		default:
			return addrs
		}
	}))
	await := eventsOf(t, guestOn(t, h, ""))
	if e := await(EventReach); e.Scope != ScopeMachine {
		t.Errorf("at first %+v", e)
	}
	close(claimed)
	if e := await(EventReach); e.Scope != ScopeLAN {
		t.Errorf("then %+v", e)
	}
}

func TestASlowSubscriberMissesTheOldestEvents(t *testing.T) {
	n := testNode(t, Config{Offline: true})
	events := n.Events(t.Context())
	for i := range maxEvents + 9 {
		n.events.each(func(s *subscriber) { s.add(Event{At: time.Duration(i)}) })
	}
	if err := n.Close(); err != nil {
		t.Fatal(err)
	}
	got := slices.Collect(events)
	if len(got) != maxEvents || got[0].Missed != 10 || got[0].At != 9 || got[1].Missed != 0 || got[maxEvents-1].At != maxEvents+8 {
		t.Errorf("%d events, beginning with %+v", len(got), got[:2])
	}
	if late := slices.Collect(n.Events(t.Context())); len(late) > 0 {
		t.Errorf("a closed node tells of %+v", late)
	}
}

func TestASubscriptionEndsWithItsLoopOrContext(t *testing.T) {
	onWAN(t, func(t *testing.T, add func(Config) wanNode) {
		n := add(Config{})
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		n.Events(ctx) // never read
		for range n.Events(t.Context()) {
			break
		}
		if got := slices.Collect(n.Events(ctx)); len(got) != 1 {
			t.Errorf("an idle node tells of %+v", got)
		}
		time.Sleep(time.Second)
		n.events.each(func(*subscriber) { t.Error("a subscriber is left") })
	})
}
