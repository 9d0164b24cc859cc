package network

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/netip"
	"strings"
	"testing"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/network/pb"
	"github.com/tdht-project/tdht/internal/unit"
)

// packetsPerDial is what QUIC sends to a silent address before it gives up.
const packetsPerDial = 10

func TestPeerCannotAimANodeAtAnAddress(t *testing.T) {
	call := func(back bool) func(*testing.T, *Network, *Network, peer.AddrInfo) {
		return func(t *testing.T, peer, n *Network, named peer.AddrInfo) {
			request := &pb.Request{Call: &pb.Call{Caller: []byte(named.ID), Addrs: encodeAddrs(named.Addrs), Back: back}}
			must(t, exchange(t.Context(), peer.newestConn(n.host.ID()), request, nil))
		}
	}
	for name, c := range map[string]struct {
		aim      func(t *testing.T, peer, n *Network, named peer.AddrInfo)
		perKnock int
	}{
		"hole":      {call(false), 2},
		"call back": {call(true), packetsPerDial},
		"hearsay": {func(t *testing.T, peer, n *Network, named peer.AddrInfo) {
			n.Learn(peer.host.ID(), named)
			go func() { _, _ = dial(t.Context(), n, named.ID) }()
		}, packetsPerDial},
		"remembered": {func(_ *testing.T, _, n *Network, named peer.AddrInfo) {
			go func() { _ = n.connect(named) }()
		}, packetsPerDial},
	} {
		const span = 30 * time.Second
		for ports, knocks := range map[int]int{1: knocksPerAddr + int(span/knockAddrEvery), 100: knocksPerIP + int(span/knockIPEvery)} {
			t.Run(fmt.Sprint(name, " at ", ports), func(t *testing.T) {
				inWorld(t, func(t *testing.T, w *world) {
					n, silent := w.site(noRouter).node(Config{}), w.site(noRouter).IP
					other := w.site(noRouter).node(Config{}, n)
					for i, began := 0, time.Now(); time.Since(began) < span; i++ {
						_, id := newKey(t)
						c.aim(t, other, n, peer.AddrInfo{ID: id, Addrs: multiaddrs(fmt.Sprintf("/ip4/%s/udp/%d/quic-v1", silent, 5000+i%ports))})
						time.Sleep(200 * time.Millisecond)
					}
					time.Sleep(time.Minute)
					sent := 0
					for i := range ports {
						sent += w.Packets()[netip.AddrPortFrom(silent, uint16(5000+i))]
					}
					if sent == 0 || sent > knocks*c.perKnock {
						t.Errorf("%d packets, want 1 to %d", sent, knocks*c.perKnock)
					}
				})
			})
		}
	}
}

func TestKnocksSpareWhatTheUserNamedOrHasAnswered(t *testing.T) {
	k, now := newKnocks(), time.Now()
	spend := func(a ma.Multiaddr) (allowed int) {
		for range 100 {
			if k.allow(now, a) {
				allowed++
			}
		}
		return allowed
	}
	a := multiaddrs("/ip4/192.0.0.200/udp/1/quic-v1", "/ip4/192.0.0.201/udp/1/quic-v1")
	k.exempt(peer.AddrInfo{Addrs: a[:1]})
	named, first := spend(a[0]), spend(a[1])
	k.answered(a[1])
	if again := spend(a[1]); named != 100 || first != knocksPerAddr || again != knocksPerAddr {
		t.Errorf("allowed %d to a named address, %d to another and %d after its answer", named, first, again)
	}
	site := 0
	for i := range 100 {
		site += spend(ma.StringCast(fmt.Sprintf("/ip6/2001:db8:0:%x::1/udp/1/quic-v1", i)))
	}
	if site != knocksPerIP {
		t.Errorf("allowed %d to one IPv6 site", site)
	}
}

func TestCallsOpenNoHoleIntoAPrivateNetwork(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		other := w.site(noRouter).node(Config{})
		n := w.site(keepsPorts).node(Config{}, other)
		for _, back := range []bool{false, true} {
			_, id := newKey(t)
			call := &pb.Call{Caller: []byte(id), Addrs: encodeAddrs(multiaddrs("/ip4/192.168.0.9/udp/53/quic-v1")), Back: back}
			must(t, exchange(t.Context(), other.newestConn(n.host.ID()), &pb.Request{Call: call}, nil))
		}
		if time.Sleep(time.Minute); w.Packets()[netip.MustParseAddrPort("192.168.0.9:53")] > 0 {
			t.Error("a packet went to the private address")
		}
	})
}

