package gossip

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	pubsub "github.com/libp2p/go-libp2p-pubsub"
	pubsubpb "github.com/libp2p/go-libp2p-pubsub/pb"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-msgio"
	ma "github.com/multiformats/go-multiaddr"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/gossip/pb"
	"github.com/tdht-project/tdht/internal/policy/popularity"
	"github.com/tdht-project/tdht/internal/simhost"
	"github.com/tdht-project/tdht/internal/unit"
)

var (
	film   = []byte("film")
	sample = Announcement{
		Lifetime: time.Minute, Position: 90 * unit.Second, Speed: 1.5, Popularity: popularity.Vector{1, 0},
		Addrs: []ma.Multiaddr{ma.StringCast("/ip4/192.0.2.1/udp/4001/quic-v1")},
	}
)

type viewer struct {
	*simhost.Host
	service *Service
	topic   *Topic

	mu    sync.Mutex
	heard []Announcement
}

func (v *viewer) Heard(_, _ peer.ID, a Announcement) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.heard = append(v.heard, a)
}

func (v *viewer) Answer(_ peer.ID, a Announcement, offer popularity.Vector) (Announcement, popularity.Vector) {
	return Announcement{Lifetime: 2 * a.Lifetime}, popularity.Vector{offer[1], offer[0]}
}

func (v *viewer) all() []Announcement {
	time.Sleep(time.Second)
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.heard
}

func newViewer(t *testing.T, n *simhost.Net) *viewer {
	v := &viewer{Host: n.Host()}
	var err error
	if v.service, err = New(v); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(v.service.Close)
	if v.topic, err = v.service.Join(film, 2, v); err != nil {
		t.Fatal(err)
	}
	return v
}

func TestAnnouncementsAndExchanges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := simhost.New(t)
		a, b, c := newViewer(t, n), newViewer(t, n), newViewer(t, n)
		a.Dial(b)
		c.Dial(b)
		time.Sleep(5 * time.Second)
		if err := a.topic.Announce(t.Context(), sample); err != nil {
			t.Fatal(err)
		}
		if got := c.all(); !reflect.DeepEqual(got, []Announcement{sample}) {
			t.Fatalf("two hops away: %+v", got)
		}

		theirs, answer, err := a.topic.Exchange(t.Context(), b.ID(), sample, popularity.Vector{0.25, -3})
		if err != nil || theirs.Lifetime != 2*time.Minute || !reflect.DeepEqual(answer, popularity.Vector{-3, 0.25}) {
			t.Fatalf("exchange gave %+v, %v, %v", theirs, answer, err)
		}
		for _, offer := range []popularity.Vector{{1}, {0, 0, 0}, make(popularity.Vector, maxExchange)} {
			if _, _, err := a.topic.Exchange(t.Context(), b.ID(), sample, offer); err == nil {
				t.Fatalf("a bad offer of %d bins was answered", len(offer))
			}
		}
		if s := b.service.Stats(); s.Malformed != 2 || s.Oversized != 1 {
			t.Fatalf("counted %+v", s)
		}

		b.topic.Leave()
		if _, _, err := a.topic.Exchange(t.Context(), b.ID(), sample, popularity.Vector{0, 0}); !errors.Is(err, ErrRefused) {
			t.Fatalf("after leaving: %v", err)
		}
		if _, err := b.service.Join(film, 2, b); err != nil {
			t.Fatalf("joining again: %v", err)
		}
	})
}

func TestBadMessagesAreDroppedAndCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := simhost.New(t)
		v, sender := newViewer(t, n), n.Host()
		frame := frames(t, sender, v)
		send := func(seq uint64, signed, sent []byte) {
			m := &pubsubpb.Message{From: []byte(sender.ID()), Data: signed, Seqno: binary.BigEndian.AppendUint64(nil, seq), Topic: &v.topic.name}
			m.Signature, _ = sender.Peerstore().PrivKey(sender.ID()).Sign(append([]byte(pubsub.SignPrefix), marshal(t, m)...))
			m.Data = sent
			frame(&pubsubpb.RPC{Publish: []*pubsubpb.Message{m}})
		}
		good, long := marshal(t, sample.proto()), make([]byte, maxAnnouncement+1)
		fast, absurd := marshal(t, &pb.Announcement{Speed: 1e9}), marshal(t, &pb.Announcement{LifetimeMs: math.MaxUint64})
		send(10, good, good)
		send(9, good, good)
		send(11, good, absurd)
		send(12, long, long)
		send(13, fast, fast)
		for seq := range uint64(10) {
			send(20+seq, absurd, absurd)
		}
		heard := v.all()
		want := Stats{Received: authorBurst, Replayed: 1, Forged: 1, Oversized: 1, Malformed: 1, OverLimit: 11 - authorBurst}
		if got := v.service.Stats(); got != want || len(heard) != authorBurst || heard[1].Lifetime != maxTime {
			t.Fatalf("counted %+v, want %+v; heard %+v", got, want, heard)
		}

		// Long after gossipsub has forgotten the message, a replay is still known.
		time.Sleep(10 * time.Minute)
		send(10, good, good)
		frame(&pubsubpb.RPC{Subscriptions: subscriptions(true, 0, maxSubscriptions+1)})
		want.Replayed++
		want.OverLimit++
		if v.all(); v.service.Stats() != want {
			t.Fatalf("counted %+v, want %+v", v.service.Stats(), want)
		}
	})
}

