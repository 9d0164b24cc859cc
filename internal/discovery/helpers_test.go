package discovery

import (
	"context"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/simhost"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// The film lasts 40 minutes, a block to a minute.
const (
	blockSize = 4 * unit.KiB
	blocks    = 40
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// world is an origin and its viewers on a simulated network. Discovery and the
// stores are real; the swarms move no video.
type world struct {
	*simhost.Net
	t       *testing.T
	film    *store.Video
	id      manifest.ID
	origin  *node
	options []libp2p.Option
	began   time.Time
}

type node struct {
	*Service
	host  *simhost.Host
	store *store.Store
}

func simulate(t *testing.T, body func(t *testing.T, w *world)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) { body(t, newWorld(t)) })
}

func newWorld(t *testing.T, options ...libp2p.Option) *world {
	w := &world{Net: simhost.New(t), t: t, options: options, began: time.Now()}
	w.origin = w.node(false)
	path := filepath.Join(t.TempDir(), "film")
	must(t, os.WriteFile(path, make([]byte, blocks*blockSize), 0o600))
	var err error
	w.film, err = w.origin.store.Publish(t.Context(), store.PublishSpec{Path: path, Draft: manifest.Draft{
		Name: "film", Layout: unit.Layout{Size: blocks * blockSize, BlockSize: blockSize, Duration: blocks * 60 * unit.Second},
	}})
	must(t, err)
	w.id = w.film.Manifest().ID
	return w
}

// node adds a node that is connected to the origin, if there is one yet.
func (w *world) node(noShare bool) *node {
	n := &node{}
	var err error
	n.store, err = store.Open(store.Options{Dir: w.t.TempDir(), OnChange: func(c store.Change) { n.Changed(c.ID) }})
	must(w.t, err)
	w.t.Cleanup(func() { _ = n.store.Close() })
	w.start(n, noShare)
	if w.origin != nil {
		n.host.Dial(w.origin.host)
	}
	return n
}

// start runs discovery for n's store, at a new address.
func (w *world) start(n *node, noShare bool) {
	h := w.Host(append(w.options, libp2p.Identity(n.store.Identity()))...)
	s, err := New(Config{Host: h, Store: n.store, Addrs: h.Addrs, NoShare: noShare,
		Learn: func(_ peer.ID, p peer.AddrInfo) { h.Peerstore().AddAddrs(p.ID, p.Addrs, time.Hour) }})
	must(w.t, err)
	w.t.Cleanup(func() { _ = s.Close() })
	n.host, n.Service = h, s
}

// fill stores the film's blocks from start until end.
func (w *world) fill(n *node, start, end unit.Block) {
	v, err := n.store.Add(w.film.Manifest(), w.film.Listing())
	must(w.t, err)
	page, err := w.film.Page(0)
	must(w.t, err)
	must(w.t, v.PutPage(0, page))
	for b := start; b < end; b++ {
		must(w.t, v.PutBlock(b, make([]byte, blockSize)))
	}
}

// holds reports whether the DHT, asked from n, says that holder has a record of that kind.
func (w *world) holds(n, holder *node, kind temporal.Kind, at time.Duration) bool {
	for h := range n.dht.Lookup(w.t.Context(), dht.Query{Video: w.id[:], At: temporal.Position(at)}) {
		if h.Peer == holder.host.ID() && h.Record.Kind == kind {
			return true
		}
	}
	return false
}

// State is what a player and a scheduler would say of a download.
type State struct {
	Resolved, Playing   bool
	Position            unit.MediaTime
	Speed               float64
	Incomplete, Starved bool
	Partners            []Partner
}

type Partner struct {
	ID     peer.ID
	Useful bool
}

// player is a node with a partners machine, whose dials only connect.
type player struct {
	*node
	w    *world
	poke nudge.Chan

	mu      sync.Mutex
	machine *partners.Machine
	state   State
	since   time.Time
	via     map[peer.ID]partners.Via
	dials   map[partners.ID]context.CancelFunc
}

