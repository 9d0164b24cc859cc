package dht

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/simhost"
	"github.com/tdht-project/tdht/temporal"
)

var (
	film  = []byte("film")
	whole = temporal.Record{Kind: temporal.Stored, Segments: []temporal.Run{{End: 720}}}
)

type member struct {
	*DHT
	*simhost.Host
}

type testNet struct {
	*simhost.Net
	t       *testing.T
	members []member
}

// simulate runs body on n peers that joined through the first.
func simulate(t *testing.T, n int, body func(t *testing.T, w *testNet)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		w := &testNet{Net: simhost.New(t), t: t}
		for range n {
			w.join(Config{})
		}
		time.Sleep(5 * time.Second)
		body(t, w)
	})
}

func (w *testNet) alone(cfg Config, opts ...libp2p.Option) member {
	h := w.Host(opts...)
	d, err := New(h, cfg)
	if err != nil {
		w.t.Fatal(err)
	}
	w.t.Cleanup(func() { _ = d.Close() })
	return member{d, h}
}

func (w *testNet) join(cfg Config, opts ...libp2p.Option) member {
	m := w.alone(cfg, opts...)
	if len(w.members) > 0 {
		m.Dial(w.members[0].Host)
	}
	w.members = append(w.members, m)
	return m
}

// byDistance returns the members but one, the closest to a key of film first.
func (w *testNet) byDistance(key temporal.Key, but member) []member {
	target := place{nameOf(film), key}.point()
	list := slices.DeleteFunc(slices.Clone(w.members), func(m member) bool { return m == but })
	slices.SortFunc(list, func(a, b member) int {
		if contactOf(a.ID()).point^target < contactOf(b.ID()).point^target {
			return -1
		}
		return 1
	})
	return list
}

func (m member) announce(t *testing.T, r temporal.Record) {
	t.Helper()
	if err := m.Announce(film, r); err != nil {
		t.Fatal(err)
	}
}

func (m member) finds(t *testing.T, at time.Duration, holder peer.ID) bool {
	for h := range m.Lookup(t.Context(), Query{Video: film, At: temporal.Position(at)}) {
		if h.Peer == holder {
			return true
		}
	}
	return false
}

// play drives an Updater from at, for the given time.
func (m member) play(t *testing.T, u *temporal.Updater, at time.Duration, speed float64, z int, length time.Duration) {
	for start := m.now(); m.now()-start < length; time.Sleep(time.Second) {
		position := temporal.Position(at + time.Duration(float64(m.now()-start)*speed))
		if r, due := u.Step(m.now(), position, speed, z); due {
			m.announce(t, r)
		}
	}
}

func TestRecordsFollowAViewer(t *testing.T) {
	simulate(t, 14, func(t *testing.T, w *testNet) {
		viewer, seeker := w.members[3], w.members[9]
		var u temporal.Updater
		expect := func(when string, there, notThere time.Duration) {
			t.Helper()
			if !seeker.finds(t, there, viewer.ID()) || seeker.finds(t, notThere, viewer.ID()) {
				t.Fatalf("%s: want the viewer at %v and not at %v", when, there, notThere)
			}
		}
		viewer.play(t, &u, 30*time.Minute, 1, 6, time.Second)
		expect("at the start", 30*time.Minute, 10*time.Minute)

		// One record, made under an earlier key, still answers for where it has got to.
		u = temporal.Updater{}
		viewer.play(t, &u, 31*time.Minute+50*time.Second, 1, 12, 95*time.Second)
		expect("with no update", 33*time.Minute+20*time.Second, 32*time.Minute)

		viewer.play(t, &u, 10*time.Minute, 1, 6, time.Second)
		expect("after a seek", 10*time.Minute, 33*time.Minute+20*time.Second)

		viewer.play(t, &u, 10*time.Minute+2*time.Second, 0, 6, 70*time.Second)
		expect("after a pause", 10*time.Minute, 10*time.Minute+30*time.Second)

		viewer.Freeze(true)
		expect("just after a crash", 10*time.Minute, 11*time.Minute)
		time.Sleep(time.Minute)
		if seeker.finds(t, 10*time.Minute, viewer.ID()) {
			t.Fatal("a crashed viewer outlived its TTL")
		}
	})
}

func TestUpdatesFallWithTheInterval(t *testing.T) {
	simulate(t, 7, func(t *testing.T, w *testNet) {
		updates := map[int]float64{}
		for i, z := range []int{1, 6} {
			m := w.members[1+i]
			m.play(t, new(temporal.Updater), 0, 1, z, 270*time.Second)
			updates[z] = float64(m.Stats().Updates)
		}
		t.Logf("updates by z: %v", updates)
		if ratio := updates[1] / updates[6]; ratio < 5 || ratio > 7 {
			t.Fatalf("z = 6 sent 1/%.1f as many", ratio)
		}
	})
}