func TestFormatIsPinned(t *testing.T) {
	raw, _ := proto.Marshal(sample.proto())
	const want = "/tdht/1/43830397bf01a3b5b3b3cdd451451c26 08e0d4031090bf051d0000c03f2202ff002a0b04c000020191020fa1cd03"
	if got := topicName(film) + " " + hex.EncodeToString(raw); got != want {
		t.Fatal(got)
	}
}

func FuzzDecode(f *testing.F) {
	raw, _ := proto.Marshal(sample.proto())
	f.Add(raw)
	f.Fuzz(func(t *testing.T, raw []byte) {
		a, err := decode(raw, 2)
		if err == nil && (a.Lifetime < 0 || a.Lifetime > maxTime || a.Position < 0 || !(a.Speed >= 0) || len(a.Popularity)%2 != 0) {
			t.Fatalf("accepted %+v", a)
		}
	})
}

// frames lets h, which runs no gossip of its own, write gossipsub's frames to v.
func frames(t *testing.T, h *simhost.Host, v *viewer) func(*pubsubpb.RPC) {
	h.Dial(v)
	stream, err := h.NewStream(t.Context(), v.ID(), pubsub.GossipSubID_v12)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = stream.Close() })
	return func(rpc *pubsubpb.RPC) {
		if err := msgio.NewVarintWriter(stream).WriteMsg(marshal(t, rpc)); err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Millisecond)
	}
}

func marshal(t *testing.T, m proto.Message) []byte {
	raw, err := proto.Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

func subscriptions(on bool, from, to int) (subs []*pubsubpb.RPC_SubOpts) {
	for i := from; i < to; i++ {
		subs = append(subs, &pubsubpb.RPC_SubOpts{Subscribe: proto.Bool(on), Topicid: proto.String(fmt.Sprint(i))})
	}
	return subs
}

// Gossipsub never sees a refused frame, so what that unsubscribed from still counts.
func TestARefusedFrameFreesNoSubscription(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := simhost.New(t)
		v := newViewer(t, n)
		frame := frames(t, n.Host(), v)
		const most = maxSubscriptions
		frame(&pubsubpb.RPC{Subscriptions: subscriptions(true, 0, most)})
		long := &pubsubpb.RPC_SubOpts{Subscribe: proto.Bool(true), Topicid: proto.String(strings.Repeat("x", maxTopicName+1))}
		frame(&pubsubpb.RPC{Subscriptions: append(subscriptions(false, 0, most), long)})
		frame(&pubsubpb.RPC{Subscriptions: subscriptions(true, most, most+1)})
		if v.all(); v.service.Stats().OverLimit != 2 {
			t.Fatalf("counted %+v", v.service.Stats())
		}
	})
}

func TestAPruneMakesNobodyDial(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := simhost.New(t)
		v, named := newViewer(t, n), n.Host()
		v.Peerstore().AddAddrs(named.ID(), named.Addrs(), time.Hour)
		frames(t, n.Host(), v)(&pubsubpb.RPC{Control: &pubsubpb.ControlMessage{Prune: []*pubsubpb.ControlPrune{
			{TopicID: &v.topic.name, Peers: []*pubsubpb.PeerInfo{{PeerID: []byte(named.ID())}}},
		}}})
		if v.all(); len(named.Network().Peers()) > 0 {
			t.Fatal("the viewer dialled a peer that a prune named")
		}
	})
}

func TestADepartedNeighbourIsNoLongerProtected(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := simhost.New(t)
		a, b := newViewer(t, n), newViewer(t, n)
		a.Dial(b)
		time.Sleep(5 * time.Second)
		if !a.ConnManager().IsProtected(b.ID(), "") {
			t.Fatal("no mesh has formed")
		}
		_ = b.Close()
		if a.all(); a.ConnManager().IsProtected(b.ID(), "") {
			t.Fatal("the connection manager still remembers the neighbour")
		}
	})
}
