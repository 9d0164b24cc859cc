package overlay

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/tdht-project/tdht/internal/manifest"
	tdhtnet "github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/policy/index"
	"github.com/tdht-project/tdht/internal/simhost"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/transfer/p2p"
	"github.com/tdht-project/tdht/internal/unit"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// member is a store, an engine and an overlay, with no DHT but what holders says.
type member struct {
	*Service
	t       *testing.T
	sim     *simhost.Host
	store   *store.Store
	holders []peer.ID
}

func (m *member) Learn(from peer.ID, info peer.AddrInfo) { m.cfg.Network.Learn(from, info) }

func (m *member) info() peer.AddrInfo { return peer.AddrInfo{ID: m.sim.ID(), Addrs: m.sim.Addrs()} }

func simulate(t *testing.T, run func(t *testing.T, net *simhost.Net)) {
	synctest.Test(t, func(t *testing.T) { run(t, simhost.New(t)) })
}

func newMember(t *testing.T, net *simhost.Net, noShare bool) *member {
	m := &member{t: t}
	var engine *transfer.Engine
	var err error
	m.store, err = store.Open(store.Options{Dir: t.TempDir(), OnChange: func(c store.Change) { engine.Changed(c); m.Changed(c.ID) }})
	must(t, err)
	m.sim = net.Host(libp2p.Identity(m.store.Identity()))
	wrapped, err := tdhtnet.Wrap(m.sim, tdhtnet.Config{})
	must(t, err)
	engine = transfer.New(transfer.Config{Transport: p2p.Over(wrapped), Store: transfer.OnDisk(m.store), NoShare: noShare})
	m.Service = New(Config{
		Network: wrapped, Store: m.store, Engine: engine, NoShare: noShare,
		Hints: func(manifest.ID) []peer.AddrInfo { return nil },
		Holders: func(context.Context, manifest.ID, int) []peer.ID {
			m.mu.Lock()
			defer m.mu.Unlock()
			return m.holders
		},
	})
	t.Cleanup(func() { m.Close(); engine.Close(); must(t, wrapped.Close()); must(t, m.store.Close()) })
	return m
}

// knows puts others in m's DHT.
func (m *member) knows(others ...*member) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, other := range others {
		m.Learn("", other.info())
		m.holders = append(m.holders, other.sim.ID())
	}
}

func (m *member) publish(name string) *store.Video {
	path := filepath.Join(m.t.TempDir(), name)
	must(m.t, os.WriteFile(path, []byte(name), 0o600))
	v, err := m.store.Publish(m.t.Context(), store.PublishSpec{
		Path: path, Draft: manifest.Draft{Name: name, Layout: manifest.NewLayout(unit.Bytes(len(name)), unit.Second)},
	})
	must(m.t, err)
	return v
}

// copyOf stores v's manifest and listing at m.
func (m *member) copyOf(v *store.Video) *store.Video {
	held, err := m.store.Add(v.Manifest(), v.Listing())
	must(m.t, err)
	return held
}

// retitled returns the next listing of a video that m published.
func (m *member) retitled(v *store.Video, title string) manifest.Listing {
	l, err := v.Manifest().Sign(m.store.Identity(), manifest.Listing{Seq: v.Listing().Seq + 1, Title: title})
	must(m.t, err)
	return l
}

func (m *member) retitle(v *store.Video, title string) {
	_, err := v.SetListing(m.retitled(v, title))
	must(m.t, err)
}

// watch reads v from a holder.
func (m *member) watch(v *store.Video, from *member) {
	swarm, leave, err := m.cfg.Engine.Join(v.Manifest().ID)
	must(m.t, err)
	swarm.Open(from.info())
	must(m.t, swarm.Wait(m.t.Context()))
	cursor := swarm.NewCursor(false, leave)
	_, err = cursor.Fetch(m.t.Context(), make([]byte, 1), 0)
	must(m.t, err)
	must(m.t, cursor.Close())
}

func (m *member) neighboursHolding(v *store.Video) int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return len(m.table.Holding(index.KeyOf(v.Manifest().ID[:])))
}

// call opens a stream to m from a bare host.
func (m *member) call(from *simhost.Host, id protocol.ID) *stream {
	from.Dial(m.sim)
	raw, err := from.NewStream(m.t.Context(), m.sim.ID(), id)
	must(m.t, err)
	return m.newStream(m.t.Context(), raw)
}