// open starts a download on n, whose link names the state's partners.
func (w *world) open(n *node, st State) *player {
	v := &player{node: n, w: w, poke: nudge.New(), state: st, since: time.Now(), via: map[peer.ID]partners.Via{}, dials: map[partners.ID]context.CancelFunc{}}
	v.machine = partners.New(partners.Config{Self: partners.ID(n.host.ID()), Download: v, Private: n.cfg.NoShare, Seed: rand.Uint64()})
	var opened partners.Opened
	for _, p := range st.Partners {
		opened.Hints = append(opened.Hints, partners.ID(p.ID))
	}
	v.state.Partners = nil
	if v.Tell(opened); st.Resolved {
		v.Tell(partners.Resolved{Duration: w.film.Manifest().Layout.Duration, Origins: []partners.ID{partners.ID(w.origin.host.ID())}})
	}
	n.Attend(v)
	go v.run()
	return v
}

// play adds a viewer that came by link, and has the blocks of a few minutes from at.
func (w *world) play(at time.Duration) *player {
	n := w.node(false)
	w.fill(n, unit.Block(at/time.Minute), min(unit.Block(at/time.Minute)+8, blocks))
	return w.open(n, w.playing(at))
}

func (w *world) playing(at time.Duration) State {
	return State{Resolved: true, Playing: true, Position: unit.MediaTime(at), Speed: 1, Incomplete: true, Partners: []Partner{{ID: w.origin.host.ID()}}}
}

func (v *player) run() {
	for {
		var due <-chan time.Time
		v.mu.Lock()
		v.act(v.machine.Step(v.Now()))
		if at, ok := v.machine.Deadline(); ok {
			due = time.After(at.Sub(v.Now()))
		}
		v.mu.Unlock()
		select {
		case <-due:
		case <-v.poke:
		case <-v.w.t.Context().Done():
			return
		}
	}
}

func (v *player) act(actions []partners.Action) {
	for _, action := range actions {
		switch a := action.(type) {
		case partners.Dial:
			ctx, cancel := context.WithCancel(v.w.t.Context())
			v.dials[a.Peer] = cancel
			go v.dial(ctx, peer.ID(a.Peer), a.Via)
		case partners.Drop:
			v.dials[a.Peer]()
			delete(v.via, peer.ID(a.Peer))
			v.state.Partners = slices.DeleteFunc(v.state.Partners, func(q Partner) bool { return q.ID == peer.ID(a.Peer) })
		default:
			v.Attend(v, a)
		}
	}
}

func (v *player) dial(link context.Context, p peer.ID, via partners.Via) {
	ctx, cancel := context.WithTimeout(link, 5*time.Second)
	defer cancel()
	if err := v.host.Connect(ctx, peer.AddrInfo{ID: p}); link.Err() != nil {
		return
	} else if err != nil {
		v.Tell(partners.Closed{Peer: partners.ID(p)})
		return
	}
	v.mu.Lock()
	v.via[p], v.state.Partners = via, append(v.state.Partners, Partner{ID: p, Useful: true})
	v.mu.Unlock()
	v.Tell(partners.Answered{Peer: partners.ID(p)})
}

func (v *player) ID() manifest.ID   { return v.w.id }
func (v *player) Now() unit.Instant { return unit.Instant(time.Since(v.w.began)) }

func (v *player) Consult(f func(*partners.Machine)) {
	v.mu.Lock()
	defer v.mu.Unlock()
	f(v.machine)
}

func (v *player) Tell(events ...partners.Event) {
	v.Consult(func(m *partners.Machine) { v.act(m.Handle(v.Now(), events...)) })
	v.poke.Send()
}

func (v *player) Report() schedule.Report {
	st := &v.state
	st.Position += unit.MediaTime(float64(time.Since(v.since)) * st.Speed)
	v.since = time.Now()
	return schedule.Report{Reading: st.Playing, Playhead: st.Position, Speed: st.Speed, Incomplete: st.Incomplete, Starved: st.Starved}
}

func (v *player) Useful(p partners.ID) bool {
	return slices.Contains(v.state.Partners, Partner{peer.ID(p), true})
}

func (*player) Silence(partners.ID) time.Duration { return 0 }
func (*player) Connected(partners.ID) bool        { return false }
func (*player) Banned(partners.ID) bool           { return false }

func (v *player) change(f func(*State)) {
	v.Consult(func(*partners.Machine) { v.Report(); f(&v.state) })
	v.Tell()
	v.Attend(v)
}

// found returns where v found other as a partner, or "" if it is none.
func (v *player) found(other *node) (via partners.Via) {
	v.Consult(func(*partners.Machine) { via = v.via[other.host.ID()] })
	return via
}
