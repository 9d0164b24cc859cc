package network

import (
	"bytes"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p"
	kad "github.com/libp2p/go-libp2p-kad-dht"
	"github.com/libp2p/go-libp2p/core/host"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/client"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/relay"
	p2pquic "github.com/libp2p/go-libp2p/p2p/transport/quic"
	"github.com/libp2p/go-libp2p/p2p/transport/quicreuse"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/quic-go/quic-go"
	"go.uber.org/fx"

	"github.com/tdht-project/tdht/internal/network/pb"
	"github.com/tdht-project/tdht/internal/simhost"
	"github.com/tdht-project/tdht/internal/unit"
)

func TestNodesJudgeTheirReach(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		first, second := w.site(noRouter).node(Config{}), w.site(noRouter).node(Config{})
		for kind, want := range []unit.Reach{noRouter: unit.ReachOpen, keepsPorts: unit.ReachNAT, randomPorts: unit.ReachHardNAT} {
			n := w.site(simhost.Router(kind)).node(Config{}, first, second)
			if _, told := first.Contact(n.host.ID(), nil); n.Reach() != want || told != want {
				t.Errorf("router %d: the node says %v and its peer %v, want %v", kind, n.Reach(), told, want)
			}
		}
	})
}

// The link has the origin's LAN address too, which must hold nothing up.
func TestLinkOfALaptopOpensThroughABystander(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		server := w.site(noRouter)
		origin := w.site(keepsPorts).node(Config{}, server.node(Config{}))
		video := bytes.Repeat([]byte("video"), 40_000)
		serve(origin, video)
		viewer := w.site(keepsPorts).node(Config{})
		before := server.Sent()
		viewer.Learn("", origin.Hint())
		reaches(t, viewer, origin, "punched", 3) // to the bystander, the introduction, to the origin
		if !bytes.Equal(fetch(t, viewer, origin), video) {
			t.Error("the bytes differ")
		}
		if sent := server.Sent() - before; sent > 20_000 {
			t.Errorf("the bystander sent %d bytes", sent)
		}
	})
}

func TestIntroducedViewersMeetInOneRoundTrip(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		origin := w.site(noRouter).node(Config{})
		caller, callee := w.site(keepsPorts).node(Config{}, origin), w.site(keepsPorts).node(Config{}, origin)
		addrs, _ := origin.Contact(callee.host.ID(), nil)
		origin.Introduce(caller.host.ID(), callee.host.ID())
		time.Sleep(simRTT / 2)
		caller.Learn(origin.host.ID(), peer.AddrInfo{ID: callee.host.ID(), Addrs: addrs})
		reaches(t, caller, callee, "punched", 1)
	})
}

// threeLaptops returns a laptop and two that are connected to it alone.
func threeLaptops(t *testing.T, w *world) (common, a, b *Network) {
	t.Helper()
	bystander := w.site(noRouter).node(Config{})
	common, a, b = w.site(keepsPorts).node(Config{}, bystander), w.site(keepsPorts).node(Config{}), w.site(keepsPorts).node(Config{})
	must(t, a.connect(common.Hint()))
	must(t, b.connect(common.Hint()))
	must(t, bystander.Close())
	time.Sleep(10 * time.Second)
	return common, a, b
}

func TestPartnerBehindNATIntroduces(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		common, a, b := threeLaptops(t, w)
		unrelated := w.site(noRouter).node(Config{})
		unrelated.host.SetStreamHandler(introduceProtocol, func(s p2p.Stream) {
			defer s.Close()
			if request := (&pb.Request{}); readMessage(s, request) == nil && peer.ID(request.GetWanted()) == b.host.ID() {
				t.Error("a node that had not named the peer was asked too")
			}
		})
		must(t, a.connect(unrelated.info()))
		a.Learn(common.host.ID(), peer.AddrInfo{ID: b.host.ID()})
		reaches(t, a, b, "punched", 2)
	})
}

// A record may name a peer that its keeper has never met.
func TestAnyConnectedNodeIsAsked(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		_, a, b := threeLaptops(t, w)
		reaches(t, a, b, "punched", 2)
	})
}