func TestFilterFollowsTheStore(t *testing.T) {
	simulate(t, func(t *testing.T, net *simhost.Net) {
		a, b := newMember(t, net, false), newMember(t, net, false)
		first := a.publish("first")
		b.watch(first, a)
		time.Sleep(5 * time.Second)
		second := a.publish("second")
		must(t, b.store.Remove(first.Manifest().ID))
		if a.neighboursHolding(first) != 1 || b.neighboursHolding(second) != 0 {
			t.Fatal("the filters are not those of a moment ago")
		}
		time.Sleep(2 * time.Second)
		if a.neighboursHolding(first) != 0 || b.neighboursHolding(second) != 1 {
			t.Fatal("the filters are out of date")
		}
		a.Close()
		if time.Sleep(time.Second); b.Stats().Neighbours != 0 || b.sim.ConnManager().IsProtected(a.sim.ID(), protectAs) {
			t.Fatal("a neighbour that left is still kept")
		}
	})
}

func TestStartsAreLeftAloneAndTheBudgetHolds(t *testing.T) {
	simulate(t, func(t *testing.T, net *simhost.Net) {
		origin := newMember(t, net, false)
		v := origin.publish("popular")
		time.Sleep(time.Minute)
		var crowd []*member
		var group sync.WaitGroup
		for range index.Budget + 2 {
			m := newMember(t, net, false)
			crowd = append(crowd, m)
			group.Go(func() { m.watch(v, origin) })
		}
		group.Wait()
		// The origin does not introduce viewers that come at once; discovery would.
		for i, m := range crowd {
			m.cfg.Engine.Swarm(v.Manifest().ID).Open(crowd[(i+1)%len(crowd)].info())
		}
		time.Sleep(time.Second - 300*time.Millisecond)
		if slices.ContainsFunc(crowd, func(m *member) bool { return m.Stats().Neighbours > 0 }) {
			t.Error("neighbours were met within the first second")
		}
		time.Sleep(time.Minute)
		for _, m := range append(crowd, origin) {
			if n := m.Stats().Neighbours; n == 0 || n > index.Budget {
				t.Errorf("%d neighbours", n)
			}
		}
	})
}

func TestNoShareOnlyListens(t *testing.T) {
	simulate(t, func(t *testing.T, net *simhost.Net) {
		origin, shy := newMember(t, net, false), newMember(t, net, true)
		watched, next := origin.publish("watched"), origin.publish("next")
		time.Sleep(2 * time.Second)
		var heard, told atomic.Int32
		origin.sim.SetStreamHandler(visitProtocol, func(raw network.Stream) { told.Add(1); _ = raw.Reset() })
		origin.sim.SetStreamHandler(neighbourProtocol, func(raw network.Stream) {
			st := origin.newStream(t.Context(), raw)
			origin.mu.Lock()
			greeting := message{filter: origin.filter, queries: []question{{1, watched.Manifest().ID}}, versions: []version{{watched.Manifest().ID, 1}}}
			origin.mu.Unlock()
			for err := st.write(greeting); err == nil; heard.Add(1) {
				var m message
				if m, err = st.read(); !m.empty() {
					told.Add(1)
				}
			}
		})
		shy.watch(watched, origin)
		time.Sleep(5 * time.Second)

		swarm, leave, err := shy.cfg.Engine.Join(next.Manifest().ID)
		must(t, err)
		defer leave()
		swarm.Open()
		time.Sleep(2 * checkEvery)
		if swarm.Video() == nil || heard.Load() != 1 || told.Load() != 0 {
			t.Errorf("found %v; sent %d messages, %d of which said something", swarm.Video() != nil, heard.Load(), told.Load())
		}
		if spoken := shy.sim.Mux().Protocols(); slices.Contains(spoken, neighbourProtocol) || slices.Contains(spoken, visitProtocol) {
			t.Errorf("it answers %v", spoken)
		}
	})
}

