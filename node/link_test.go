package node

import (
	"slices"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
)

func namedBy(t *testing.T, n *Node, id string) (link string, peers []string) {
	t.Helper()
	v, err := n.Video(id)
	if err != nil {
		t.Fatal(err)
	}
	l, err := manifest.ParseLink(v.Link)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range l.Peers {
		peers = append(peers, p.ID.String())
	}
	return v.Link, peers
}

func TestAViewersLinkIsShortAndOutlivesEitherHolder(t *testing.T) {
	t.Parallel()
	cfg := Config{Listen: []string{"/ip4/127.0.0.1/udp/0/quic-v1", "/ip4/127.0.0.1/tcp/0"}}
	for gone := range 2 {
		origin, viewer := testNode(t, cfg), testNode(t, cfg)
		v, data := publishNoise(t, origin, 1, 1000, time.Second)
		readAt(t, viewer, v.Link, 0, data)
		link, peers := namedBy(t, viewer, v.ID)
		if len(v.Link) > 180 || len(link) > 260 || !slices.Equal(peers, []string{origin.PeerID(), viewer.PeerID()}) {
			t.Errorf("the origin's has %d characters, and the viewer's %d name %v", len(v.Link), len(link), peers)
		}
		if err := []*Node{origin, viewer}[gone].Close(); err != nil {
			t.Fatal(err)
		}
		readAt(t, testNode(t, cfg), link, 0, data)
	}
}

func TestReachOfALoopbackNode(t *testing.T) {
	r := testNode(t, Config{}).AwaitReach(t.Context())
	if r.Scope != ScopeMachine || !slices.Contains(r.Further.Listen, "/ip4/0.0.0.0/tcp/0") || r.Advice == "" || r.Viewer.Testnet || len(r.Viewer.Rendezvous)+len(r.Viewer.Bootstrap) > 0 {
		t.Errorf("%+v", r)
	}
}
