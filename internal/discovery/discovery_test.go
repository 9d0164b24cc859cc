package discovery

import (
	"slices"
	"testing"
	"time"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/gossip"
	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/simhost"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

var unresolved = State{Incomplete: true, Starved: true}

func TestRecordsFollowThePlayheadAndTheStore(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		seeker, v := w.node(false), w.play(30*time.Minute)
		expect := func(when string, kind temporal.Kind, at time.Duration, want bool) {
			t.Helper()
			if w.holds(seeker, v.node, kind, at) != want {
				t.Fatalf("%s: %v at %v is not %v", when, kind, at, want)
			}
		}
		time.Sleep(4 * time.Second)
		expect("playing", temporal.Playing, 30*time.Minute, true)
		expect("playing", temporal.Playing, 10*time.Minute, false)
		expect("playing", temporal.Stored, 37*time.Minute, true)
		expect("playing", temporal.Stored, 10*time.Minute, false)

		v.change(func(st *State) { st.Position = 600 * unit.Second })
		time.Sleep(2 * time.Second)
		expect("before the blocks come", temporal.Playing, 10*time.Minute, false)
		w.fill(v.node, 10, 14)
		time.Sleep(2 * time.Second)
		expect("after a seek", temporal.Playing, 10*time.Minute, true)
		expect("after a seek", temporal.Playing, 30*time.Minute, false)

		v.change(func(st *State) { st.Speed = 0 })
		time.Sleep(3 * time.Minute)
		expect("paused", temporal.Playing, 10*time.Minute, true)
		expect("paused", temporal.Playing, 12*time.Minute, false)
		expect("paused", temporal.Stored, 12*time.Minute, true)

		v.change(func(st *State) { st.Playing, st.Incomplete = false, false })
		time.Sleep(3 * partners.Linger)
		expect("closed", temporal.Playing, 10*time.Minute, false)
		v.Service.mu.Lock()
		left := len(v.watches)
		v.Service.mu.Unlock()
		if left != 0 {
			t.Fatal("an idle swarm is still watched")
		}

		must(t, v.store.Remove(w.id))
		time.Sleep(time.Second)
		expect("removed", temporal.Stored, 12*time.Minute, false)
	})
}

func TestAStartWithASourceIsLeftAlone(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		earlier := w.play(0)
		time.Sleep(10 * time.Second)
		v := w.play(0)
		time.Sleep(partners.StartQuiet - 100*time.Millisecond)
		if s := v.dht.Stats(); s.Queries+s.Updates != 0 || v.GossipStats() != (gossip.Stats{}) || len(v.host.Network().Peers()) != 1 {
			t.Fatalf("the start was disturbed: %+v, %d peers", s, len(v.host.Network().Peers()))
		}
		if time.Sleep(2 * time.Second); v.found(earlier.node) != partners.ViaDHT {
			t.Fatal("the earlier viewer was not found afterwards")
		}
	})
}

func TestABareIDIsLookedForAtOnceAndUntilFound(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		v := w.open(w.node(false), unresolved)
		if time.Sleep(3 * simhost.RTT); v.found(w.origin) != partners.ViaDHT {
			t.Fatal("the origin was not found at once")
		}
		must(t, w.origin.store.Remove(w.id))
		v = w.open(w.node(true), unresolved)
		time.Sleep(5 * time.Minute)
		if n := v.dht.Stats().Lookups; n > 50 {
			t.Fatalf("%d lookups in five minutes", n)
		}
		late := w.node(false)
		must(t, late.dht.Announce(w.id[:], temporal.Record{Kind: temporal.Coded, Rows: []uint16{99}}))
		if time.Sleep(partners.LastLookup + 2*time.Second); v.found(late) != partners.ViaDHT {
			t.Fatal("a later holder was not found")
		}
	})
}

func TestTheOriginIsFoundAtANewAddress(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		hub, v := w.node(false), w.play(0)
		time.Sleep(10 * time.Second)
		w.origin.host.Freeze(true)
		time.Sleep(time.Minute)
		w.start(w.origin, true) // it announces nothing, so only its address can be looked up
		w.origin.host.Dial(hub.host)
		time.Sleep(time.Second)
		v.Tell(partners.Dismissed{Peer: partners.ID(w.origin.host.ID())})
		v.change(func(st *State) { st.Starved = true })
		if time.Sleep(2 * time.Second); v.found(w.origin) == "" {
			t.Fatal("not found")
		}
	})
}