func TestOlderAndForgedListingsAreIgnored(t *testing.T) {
	simulate(t, func(t *testing.T, net *simhost.Net) {
		origin, holder := newMember(t, net, false), newMember(t, net, false)
		v, other := origin.publish("video"), origin.publish("other")
		older := v.Listing()
		origin.retitle(v, "current")
		origin.retitle(other, "other")
		held, id, newer := holder.copyOf(v), v.Manifest().ID, origin.retitled(v, "newer")
		forged := slices.Clone(newer.Bytes())
		forged[len(forged)-1] ^= 1

		st := holder.call(net.Host(), neighbourProtocol)
		must(t, st.write(message{listings: []listing{{id, older.Bytes()}, {id, forged}, {id, origin.retitled(other, "misplaced").Bytes()}, {id, nil}}}))
		if time.Sleep(time.Second); held.Listing().Title != "current" {
			t.Fatalf("took the listing %q", held.Listing().Title)
		}
		must(t, st.write(message{listings: []listing{{id, newer.Bytes()}}}))
		if time.Sleep(time.Second); held.Listing().Title != "newer" {
			t.Fatal("a true listing from a stranger was ignored")
		}
	})
}

func TestListingsTravelThroughNeighbours(t *testing.T) {
	simulate(t, func(t *testing.T, net *simhost.Net) {
		origin := newMember(t, net, false)
		v := origin.publish("video")
		line := []*member{newMember(t, net, false), newMember(t, net, false), newMember(t, net, false)}
		first, last := line[0].copyOf(v), line[2].copyOf(v)
		line[0].sim.Dial(line[1].sim)
		line[1].sim.Dial(line[2].sim)
		time.Sleep(time.Minute)

		// The holder in the middle comes late, with the old listing.
		_, err := first.SetListing(origin.retitled(v, "second"))
		must(t, err)
		line[1].copyOf(v)
		if time.Sleep(5 * time.Second); last.Listing().Title != "second" {
			t.Fatal("a new holder did not bring its neighbours up to date")
		}
		_, err = last.SetListing(origin.retitled(last, "third"))
		must(t, err)
		if time.Sleep(time.Second); first.Listing().Title != "third" {
			t.Fatal("a new listing was not passed on")
		}
	})
}

func TestListingsReachHoldersThatAreNoNeighbours(t *testing.T) {
	simulate(t, func(t *testing.T, net *simhost.Net) {
		origin, listed, unlisted, late := newMember(t, net, false), newMember(t, net, false), newMember(t, net, false), newMember(t, net, false)
		for _, m := range []*member{origin, listed, unlisted, late} {
			m.sim.RemoveStreamHandler(neighbourProtocol)
		}
		var videos, copies []*store.Video
		for i := range 3 * maxListings {
			v := origin.publish(fmt.Sprint(i))
			videos, copies = append(videos, v), append(copies, unlisted.copyOf(v))
		}
		stale, told := videos[0].Listing(), listed.copyOf(videos[0])
		unlisted.Learn("", origin.info())
		time.Sleep(time.Minute)

		origin.knows(listed)
		for _, v := range videos {
			origin.retitle(v, "new")
		}
		old := func(v *store.Video) bool { return v.Listing().Title != "new" }
		if time.Sleep(5 * time.Second); old(told) || !old(copies[0]) {
			t.Fatal("the publisher should tell the holders that the DHT lists, and only those")
		}
		if time.Sleep(checkEvery); slices.ContainsFunc(copies, old) {
			t.Fatal("a holder did not ask the publisher")
		}

		late.knows(listed) // and not the publisher
		behind, err := late.store.Add(videos[0].Manifest(), stale)
		must(t, err)
		if time.Sleep(5 * time.Second); old(behind) {
			t.Fatal("no holder stood in for the publisher")
		}
	})
}

func TestQueriesAreAnsweredAtABoundedRate(t *testing.T) {
	simulate(t, func(t *testing.T, net *simhost.Net) {
		m := newMember(t, net, false)
		st := m.call(net.Host(), neighbourProtocol)
		for range 25 {
			must(t, st.write(message{queries: make([]question, maxQueries)}))
		}
		answers := 0
		must(t, st.raw.SetReadDeadline(time.Now().Add(time.Second)))
		for reply, err := st.read(); err == nil; reply, err = st.read() {
			answers += len(reply.answers)
		}
		if answers != 32 {
			t.Errorf("%d of 200 queries were answered", answers)
		}
	})
}
