package browser_test

import (
	"slices"
	"testing"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/browser"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
	"github.com/tdht-project/tdht/node"
)

func TestBrowsersSupplyEachOther(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	h.watch(h.tab())
	second := h.tab()
	h.loseFilm()
	if got := h.watch(second).Counters.FromPeers.Load(); got < int64(len(film)) || h.Status().Browsers != 2 {
		t.Errorf("the second of %d pages got %d bytes from the first", h.Status().Browsers, got)
	}
}

func TestBrowsersAndNodesSupplyEachOther(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	first, second, asker, n := h.watch(h.tab()), h.tab(), h.connect(), newNode(t, node.Config{})
	h.loseFilm()
	watch(t, n, h.video.Link)
	if !slices.ContainsFunc(n.Status().Partners, func(p node.Partner) bool {
		return p.PeerID == first.Self().String() && p.Path == "browser" && p.Received >= int64(len(film))
	}) {
		t.Errorf("the node's partners are %+v", n.Status().Partners)
	}

	first.Tab.Close()
	eventually(t, "both nodes have noticed", func() bool { return h.Status().Browsers+n.Status().Browsers == 2 })
	// The home can name the node only once that has reported its blocks.
	stream := uint32(1)
	eventually(t, "a browser is sent to the node", func() bool {
		stream += 2
		asker.open(stream, h.id, &wire.Hello{})
		defer asker.send(2, stream, nil)
		tell := asker.tell(stream) // nil if it asks too often
		return tell != nil && slices.Contains(named(tell), hexOf(n.Host().ID()))
	})
	h.watch(second, peer.AddrInfo{ID: n.Host().ID()})
	if sent := n.Status().Bytes.Uploaded; sent < int64(len(film)) {
		t.Errorf("the node sent a page %d bytes", sent)
	}
}

// liar changes the last byte of each large write, which is in a block.
type liar struct{ transfer.Stream }

func (l liar) Write(p []byte) (int, error) {
	if p = slices.Clone(p); len(p) > 4<<10 {
		p[len(p)-1]++
	}
	return l.Stream.Write(p)
}

func TestABrowserThatLiesIsDropped(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	bad, n := h.tab(), newNode(t, node.Config{})
	bad.Dress = func(s transfer.Stream) transfer.Stream { return liar{s} }
	h.watch(bad)
	h.loseFilm()
	_, err := n.Pin(patient(t), h.video.Link)
	must(t, err)
	eventually(t, "a block has been rejected", func() bool { return n.Status().Bytes.Rejected > 0 })
	publishAt(t, h.Node, h.path)
	watch(t, n, h.video.Link)
	if s := n.Status(); slices.ContainsFunc(s.Partners, func(p node.Partner) bool { return p.PeerID == bad.Self().String() }) {
		t.Errorf("the liar is among the partners %+v", s.Partners)
	}
}

// holdAll makes a browser known to its home as a holder of the whole film.
func (h *home) holdAll() *script {
	s := h.connect()
	s.open(1, h.id, &wire.Hello{Shares: true})
	s.send(1, 1, wire.AppendControl(nil, &wire.Ask{Added: s.tell(1).Added, Ping: true}))
	s.tell(1)
	return s
}

func named(tell *wire.Tell) (peers []string) {
	for _, p := range tell.Peers {
		peers = append(peers, hexOf(peer.ID(p.Peer)))
	}
	return peers
}

func TestAMirrorIsTheOriginOfItsBrowsers(t *testing.T) {
	t.Parallel()
	origin, mirror := newNode(t, node.Config{}), newNode(t, node.Config{})
	v, err := mirror.Pin(patient(t), publish(t, origin, "film").Link)
	must(t, err)
	eventually(t, "the pin is whole", func() bool { v, _ = mirror.Video(v.ID); return v.StoredBytes == v.Size })
	must(t, origin.Close())

	h := serve(t, mirror, v)
	holder, s := h.holdAll(), h.connect()
	s.open(1, h.id, &wire.Hello{Shares: true})
	if tell := s.tell(1); !tell.Welcome.Origin || len(tell.Welcome.Seeded) == 0 || !slices.Contains(named(tell), holder.Self) {
		t.Errorf("a second browser was told %v", tell)
	}
}

func TestNodesWithoutDataChannelsAndBrowsersAreKeptApart(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	holder := h.holdAll()
	old := newNode(t, node.Config{})
	old.Host().RemoveStreamHandler(browser.SignalProtocol) // as a released node lacks it
	info, err := peer.AddrInfoFromString(h.Addrs()[0])
	must(t, err)
	must(t, old.Host().Connect(patient(t), *info))
	raw, err := old.Host().NewStream(patient(t), info.ID, wire.Protocol)
	must(t, err)
	ask := func(ask *wire.Ask, frames *wire.Reader) *wire.Tell {
		var tell wire.Tell
		_, err := raw.Write(wire.AppendControl(nil, ask))
		must(t, err)
		must(t, frames.Control(&tell))
		return &tell
	}
	frames := wire.NewReader(raw)
	welcome := ask(&wire.Ask{Hello: &wire.Hello{Video: h.id[:], Shares: true}}, frames)
	if len(welcome.Peers)+len(welcome.Welcome.Seeded) > 0 {
		t.Errorf("the node was told %v", welcome)
	}
	ask(&wire.Ask{Added: welcome.Added, Ping: true}, frames)

	s := h.connect()
	s.open(1, h.id, &wire.Hello{})
	if tell := s.tell(1); !slices.Equal(named(tell), []string{holder.Self}) || unit.Reach(tell.Peers[0].Reach) != unit.ReachBrowser {
		t.Errorf("a browser was told %v", tell)
	}
	must(t, s.WriteJSON(signal{Type: "offer", To: hexOf(old.Host().ID()), Call: 1}))
	if got := s.next(); got.Type != "refuse" {
		t.Errorf("an offer to the node got %+v", got)
	}
}