func TestLookupDoesNotWaitForTheDead(t *testing.T) {
	simulate(t, 16, func(t *testing.T, w *testNet) {
		holder := w.members[5]
		holder.announce(t, whole)
		time.Sleep(3 * time.Second)
		holder.Freeze(true)
		ranked := w.byDistance(temporal.StaticKey, holder)
		for _, m := range ranked[:replicas-1] {
			m.Freeze(true)
		}
		seeker := w.alone(Config{Client: true})
		seeker.Dial(ranked[len(ranked)-1].Host)
		start := time.Now()
		if !seeker.finds(t, 0, holder.ID()) {
			t.Fatal("the last keeper was not found")
		}
		// finds has also wound up the walks.
		if took := time.Since(start); took > 1500*time.Millisecond {
			t.Fatalf("took %v", took)
		}
	})
}

func TestRecordsReachLaterPeersAndAreRenewed(t *testing.T) {
	simulate(t, 1, func(t *testing.T, w *testNet) {
		author := w.members[0]
		for i := range 1000 {
			if err := author.Announce(fmt.Append(nil, i), temporal.Record{Kind: temporal.Coded, Rows: []uint16{77}, TTL: time.Minute}); err != nil {
				t.Fatal(err)
			}
		}
		time.Sleep(time.Hour)
		late := w.join(Config{})
		for range 2 {
			if time.Sleep(70 * time.Second); late.Stats().Kept != 1000 {
				t.Fatalf("the later peer keeps %d", late.Stats().Kept)
			}
		}
		author.Withdraw([]byte("7"), temporal.Coded)
		if time.Sleep(time.Second); late.Stats().Kept != 999 {
			t.Fatalf("%d remain after one was withdrawn", late.Stats().Kept)
		}
		w.join(Config{}).Freeze(true)
		start := time.Now()
		if _ = author.Close(); late.Stats().Kept != 0 || time.Since(start) > goodbyeTimeout {
			t.Fatalf("%d remain after an exit that took %v", late.Stats().Kept, time.Since(start))
		}
	})
}

func TestARestartedKeeperGetsItsRecordsBack(t *testing.T) {
	simulate(t, 2, func(t *testing.T, w *testNet) {
		author, keeper := w.members[0], w.members[1]
		author.announce(t, whole)
		time.Sleep(time.Second)
		keeper.Freeze(true)
		keeper = w.join(Config{}, libp2p.Identity(keeper.key))
		if time.Sleep(10 * time.Second); keeper.Stats().Kept != 1 {
			t.Fatal("it keeps nothing")
		}
	})
}

func TestKeepersHandOver(t *testing.T) {
	simulate(t, 3, func(t *testing.T, w *testNet) {
		author := w.join(Config{Client: true})
		author.announce(t, whole)
		time.Sleep(3 * time.Second)
		author.Freeze(true) // so it is the keepers who pass the record on
		expect := func(when string) {
			t.Helper()
			time.Sleep(5 * time.Second)
			for i, m := range w.byDistance(temporal.StaticKey, author)[:replicas] {
				if m.Stats().Kept != 1 {
					t.Fatalf("%s: keeper %d lacks the record", when, i)
				}
			}
		}
		for range 9 {
			m := w.join(Config{})
			for _, other := range w.members {
				if other != m && other != author {
					m.Dial(other.Host)
				}
			}
		}
		expect("after joins")
		for range 6 {
			closest := w.byDistance(temporal.StaticKey, author)[0]
			_ = closest.Close()
			w.members = slices.DeleteFunc(w.members, func(m member) bool { return m == closest })
			expect("after a departure")
		}
	})
}