// The DHT allows limited connections.
func TestLookupsPunchAndElseTakeACircuit(t *testing.T) {
	for kind, path := range map[simhost.Router]string{keepsPorts: "punched", randomPorts: "relay"} {
		inWorld(t, func(t *testing.T, w *world) {
			bystander := w.site(noRouter).node(Config{})
			keeper, asker := w.site(kind).node(Config{}, bystander), w.site(keepsPorts).node(Config{}, bystander)
			asker.Learn(bystander.host.ID(), keeper.info())
			_, err := dial(p2p.WithAllowLimitedConn(t.Context(), "test"), asker, keeper.host.ID())
			must(t, err)
			time.Sleep(time.Second)
			if got := asker.Path(keeper.host.ID()); got != path {
				t.Errorf("the path is %q, want %q", got, path)
			}
		})
	}
}

func TestHardNATCallsAnOpenPeerBack(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		origin := w.site(noRouter).node(Config{})
		open, hard := w.site(noRouter).node(Config{}, origin), w.site(randomPorts).node(Config{}, origin)
		open.Learn(origin.host.ID(), hard.info())
		reaches(t, open, hard, "direct", 2.5)
	})
}

func TestHopelessPunchFailsSoonAndSpraysNoPorts(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		first, second := w.site(noRouter).node(Config{}), w.site(noRouter).node(Config{})
		home := w.site(randomPorts)
		hard, easy := home.node(Config{}, first, second), w.site(keepsPorts).node(Config{}, first, second)
		ports := func() (count int) {
			for to := range w.Packets() {
				if to.Addr() == home.IP {
					count++
				}
			}
			return count
		}
		before := ports()
		easy.Learn(first.host.ID(), hard.info())
		if took, err := dial(t.Context(), easy, hard.host.ID()); !errors.Is(err, ErrNoPunch) || took > time.Second {
			t.Errorf("after %v: %v", took, err)
		}
		if tried := ports() - before; tried > 1 {
			t.Errorf("%d ports were tried", tried)
		}
	})
}

func TestRelayCarriesOnlyThoseWhoCannotPunch(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		// The origin's first relay carries no video, and its link names both.
		bystander, carrier := w.site(noRouter).node(Config{}), w.site(noRouter).node(Config{Relay: true})
		origin := w.site(keepsPorts).node(Config{}, bystander, carrier)
		if got := bystander.Carriers(origin.host.ID()); !slices.Equal(got, []peer.ID{carrier.host.ID()}) {
			t.Errorf("the carriers are %v", got)
		}
		easy := w.site(keepsPorts).node(Config{NoShare: true}) // and so reserves no place
		easy.Learn("", origin.Hint())
		relayed := carrier.Relayed() + bystander.Relayed()
		reaches(t, easy, origin, "punched", 3)
		if sent := carrier.Relayed() + bystander.Relayed() - relayed; sent > 0 {
			t.Errorf("%d bytes were relayed for a viewer that can punch", sent)
		}

		video := bytes.Repeat([]byte("video"), 40_000)
		serve(origin, video)
		hard := w.site(randomPorts).node(Config{})
		hard.Learn("", origin.Hint())
		reaches(t, hard, origin, "relay", 9)
		if !bytes.Equal(fetch(t, hard, origin), video) {
			t.Error("the bytes differ")
		}

		// A lookup has left this one with a circuit that carries no video.
		late := w.site(randomPorts).node(Config{})
		signalling := ma.FilterAddrs(origin.Addrs(), func(a ma.Multiaddr) bool { hop, _ := firstHop("", a); return hop == bystander.host.ID() })
		must(t, late.host.Connect(t.Context(), peer.AddrInfo{ID: origin.host.ID(), Addrs: signalling}))
		if !bytes.Equal(fetch(t, late, origin), video) {
			t.Error("the bytes differ")
		}
	})
}

