package node

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p"
	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/host"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"
)

const echoProtocol = "/app/echo/1"

func sure[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// appHost is another program's host, which echoes.
func appHost(t *testing.T, options ...libp2p.Option) host.Host {
	h := sure(libp2p.New(append(options, libp2p.DisableMetrics(), libp2p.ListenAddrStrings("/ip4/127.0.0.1/udp/0/quic-v1", "/ip4/127.0.0.1/tcp/0/ws"))...))
	t.Cleanup(func() { _ = h.Close() })
	h.SetStreamHandler(echoProtocol, func(s p2p.Stream) { _, _ = io.Copy(s, s) })
	return h
}

func guestOn(t *testing.T, h host.Host, dir string) *Node {
	t.Helper()
	return testNode(t, Config{Host: h, Dir: dir, Listen: []string{}})
}

func expectEcho(t *testing.T, s p2p.Stream) {
	t.Helper()
	_, err := s.Write([]byte{1})
	if err == nil {
		_, err = s.Read(make([]byte, 1))
	}
	if err != nil {
		t.Fatalf("the host's own stream: %v", err)
	}
}

func TestNodeOnACallersHostPlaysAndSupplies(t *testing.T) {
	t.Parallel()
	for _, kind := range []int{crypto.Ed25519, crypto.ECDSA} {
		key, _, _ := crypto.GenerateKeyPair(kind, 0)
		h, dir := appHost(t, libp2p.Identity(key)), t.TempDir()
		guest, other := guestOn(t, h, dir), testNode(t, Config{})
		if guest.Host() != h || guest.PeerID() != h.ID().String() || len(guest.Addrs()) != 1 {
			t.Errorf("the node is at %v", guest.Addrs())
		}
		own, ownData := publishNoise(t, guest, 1, 300_000, 30*time.Second)
		if readAt(t, other, own.Link, 0, ownData); other.Status().Bytes.FromOrigin == 0 {
			t.Error("the host is not taken for its video's origin")
		}
		theirs, data := publishNoise(t, other, 2, 300_000, 30*time.Second)
		readAt(t, guest, theirs.Link, 0, data)
		if err := other.Close(); err != nil {
			t.Fatal(err)
		}
		readAt(t, testNode(t, Config{Bootstrap: guest.Addrs()}), theirs.ID, 0, data)

		// A host with a new key still supplies what the folder holds.
		if err := guest.Close(); err != nil {
			t.Fatal(err)
		}
		readAt(t, testNode(t, Config{}), sure(guestOn(t, appHost(t), dir).Video(own.ID)).Link, 0, ownData)
	}
}

func TestCallersHostKeepsItsOwnProtocols(t *testing.T) {
	t.Parallel()
	here, there := appHost(t), appHost(t)
	topic := func(h host.Host) *pubsub.Topic {
		return sure(sure(pubsub.NewGossipSub(t.Context(), h, pubsub.WithGossipSubProtocols([]protocol.ID{pubsub.GossipSubID_v12}, pubsub.GossipSubDefaultFeatures))).Join("chat"))
	}
	say, hear := topic(there), sure(topic(here).Subscribe())
	expectChat := func(when string) {
		soon(t, "the host's own gossip works "+when, func() bool {
			ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
			defer cancel()
			_ = say.Publish(ctx, []byte(when))
			m, err := hear.Next(ctx)
			return err == nil && string(m.Data) == when
		})
	}
	protocols := func() []protocol.ID { return slices.Sorted(slices.Values(here.Mux().Protocols())) }
	before := protocols()

	viewer, origin := guestOn(t, here, ""), guestOn(t, there, "")
	v, data := publishNoise(t, origin, 1, 300_000, 30*time.Second)
	playing := sure(viewer.Open(t.Context(), v.Link))
	defer playing.Close()
	readAt(t, viewer, v.Link, 0, data)
	echo := sure(there.NewStream(t.Context(), here.ID(), echoProtocol))
	expectChat("beside the node")

	sure(origin.Block(viewer.PeerID()))
	second, _ := publishNoise(t, origin, 2, 1000, time.Second)
	if _, err := viewer.Resolve(t.Context(), second.Link); !errors.Is(err, ErrNotFound) {
		t.Errorf("a blocked peer's request: %v", err)
	}
	expectEcho(t, echo)

	if _, err := New(t.Context(), Config{Dir: t.TempDir(), Host: here}); err == nil {
		t.Error("a second node started on the host")
	}
	if err := errors.Join(viewer.Close(), origin.Close()); err != nil {
		t.Fatal(err)
	}
	expectEcho(t, echo)
	expectEcho(t, sure(there.NewStream(t.Context(), here.ID(), echoProtocol)))
	expectChat("after Close")
	if after := protocols(); !slices.Equal(after, before) {
		t.Errorf("the host served %v, and now %v", before, after)
	}
	if here.ConnManager().Unprotect(there.ID(), "pubsub:chat") {
		t.Error("the node has left a peer protected")
	}
	v, data = publishNoise(t, guestOn(t, there, ""), 3, 1000, time.Second)
	readAt(t, guestOn(t, here, ""), v.Link, 0, data)
}

func TestHostRefusesSettingsThatAreItsOwn(t *testing.T) {
	t.Parallel()
	_, err := New(t.Context(), Config{Dir: t.TempDir(), Host: appHost(t), PortMap: true})
	if err == nil || !strings.Contains(err.Error(), "Config.PortMap") {
		t.Errorf("got %v", err)
	}
}

func TestOwnHostTakesOtherProtocols(t *testing.T) {
	t.Parallel()
	n, h := testNode(t, Config{}), appHost(t)
	if err := n.Host().Connect(t.Context(), *host.InfoFromHost(h)); err != nil {
		t.Fatal(err)
	}
	expectEcho(t, sure(n.Host().NewStream(t.Context(), h.ID(), echoProtocol)))
}