// One peer writes its message in the names on its card, and the other keeps asking for it.
func TestIntroductionsCarryLittleData(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		between := w.site(noRouter).node(Config{})
		writer, reader := w.site(keepsPorts).node(Config{}, between), w.site(keepsPorts).node(Config{}, between)
		const span, asks = 60, 64 + 2*60
		carried := 0
		for i, began := 0, time.Now(); time.Since(began) < span*time.Second; i++ {
			message := card{reach: unit.ReachOpen}
			for j := range maxCardAddrs + 1 {
				message.addrs = append(message.addrs, ma.StringCast(fmt.Sprintf("/dns4/%d-%d%s.example.org/udp/1/quic-v1", i, j, strings.Repeat("x", 90))))
			}
			must(t, exchange(t.Context(), writer.newestConn(between.host.ID()), &pb.Request{Card: message.encode()}, nil))
			carried += len(bytes.Join(reader.askFor(t.Context(), between.host.ID(), writer.host.ID()).GetCard().GetAddrs(), nil))
		}
		if carried == 0 || carried > asks*maxCardAddrs*maxAddrBytes {
			t.Errorf("%d bytes were carried", carried)
		}
	})
}

func TestCircuitOfABystanderCarriesNoVideo(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		between := w.site(noRouter).node(Config{})
		origin, viewer := w.site(randomPorts).node(Config{}, between), w.site(randomPorts).stock()
		serve(origin, make([]byte, 4*signalBytes))
		ctx, circuits := p2p.WithAllowLimitedConn(t.Context(), "test"), 0
		began := time.Now()
		for range 2 * signalsPerIP {
			viewer.Peerstore().AddAddrs(origin.host.ID(), ma.FilterAddrs(origin.Addrs(), isRelayed), time.Hour)
			ctx, cancel := context.WithTimeout(ctx, time.Minute)
			if s, err := viewer.NewStream(ctx, origin.host.ID(), "/test"); err == nil {
				circuits++
				if got, _ := io.Copy(io.Discard, s); got > signalBytes {
					t.Errorf("one circuit carried %d bytes", got)
				}
			}
			cancel()
			_ = viewer.Network().ClosePeer(origin.host.ID())
		}
		took := time.Since(began)
		if circuits < signalsPerIP || circuits > signalsPerIP+int(took/signalEvery) || float64(between.Relayed()) > signalBurst+took.Seconds()*signalRate {
			t.Errorf("%d circuits carried %d bytes in %v", circuits, between.Relayed(), took)
		}
	})
}

func TestMalformedRequestIsReset(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		n := w.site(noRouter).node(Config{})
		other := w.site(noRouter).node(Config{}, n)
		for name, raw := range map[string][]byte{"too long": {0x81, 0x08}, "not protobuf": {2, 0xff, 0xff}, "unfinished": {9, 1}} {
			s, err := other.host.NewStream(t.Context(), n.host.ID(), introduceProtocol)
			must(t, err)
			_, err = s.Write(raw)
			must(t, err)
			if _, err := io.ReadAll(s); err == nil {
				t.Errorf("%s: the stream was not reset", name)
			}
		}
	})
}

func FuzzIntroduction(f *testing.F) {
	const relayed = "/ip4/192.0.0.201/udp/1/quic-v1/p2p/12D3KooWKMm4CRrwgotRr5gvHbScT5nsiQuW4dTKpVCzDHPkA2Qg/p2p-circuit"
	seen := ma.StringCast("/ip4/192.0.0.200/udp/4001/quic-v1")
	sample := card{reach: unit.ReachNAT, addrs: multiaddrs(seen.String(), relayed, "/ip4/192.168.1.2/udp/4001/quic-v1", "/dns4/example.org/tcp/1")}
	var request, answer bytes.Buffer
	must(f, writeMessage(&request, &pb.Request{Card: sample.encode(), Call: &pb.Call{Addrs: encodeAddrs(sample.addrs)}}))
	must(f, writeMessage(&answer, &pb.Answer{Way: pb.Way_WAY_HOLE, Card: sample.encode()}))
	f.Add(request.Bytes())
	f.Add(answer.Bytes())
	f.Fuzz(func(t *testing.T, raw []byte) {
		request, answer := &pb.Request{}, &pb.Answer{}
		_, _ = readMessage(bytes.NewReader(raw), request), readMessage(bytes.NewReader(raw), answer)
		for _, c := range []card{decodeCard(request.GetCard()), decodeCard(answer.GetCard()), openCard(decodeAddrs(request.GetCall().GetAddrs()))} {
			for _, c := range []card{c, guessCard(seen, c.addrs).seenAt(seen)} {
				way := chooseWay(sample, c, sameRouter(sample.addrs, c.addrs))
				var passed bytes.Buffer
				must(t, writeMessage(&passed, &pb.Answer{Way: way, Card: c.encode(), Near: true}))
				must(t, readMessage(&passed, &pb.Answer{}))
				doors := c.doors()
				if len(c.addrs) > maxCardAddrs || len(shortWays(sample.addrs, c.addrs)) > 2 || len(doors) > 3 || len(ma.FilterAddrs(doors, isPublicDirect)) != len(doors) {
					t.Fatalf("%v has the doors %v", c.addrs, doors)
				}
			}
		}
	})
}