func TestPartnersAreChosenByLifetime(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		var early, late []*player
		for range lips.Default().Partners + 1 {
			early, late = append(early, w.play(0)), append(late, w.play(20*time.Minute))
		}
		time.Sleep(40 * time.Second)
		count := func(v *player, among []*player) (n int) {
			for _, other := range among {
				if v.found(other.node) != "" {
					n++
				}
			}
			return n
		}
		v := early[0]
		if near, far := count(v, early), count(v, late); near < 6 || far != 0 {
			t.Fatalf("%d partners nearby and %d twenty minutes away", near, far)
		}

		v.change(func(st *State) {
			st.Position += 20 * 60 * unit.Second
			for i := range st.Partners {
				st.Partners[i].Useful = false
			}
		})
		if time.Sleep(2 * time.Second); count(v, late) < 3 {
			t.Fatalf("%d partners at the new position just after a seek", count(v, late))
		}
		if time.Sleep(90 * time.Second); count(v, early) > 1 {
			t.Fatalf("%d useless partners were never replaced", count(v, early))
		}
	})
}

func TestTheOriginComesLast(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		arrive := func() *player {
			n, st := w.node(false), w.playing(0)
			st.Partners = nil
			v := w.open(n, st)
			time.Sleep(5 * time.Second)
			return v
		}
		if arrive().found(w.origin) != partners.ViaManifest {
			t.Fatal("a lone viewer did not add the origin")
		}
		for range lips.Default().Partners + 2 {
			w.play(0)
		}
		time.Sleep(5 * time.Second)
		v := arrive()
		var linked []Partner
		v.change(func(st *State) { linked = slices.Clone(st.Partners) })
		if v.found(w.origin) != "" || len(linked) != lips.Default().Partners {
			t.Fatalf("among enough viewers, the partners are %v", linked)
		}
	})
}

func TestGossipFindsViewersAndPopularity(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		var crowd []*player
		for range 4 {
			crowd = append(crowd, w.play(0))
		}
		ahead := w.play(3 * time.Minute)
		far := w.play(9 * time.Minute)
		time.Sleep(2 * time.Minute)
		if far.found(ahead.node) == "" || far.found(crowd[0].node) != "" {
			t.Fatal("the rings must reach six minutes, and not nine")
		}
		if via := ahead.found(far.node); via != partners.ViaGossip {
			t.Fatalf("a viewer with no record at our position was found by %q", via)
		}
		if s := far.GossipStats(); s.Received == 0 || s.Sent == 0 || s.Exchanges == 0 {
			t.Fatalf("gossip: %+v", s)
		}

		far.Service.mu.Lock()
		a := far.watches[w.id].viewer
		far.Service.mu.Unlock()
		a.mu.Lock()
		shares := a.member.Estimate()
		a.mu.Unlock()
		if shares[0] < 0.6 || shares[0] > 0.73 || shares[200] > 0.01 {
			t.Fatalf("4 of 6 played the start and none the end, yet the shares are %v and %v", shares[0], shares[200])
		}
		latecomer, ttl := w.play(0), time.Duration(0)
		time.Sleep(time.Minute)
		for h := range far.dht.Lookup(t.Context(), dht.Query{Video: w.id[:], At: temporal.Position(50 * time.Second)}) {
			if h.Record.Kind == temporal.Playing && h.Peer == latecomer.host.ID() {
				ttl = h.Record.TTL
			}
		}
		if ttl != temporal.DefaultInterval*temporal.SegmentLength {
			t.Fatalf("a popular segment's records live %v", ttl)
		}
	})
}

func TestNoShareSaysNothing(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		other, n := w.play(0), w.node(true)
		w.fill(n, 0, blocks)
		n.host.Dial(other.host)
		v := w.open(n, w.playing(0))
		time.Sleep(time.Minute)
		if s := v.dht.Stats(); s != (dht.Stats{}) || other.GossipStats() != (gossip.Stats{}) || slices.Contains(other.dht.Peers(), n.host.ID()) {
			t.Fatalf("it showed itself: %+v, %+v", s, other.GossipStats())
		}
	})
}

func TestRejoinRestoresRecords(t *testing.T) {
	simulate(t, func(t *testing.T, w *world) {
		keeper := w.node(false)
		time.Sleep(5 * time.Second)
		before := w.origin.dht.Stats().Updates
		w.origin.Rejoin()
		if time.Sleep(time.Second); w.origin.dht.Stats().Updates != before+1 || keeper.dht.Stats().Kept != 1 {
			t.Fatalf("updates went from %d to %d", before, w.origin.dht.Stats().Updates)
		}
	})
}
