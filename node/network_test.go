package node

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/host"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/wire"
)

// spyHost notes the protocols that a node proposes to others.
type spyHost struct {
	host.Host
	proposed sync.Map
}

func (h *spyHost) NewStream(ctx context.Context, p peer.ID, ids ...protocol.ID) (p2p.Stream, error) {
	for _, id := range ids {
		h.proposed.Store(string(id), true)
	}
	return h.Host.NewStream(ctx, p, ids...)
}

func TestNoShareUploadsAndAnnouncesNothing(t *testing.T) {
	t.Parallel()
	spy := &spyHost{}
	quiet, err := start(t.Context(), Config{Dir: t.TempDir(), NoShare: true}, func(_ context.Context, cfg network.Config) (_ *network.Network, err error) {
		spy.Host, err = libp2p.New(libp2p.Identity(cfg.Identity), libp2p.ListenAddrStrings("/ip4/127.0.0.1/udp/0/quic-v1"))
		if err != nil {
			return nil, err
		}
		return network.Wrap(spy, cfg)
	})
	if err != nil {
		t.Fatal(err)
	}
	defer quiet.Close()

	// The viewer that shares starts later, so once it has been heard of, the quiet
	// one has had its chance too.
	origin, sharer := testNode(t, Config{}), testNode(t, Config{})
	v, data := publishNoise(t, origin, 1, 300_000, 30*time.Second)
	for _, viewer := range []*Node{quiet, sharer} {
		playing, err := viewer.Open(t.Context(), v.Link)
		if err != nil {
			t.Fatal(err)
		}
		defer playing.Close()
		if _, err := playing.Read(make([]byte, 1)); err != nil {
			t.Fatal(err)
		}
		readAt(t, viewer, v.Link, 0, data)
	}
	soon(t, "the sharer is in the DHT", func() bool {
		holders, err := origin.Lookup(t.Context(), v.ID, 0)
		if err != nil || slices.ContainsFunc(holders, func(h Holder) bool { return h.PeerID == quiet.PeerID() }) {
			t.Fatalf("the DHT lists %v (%v)", holders, err)
		}
		return slices.Contains(holders, Holder{sharer.PeerID(), "stored"})
	})

	// Even a link that names it gets nothing.
	if err := errors.Join(origin.Close(), sharer.Close()); err != nil {
		t.Fatal(err)
	}
	id, _ := manifest.ParseID(v.ID)
	link := manifest.Link{ID: id, Peers: []peer.AddrInfo{quiet.links.self()}}
	if _, err := testNode(t, Config{}).Resolve(t.Context(), link.String()); !errors.Is(err, ErrNotFound) {
		t.Errorf("resolving through the quiet node: %v", err)
	}

	if s := quiet.Status(); s.Bytes.Uploaded != 0 || s.Discovery.Updates != 0 || s.Discovery.GossipSent != 0 {
		t.Errorf("it has sent %+v, %+v", s.Bytes, s.Discovery)
	}
	for _, id := range spy.Mux().Protocols() {
		if !strings.HasPrefix(string(id), "/ipfs/") && !strings.HasPrefix(string(id), "/libp2p/") {
			t.Errorf("it serves %s", id)
		}
	}
	// These only ask or listen; package overlay tests that it sends no filter.
	// Gossip, averaging and comparing listings would tell.
	asking := []string{string(wire.Protocol), "/tdht/kad/1.0.0", "/tdht/records/1.0.0", "/tdht/overlay/1"}
	for id := range spy.proposed.Range {
		if !slices.Contains(asking, id.(string)) {
			t.Errorf("it has opened %s", id)
		}
	}
}