// The seeker is told of no closer peers, so only a link leads to the next key.
func TestContentLinksLeadToTheNextKey(t *testing.T) {
	simulate(t, 12, func(t *testing.T, w *testNet) {
		viewer := w.join(Config{Client: true})
		viewer.play(t, new(temporal.Updater), 20*time.Minute, 1, 6, 10*time.Second)
		keeper := w.byDistance(20, viewer)[0]
		keeper.mu.Lock()
		l := keeper.keeper.links[place{nameOf(film), 20}]
		keeper.mu.Unlock()
		for key, got := range map[temporal.Key][]contact{19: l.previous, 21: l.next} {
			want := slices.DeleteFunc(w.byDistance(key, keeper), func(m member) bool { return m == viewer })[0]
			if len(got) == 0 || got[0].id != want.ID() {
				t.Fatalf("the link to key %d is %v, want %v", key, got, want.ID())
			}
		}

		hidden := w.alone(Config{})
		hidden.play(t, new(temporal.Updater), 21*time.Minute, 1, 6, time.Second)
		hidden.Postpone(time.Hour)
		keeper.Peerstore().AddAddrs(hidden.ID(), hidden.Addrs(), time.Hour)
		seeker := w.alone(Config{Client: true})
		seeker.Dial(keeper.Host)
		hidden.announce(t, temporal.Record{Kind: temporal.Playing, TTL: time.Minute, Position: temporal.Position(21 * time.Minute), Floor: 120})
		// The seeker can dial only the keeper and whom the link names.
		seeker.cfg.Learn = func(_ peer.ID, p peer.AddrInfo) {
			if p.ID == hidden.ID() {
				seeker.Peerstore().AddAddrs(p.ID, p.Addrs, time.Hour)
			}
		}
		if seeker.finds(t, 20*time.Minute+50*time.Second, hidden.ID()) {
			t.Fatal("found with no link")
		}
		keeper.mu.Lock()
		l.next = []contact{contactOf(hidden.ID())}
		keeper.mu.Unlock()
		if !seeker.finds(t, 20*time.Minute+50*time.Second, hidden.ID()) {
			t.Fatal("the link was not followed")
		}
	})
}

func TestFindPeerAtANewAddress(t *testing.T) {
	simulate(t, 4, func(t *testing.T, w *testNet) {
		seeker, old := w.members[1], w.members[2]
		seeker.Freeze(true)
		old.Freeze(true)
		time.Sleep(time.Minute)
		moved := w.join(Config{Client: true}, libp2p.Identity(old.key))
		seeker.Freeze(false)
		time.Sleep(time.Minute)
		seeker.Dial(w.members[0].Host)
		seeker.Rejoin()
		if err := seeker.FindPeer(t.Context(), moved.ID()); err != nil {
			t.Fatal(err)
		}
		if err := seeker.FindPeer(t.Context(), w.Host().ID()); err != ErrNotFound { //nolint:errorlint // it is not wrapped
			t.Fatalf("looking for a stranger: %v", err)
		}
	})
}

func TestUnreachablePeersAndClientsKeepNothing(t *testing.T) {
	simulate(t, 2, func(t *testing.T, w *testNet) {
		author, hidden, client := w.members[0], w.members[1], w.join(Config{Client: true})
		emitter, err := hidden.EventBus().Emitter(new(event.EvtLocalReachabilityChanged))
		if err != nil {
			t.Fatal(err)
		}
		defer emitter.Close()
		for _, reach := range []network.Reachability{network.ReachabilityPrivate, network.ReachabilityPublic} {
			_ = emitter.Emit(event.EvtLocalReachabilityChanged{Reachability: reach})
			time.Sleep(time.Second)
			author.announce(t, whole)
			time.Sleep(3 * time.Second)
			if kept := hidden.Stats().Kept == 1; kept != (reach == network.ReachabilityPublic) || kept != (len(author.Peers()) == 1) {
				t.Fatalf("%v: kept %v, peers %v", reach, kept, author.Peers())
			}
		}
		if client.Stats().Kept != 0 || !client.finds(t, 0, author.ID()) {
			t.Fatal("a client must find records and keep none")
		}
	})
}

func TestPostponeHoldsBackUpkeep(t *testing.T) {
	simulate(t, 2, func(t *testing.T, w *testNet) {
		author, keeper := w.members[0], w.members[1]
		author.Postpone(2 * time.Second)
		author.announce(t, whole)
		time.Sleep(time.Second)
		if author.Postpone(time.Hour); keeper.Stats().Kept != 0 || !keeper.finds(t, 0, author.ID()) {
			t.Fatal("a postponed record must stay with its author, who answers for it")
		}
		if time.Sleep(2 * time.Second); keeper.Stats().Kept != 1 {
			t.Fatal("the pause did not end")
		}
	})
}

func TestUpkeepWaitsForABusyHostButNotForEver(t *testing.T) {
	simulate(t, 1, func(t *testing.T, w *testNet) {
		keeper, author := w.members[0], w.join(Config{Busy: func() bool { return true }})
		author.announce(t, whole)
		if time.Sleep(maxBusy / 2); keeper.Stats().Kept != 0 || !keeper.finds(t, 0, author.ID()) {
			t.Fatal("a busy author must keep its record, and answer for it")
		}
		if time.Sleep(maxBusy); keeper.Stats().Kept != 1 {
			t.Fatal("the record was never placed")
		}
	})
}
