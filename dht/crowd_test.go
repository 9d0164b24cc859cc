package dht

import (
	"fmt"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/dht/internal/pb"
	"github.com/tdht-project/tdht/internal/policy/crowd"
	"github.com/tdht-project/tdht/temporal"
)

// shrink makes m's keys full at n records. It must come before any is put.
func (m member) shrink(n int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.keeper.crowds.perKey = n
}

// fill gives m's key as many records like r as it takes, from made-up authors.
func (m member) fill(t *testing.T, r temporal.Record) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for i := range m.keeper.crowds.perKey {
		id := peer.ID(fmt.Sprint(r.Position, i))
		s := &statement{Record: r, name: nameOf(film), author: peer.AddrInfo{ID: id}, seq: 1}
		if err := m.keeper.put(m.scheme, m.now(), id, s, nil); err != nil {
			t.Fatal(err)
		}
	}
}

// asQueued has a crowd come back whenever it is told to, and counts its calls in the second hour.
func asQueued(authors int) (calls int) {
	c, due := newCrowds(), map[time.Duration]int{0: authors}
	for now := time.Duration(0); now < 2*time.Hour; now += time.Second {
		for range due[now] {
			if due[now+c.book(now, place{})]++; now >= time.Hour {
				calls++
			}
		}
	}
	return calls
}

func TestRefusedAuthorsComeBackAtAFixedRate(t *testing.T) {
	for _, authors := range []int{100, 600, 1800} {
		if calls := asQueued(authors); calls < 3500 || calls > 3700 {
			t.Errorf("%d authors call %d times an hour, want one a second", authors, calls)
		}
	}
	if calls := asQueued(10_000); calls > 20_100 {
		t.Errorf("10,000 authors call %d times an hour, want each twice", calls)
	}
}

func TestDownloadersWaitTheirTurnAtAFullKey(t *testing.T) {
	simulate(t, 1, func(t *testing.T, w *testNet) {
		keeper, seeker := w.members[0], w.join(Config{Client: true})
		keeper.shrink(2)
		var authors []member
		for range 6 {
			authors = append(authors, w.join(Config{Client: true}))
		}
		time.Sleep(5 * time.Second)
		for got := range temporal.Segment(10) {
			for _, m := range authors {
				m.announce(t, temporal.Record{Kind: temporal.Stored, Segments: []temporal.Run{{End: got + 1}}})
				time.Sleep(time.Second / 2)
			}
		}
		if got := keeper.Stats(); got.Kept != 2 || got.Dropped.OverLimit != 4 {
			t.Fatalf("after ten versions each: %+v, want 2 kept and the others refused once", got)
		}
		if !seeker.finds(t, 95*time.Second, authors[0].ID()) {
			t.Fatal("a listed holder could not update its record")
		}
		authors[0].Withdraw(film, temporal.Stored)
		time.Sleep(crowd.MinWait)
		if !seeker.finds(t, 95*time.Second, authors[2].ID()) {
			t.Fatal("the first in line did not take the free place with its latest record")
		}
	})
}

func TestARefusedViewerIsSilentUntilItSeeks(t *testing.T) {
	simulate(t, 1, func(t *testing.T, w *testNet) {
		keeper, viewer := w.members[0], w.join(Config{Client: true})
		time.Sleep(5 * time.Second)
		keeper.fill(t, temporal.Record{Kind: temporal.Playing, TTL: time.Minute})
		var u temporal.Updater
		viewer.play(t, &u, 45*time.Second, 1, 1, 50*time.Second)
		if got := viewer.Stats().Updates; got != 1 {
			t.Fatalf("it sent %d records while its crowd went on to the next key, want 1", got)
		}
		viewer.play(t, &u, time.Hour, 1, 6, time.Second)
		if !keeper.finds(t, time.Hour, viewer.ID()) {
			t.Fatal("it stayed silent away from the crowd")
		}
	})
}

func TestOneFullKeeperDoesNotSilenceAViewer(t *testing.T) {
	simulate(t, 3, func(t *testing.T, w *testNet) {
		viewer := w.join(Config{Client: true})
		time.Sleep(5 * time.Second)
		w.members[0].fill(t, temporal.Record{Kind: temporal.Playing, TTL: time.Minute})
		viewer.play(t, new(temporal.Updater), 0, 1, 1, 30*time.Second)
		if refused, kept := w.members[0].Stats().Dropped.OverLimit, w.members[1].Stats().Kept; refused != 1 || kept != 1 {
			t.Fatalf("the full keeper refused it %d times, and another keeps %d; want 1 and 1", refused, kept)
		}
	})
}

func TestAFullKeeperSendsNoCrowdOnwards(t *testing.T) {
	simulate(t, 3, func(t *testing.T, w *testNet) {
		keeper, sender := w.members[0], w.Host()
		key, _ := signer(t, 1)
		n, bounds := nameOf(film), []uint64{uint64(farthest)}
		refers := func(req *pb.Request) bool { return len(keeper.answer(sender.ID(), req).Closer) > 0 }
		put := &pb.Request{Puts: []*pb.Copy{copyOf(sealed(t, key, 1, minute), 0)}, Bounds: bounds}
		query := func(segment, limit uint32) *pb.Request {
			return &pb.Request{Query: &pb.Query{Name: n[:], Key: int32(temporal.StaticKey), Segment: segment, Limit: limit}, Bounds: bounds}
		}
		if !refers(put) || !refers(query(0, 1)) {
			t.Fatal("a keeper with room named nobody")
		}
		time.Sleep(minute.TTL)
		keeper.fill(t, minute)
		if put.Puts[0] = copyOf(sealed(t, key, 2, minute), 0); refers(put) || refers(query(0, 8)) {
			t.Error("a full keeper sent an author or a satisfied seeker onwards")
		}
		if !refers(query(100, 8)) || !refers(query(0, maxRecords)) {
			t.Error("a full keeper ended a search that wants more than it has")
		}
	})
}
