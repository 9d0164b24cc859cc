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

func TestAViewersLinkIsShortWhileItsSourceIsThere(t *testing.T) {
	cfg := Config{Listen: []string{"/ip4/127.0.0.1/udp/0/quic-v1", "/ip4/127.0.0.1/tcp/0"}}
	origin, viewer := testNode(t, cfg), testNode(t, cfg)
	v, data := publishNoise(t, origin, 1, 1000, time.Second)
	readAt(t, viewer, v.Link, 0, data)
	if link, peers := namedBy(t, viewer, v.ID); len(link) > 180 || !slices.Equal(peers, []string{origin.PeerID()}) {
		t.Errorf("%d characters name %v", len(link), peers)
	}
	if err := origin.Close(); err != nil {
		t.Fatal(err)
	}
	var link string
	soon(t, "the viewer names itself", func() bool {
		var peers []string
		link, peers = namedBy(t, viewer, v.ID)
		return slices.Contains(peers, viewer.PeerID())
	})
	readAt(t, testNode(t, cfg), link, 0, data)
}

func TestReachOfALoopbackNode(t *testing.T) {
	r := testNode(t, Config{}).AwaitReach(t.Context())
	if r.Scope != ScopeMachine || !slices.Contains(r.Flags, "--listen") || r.Advice == "" || len(r.ViewerFlags) > 0 {
		t.Errorf("%+v", r)
	}
}