func TestRelayedConnectionIsPunchedLater(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		origin := w.site(keepsPorts).node(Config{}, w.site(noRouter).node(Config{Relay: true}))
		viewer := w.site(keepsPorts).node(Config{})
		must(t, viewer.host.Connect(t.Context(), origin.Hint()))
		before := viewer.Path(origin.host.ID())
		if time.Sleep(5 * time.Second); before != "relay" || viewer.Path(origin.host.ID()) != "punched" {
			t.Errorf("the path went from %q to %q", before, viewer.Path(origin.host.ID()))
		}
	})
}

func TestPeerWithoutARelayCallsBackThroughTheCallers(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		origin, carrier := w.site(noRouter).node(Config{}), w.site(noRouter).node(Config{Relay: true})
		hard, easy := w.site(randomPorts).node(Config{}, origin, carrier), w.site(keepsPorts).node(Config{}, origin)
		hard.Learn(origin.host.ID(), easy.info())
		reaches(t, hard, easy, "relay", 12)
		if !hard.connected(easy.host.ID()) {
			t.Error("the circuit carries no video")
		}
	})
}

func TestViewersBehindOneRouterTakeTheLAN(t *testing.T) {
	for _, kind := range []simhost.Router{keepsPorts, randomPorts} {
		inWorld(t, func(t *testing.T, w *world) {
			origin, home := w.site(noRouter).node(Config{}), w.site(kind)
			a, b := home.node(Config{}, origin), home.node(Config{}, origin)
			a.Learn(origin.host.ID(), peer.AddrInfo{ID: b.host.ID()})
			reaches(t, a, b, "direct", 1.5)
		})
	}
}

func TestHolesStayOpenAndArePunchedAgain(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		bystander, home := w.site(noRouter).node(Config{}), w.site(keepsPorts)
		origin, viewer := w.site(keepsPorts).node(Config{}, bystander), home.node(Config{})
		must(t, viewer.connect(origin.Hint()))
		first := viewer.newestConn(origin.host.ID())
		if time.Sleep(10 * simhost.FlowLife); !answers(t.Context(), first) {
			t.Fatal("the idle connection is dead")
		}
		home.Unplug(2 * time.Minute)
		if !first.IsClosed() {
			t.Fatal("the connection outlived the outage")
		}
		if time.Sleep(30 * time.Second); viewer.Path(origin.host.ID()) != "punched" {
			t.Errorf("afterwards the path is %q", viewer.Path(origin.host.ID()))
		}
	})
}

func TestOldLinkOpensAfterARestart(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		bystander := w.site(noRouter).node(Config{})
		origin := w.site(keepsPorts).node(Config{}, bystander)
		link, cfg := origin.Hint(), origin.cfg
		must(t, origin.Close())
		// Only the list of relays is left to say whom to call.
		cfg.Bootstrap = nil
		must(t, cfg.State.SaveState(peersFile, nil))
		origin = w.site(keepsPorts).node(cfg)
		viewer := w.site(keepsPorts).node(Config{})
		viewer.Learn("", link)
		reaches(t, viewer, origin, "punched", 3)
	})
}

func TestDialEndsWhenThePeerCalls(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		server, laptop := w.site(noRouter).node(Config{}), w.site(keepsPorts).node(Config{})
		server.Learn("", laptop.info())
		go func() { _ = laptop.connect(server.info()) }()
		reaches(t, server, laptop, "direct", 1.5)
	})
}

// stock is a libp2p host that knows no introductions, like a released node or one of the public DHT.
func (s *site) stock(options ...libp2p.Option) host.Host {
	s.t.Helper()
	listen, sockets := s.Machine()
	h, err := libp2p.New(append(options, libp2p.ListenAddrStrings(listen), libp2p.Transport(p2pquic.NewTransport),
		libp2p.DisableMetrics(), libp2p.ResourceManager(&p2p.NullResourceManager{}),
		libp2p.QUICReuse(func(l fx.Lifecycle, reset quic.StatelessResetKey, token quic.TokenGeneratorKey) (*quicreuse.ConnManager, error) {
			m, err := quicreuse.NewConnManager(reset, token, sockets...)
			if err == nil {
				l.Append(fx.StopHook(m.Close))
			}
			return m, err
		}))...)
	must(s.t, err)
	s.t.Cleanup(func() { _ = h.Close() })
	return h
}

