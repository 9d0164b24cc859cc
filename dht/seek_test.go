package dht

import (
	"slices"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/dht/internal/pb"
	"github.com/tdht-project/tdht/temporal"
)

// playingAt is a record under the given key that lasts a minute.
func playingAt(key temporal.Key) temporal.Record {
	return temporal.Record{Kind: temporal.Playing, TTL: time.Minute, Speed: 1, Position: temporal.Position(time.Duration(key) * time.Minute)}
}

// holding returns the members that have a live record under a key of film.
func (w *testNet) holding(key temporal.Key) []member {
	return slices.DeleteFunc(slices.Clone(w.members), func(m member) bool {
		m.mu.Lock()
		defer m.mu.Unlock()
		x := m.keeper.videos[nameOf(film)]
		return x == nil || x.Len(m.now(), key) == 0
	})
}

// seek moves author's record from one key to another, and requires every old copy to go.
func (w *testNet) seek(author member, from, to temporal.Key) {
	w.t.Helper()
	if len(w.holding(from)) == 0 {
		w.t.Fatal("nobody has the record before the seek")
	}
	author.announce(w.t, playingAt(to))
	time.Sleep(time.Second)
	if stale := w.holding(from); len(stale) > 0 {
		w.t.Fatalf("the record outlived the seek at %d keepers", len(stale))
	}
}

// stranger joins a client that learns no addresses, and so knows only whom it dials.
func (w *testNet) stranger() member {
	return w.join(Config{Client: true, Learn: func(peer.ID, peer.AddrInfo) {}})
}

func TestASeekLeavesNoCopyAtLaterKeepers(t *testing.T) {
	simulate(t, 1, func(t *testing.T, w *testNet) {
		author := w.stranger()
		author.announce(t, playingAt(30))
		time.Sleep(3 * time.Second)
		w.join(Config{})
		time.Sleep(5 * time.Second)
		if handed := w.members[0].Stats().HandedOver; handed > 0 {
			t.Errorf("%d copies went where their author cannot take them back", handed)
		}
		w.seek(author, 30, 10)
	})
}

// Released keepers hand over records of every kind.
func TestAPlayingRecordIsTakenOnlyFromItsAuthor(t *testing.T) {
	simulate(t, 1, func(t *testing.T, w *testNet) {
		key, _ := signer(t, 1)
		puts := []*pb.Copy{copyOf(sealed(t, key, 1, playingAt(30)), 0), copyOf(sealed(t, key, 2, minute), 0)}
		if _, err := w.stranger().call(t.Context(), w.members[0].ID(), &pb.Request{Puts: puts}); err != nil {
			t.Fatal(err)
		}
		if playing, stored := len(w.holding(30)), len(w.holding(temporal.StaticKey)); playing != 0 || stored != 1 {
			t.Fatalf("it keeps %d playing and %d stored records; want only the stored one", playing, stored)
		}
	})
}

func TestASeekReachesAKeeperThatOnceFailed(t *testing.T) {
	simulate(t, 1, func(t *testing.T, w *testNet) {
		author := w.stranger()
		author.announce(t, playingAt(30))
		time.Sleep(3 * time.Second)
		author.failed(t.Context(), w.members[0].ID(), errStaleConn)
		w.seek(author, 30, 10)
	})
}

// A renewal leaves the last copies to expire by themselves.
func TestASeekJustAfterARenewalReachesTheFormerKeepers(t *testing.T) {
	simulate(t, replicas+3, func(t *testing.T, w *testNet) {
		author := w.stranger()
		for _, m := range w.members[1 : len(w.members)-1] {
			author.Dial(m.Host)
		}
		// Find a keeper that neither the renewal nor the seek is sent to.
		key := temporal.Key(0)
		keeps := func(m member, key temporal.Key) bool { return slices.Contains(w.byDistance(key, author)[:replicas], m) }
		for !slices.ContainsFunc(w.members, func(m member) bool { return keeps(m, key) && !keeps(m, key+1) && !keeps(m, key+9) }) {
			key++
		}
		time.Sleep(time.Second)
		r := playingAt(key)
		r.Position += temporal.Position(30 * time.Second)
		author.announce(t, r)
		time.Sleep(r.RenewAfter())
		r.Position = r.PositionAt(r.RenewAfter())
		author.announce(t, r)
		time.Sleep(time.Second)
		w.seek(author, key, key+9)
	})
}

// A copy beyond the keepers would miss its author's updates and withdrawal.
func TestHandOverGoesOnlyToKeepers(t *testing.T) {
	simulate(t, replicas+1, func(t *testing.T, w *testNet) {
		ranked := w.byDistance(temporal.StaticKey, member{})
		closest, spare := ranked[0], ranked[replicas]
		for _, m := range ranked[1:] {
			closest.Dial(m.Host)
		}
		key, _ := signer(t, 1)
		time.Sleep(5 * time.Second)
		if _, err := ranked[1].call(t.Context(), closest.ID(), &pb.Request{Puts: []*pb.Copy{copyOf(sealed(t, key, 1, minute), 0)}}); err != nil {
			t.Fatal(err)
		}
		closest.mu.Lock()
		closest.changed(ranked[2].ID(), true)
		closest.changed(spare.ID(), true)
		closest.mu.Unlock()
		time.Sleep(5 * time.Second)
		if held := w.holding(temporal.StaticKey); !slices.Contains(held, ranked[2]) || slices.Contains(held, spare) {
			t.Fatal("want a copy at the third closest peer, and none at the sixth")
		}
	})
}