// stockRelay serves the public DHT, and circuits that suffice for a punch.
func (w *world) stockRelay() peer.AddrInfo {
	h := w.site(noRouter).stock()
	h.SetStreamHandler(kad.ProtocolDHT, func(s p2p.Stream) { _ = s.Reset() })
	service, err := relay.New(h)
	must(w.t, err)
	w.t.Cleanup(func() { _ = service.Close() })
	return *host.InfoFromHost(h)
}

func TestOlderViewerPunchesThroughABystander(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		bystander := w.site(noRouter).node(Config{})
		origin, older := w.site(keepsPorts).node(Config{}, bystander), w.site(keepsPorts).stock(libp2p.EnableHolePunching())
		must(t, older.Connect(t.Context(), bystander.info()))
		time.Sleep(10 * time.Second)
		must(t, older.Connect(t.Context(), origin.Hint()))
		if time.Sleep(3 * time.Second); !origin.connected(older.ID()) {
			t.Error("there is no direct connection")
		}
	})
}

func TestOlderOriginIsPunchedThroughItsRelay(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		via, older := w.stockRelay(), w.site(keepsPorts).stock(libp2p.EnableHolePunching())
		_, err := client.Reserve(t.Context(), older, via)
		must(t, err)
		viewer := w.site(keepsPorts).node(Config{})
		time.Sleep(10 * time.Second)
		viewer.Learn("", peer.AddrInfo{ID: older.ID(), Addrs: append(older.Addrs(), ma.StringCast(flagFor(via)[0]+"/p2p-circuit"))})
		if took, err := dial(t.Context(), viewer, older.ID()); err != nil || took > 2*time.Second {
			t.Errorf("after %v: %v", took, err)
		}
	})
}

func TestLaptopsPunchThroughAStrangerThatIsNotDropped(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		via := w.stockRelay()
		origin, viewer := w.site(keepsPorts).node(Config{RelayVia: flagFor(via)}), w.site(keepsPorts).node(Config{})
		for range keptStrangers {
			must(t, viewer.connect(w.stockRelay()))
		}
		viewer.Learn("", origin.Hint())
		time.AfterFunc(3*simRTT, func() {
			viewer.dropStrangers()
			if left := len(viewer.host.Network().Peers()); left <= keptStrangers || !viewer.connected(via.ID) {
				t.Errorf("%d peers are left", left)
			}
		})
		reaches(t, viewer, origin, "punched", 7) // 1 to the relay, 3 for the circuit, 2 to ask, 1 to punch
	})
}

func TestIdentifyLeavesAnIntroducedAddress(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		n, other := w.site(noRouter).node(Config{}), w.site(noRouter).node(Config{})
		outside := multiaddrs("/ip4/192.0.0.250/udp/1/quic-v1")
		n.learnAnswer(other.host.ID(), other.host.ID(), &pb.Answer{Card: card{addrs: outside}.encode()})
		must(t, other.connect(n.info()))
		if time.Sleep(time.Second); !ma.Contains(n.host.Peerstore().Addrs(other.host.ID()), outside[0]) {
			t.Error("the address is gone")
		}
	})
}

// With outside addresses in every peerstore, laptops must not take each other for servers.
func TestLaptopsGoOnKeepingTheDHT(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		bystander := w.site(noRouter).node(Config{})
		laptop := w.site(keepsPorts).node(Config{}, bystander)
		for range enoughServers {
			must(t, laptop.connect(w.site(keepsPorts).node(Config{}, bystander).Hint()))
		}
		time.Sleep(time.Minute)
		if !laptop.hidden() {
			t.Fatal("the laptop does not know that it is behind NAT")
		}
		for _, p := range laptop.Peers() {
			addrs, _ := bystander.Contact(p, nil)
			laptop.Learn(bystander.host.ID(), peer.AddrInfo{ID: p, Addrs: addrs})
		}
		k := &keeper{Network: laptop}
		if k.reportReachability(laptop.Peers()); k.reported == p2p.ReachabilityPrivate {
			t.Error("the laptop leaves the DHT to one server")
		}
	})
}
