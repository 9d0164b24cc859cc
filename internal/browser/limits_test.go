package browser_test

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/pion/stun/v3"

	"github.com/tdht-project/tdht/internal/browser"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/wire"
	"github.com/tdht-project/tdht/node"
)

func TestASocketIsForOneVideo(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	other, err := manifest.ParseLink(publish(t, h.Node, "other").ID)
	must(t, err)
	s := h.connect()
	s.open(1, other.ID, &wire.Hello{WantManifest: true})
	s.send(0, 3, []byte{0, 0}) // a Hello could follow, unchecked
	if s.tell(1) != nil || s.tell(3) != nil {
		t.Error("a stream that is not for the socket's video was answered")
	}
	s.send(9, 5, nil) // a type from a later version
	if s.open(5, h.id, &wire.Hello{}); !s.tell(5).GetWelcome().GetHolds() {
		t.Error("the socket's own video was refused")
	}
}

func TestStreamsAreLimitedInNumberAndRate(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	s, number := h.connect(), uint32(1)
	open := func() bool {
		number += 2
		s.open(number, h.id, &wire.Hello{})
		return s.tell(number) != nil
	}
	for range browser.MaxStreams {
		if !open() {
			t.Fatal("a stream within the limit was ended")
		}
	}
	if open() {
		t.Error("a stream beyond the limit was answered")
	}
	s.send(2, 3, nil)
	opened := browser.MaxStreams
	for ; opened < 100*browser.OpensBurst && open(); opened++ {
		s.send(2, number, nil)
	}
	if opened < browser.OpensBurst || opened == 100*browser.OpensBurst {
		t.Errorf("%d streams were opened in a row", opened)
	}
}

func TestBadMessagesEndTheSocket(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	text := func(m string) func(*script) {
		return func(s *script) { _ = s.WriteMessage(websocket.TextMessage, []byte(m)) }
	}
	for name, send := range map[string]func(*script){
		"short": func(s *script) { _ = s.WriteMessage(websocket.BinaryMessage, []byte{1}) },
		"long": func(s *script) {
			_ = s.WriteMessage(websocket.BinaryMessage, append([]byte{1}, make([]byte, browser.MaxMessage)...))
		},
		"a home's number": func(s *script) { s.open(2, h.id, &wire.Hello{}) },
		"a number in use": func(s *script) { s.open(1, h.id, &wire.Hello{}); s.open(1, h.id, &wire.Hello{}) },
		"no JSON":         text("offer"),
		"no peer id":      text(`{"type":"offer","to":"ff"}`),
		"a long signal":   text(`{"sdp":"` + strings.Repeat("x", browser.MaxSignal) + `"}`),
	} {
		s := h.connect()
		send(s)
		var err error
		for err == nil {
			_, _, err = s.ReadMessage()
		}
		if os.IsTimeout(err) {
			t.Errorf("%s: the socket stayed open", name)
		}
	}
	eventually(t, "the home has forgotten them", func() bool { return h.Status().Browsers == 0 })
}

func TestBrowsersAreLimited(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	var last *script
	for range browser.MaxBrowsers {
		last = h.connect()
	}
	_, resp, err := websocket.DefaultDialer.Dial(h.url, nil)
	if !errors.Is(err, websocket.ErrBadHandshake) || resp.StatusCode != http.StatusServiceUnavailable {
		t.Fatalf("one browser too many got %v", err)
	}
	_ = resp.Body.Close()
	must(t, last.Close())
	eventually(t, "a place is free", func() bool {
		conn, resp, err := websocket.DefaultDialer.Dial(h.url, nil)
		if resp != nil {
			_ = resp.Body.Close()
		}
		return err == nil && conn.Close() == nil
	})
}

func TestTheHomeNamesASignalsSenderAndRefusesForTheAbsent(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	a, b := h.connect(), h.connect()
	must(t, a.WriteJSON(signal{Type: "later", To: b.Self}))
	must(t, a.WriteJSON(signal{Type: "offer", From: a.Home, To: b.Self, Call: 7, SDP: "v=0"}))
	if got, want := b.next(), (signal{"offer", a.Self, b.Self, 7, "v=0"}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	stranger, private := newNode(t, node.Config{}).Host().ID(), newNode(t, node.Config{NoShare: true})
	watch(t, private, h.video.Link)
	for _, to := range []string{
		a.Self, a.Home, hexOf(wire.NewBrowserID(h.Host().ID())), hexOf(stranger), hexOf(wire.NewBrowserID(stranger)), hexOf(private.Host().ID()),
	} {
		must(t, a.WriteJSON(signal{Type: "offer", To: to, Call: 8, SDP: browser.Offer(t)}))
		if got, want := a.next(), (signal{"refuse", to, a.Self, 8, ""}); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestSignalsAreLimited(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	for kind, burst := range map[string]int{"offer": browser.OffersBurst, "candidate": browser.SignalsBurst} {
		a, b, c := h.connect(), h.connect(), h.connect()
		for range 4 * burst {
			must(t, a.WriteJSON(signal{Type: kind, To: b.Self}))
		}
		// A stream's answer shows that the home has read them all.
		a.open(1, h.id, &wire.Hello{})
		for kind := 0; kind != websocket.BinaryMessage; {
			var err error
			kind, _, err = a.ReadMessage()
			must(t, err)
		}
		passed := 0
		for ; ; passed++ {
			if passed == burst/2 { // there is room in b's queue by now
				must(t, c.WriteJSON(signal{Type: "refuse", To: b.Self}))
			}
			if b.next().Type == "refuse" {
				break
			}
		}
		if passed > 2*burst {
			t.Errorf("%d of %d signals of type %s were passed on", passed, 4*burst, kind)
		}
	}
}

func TestANodeSignalsOnlyForItselfAndItsBrowsers(t *testing.T) {
	t.Parallel()
	h, other := newHome(t), newNode(t, node.Config{}).Host()
	s := h.connect()
	returned := make(chan signal, 1)
	other.SetStreamHandler(browser.SignalProtocol, func(in network.Stream) {
		var got signal
		_ = json.NewDecoder(bufio.NewReader(in)).Decode(&got)
		returned <- got
	})
	info, err := peer.AddrInfoFromString(h.Addrs()[0])
	must(t, err)
	must(t, other.Connect(patient(t), *info))
	out, err := other.NewStream(patient(t), info.ID, browser.SignalProtocol)
	must(t, err)
	own := hexOf(wire.NewBrowserID(other.ID()))
	for _, from := range []string{s.Home, hexOf(wire.NewBrowserID(info.ID)), own} {
		must(t, json.NewEncoder(out).Encode(signal{Type: "offer", From: from, To: s.Self}))
	}
	if got := s.next(); got.From != own {
		t.Errorf("a signal came in the name of %s", got.From)
	}
	eventually(t, "the home knows what the other speaks", func() bool {
		spoken, _ := h.Host().Peerstore().SupportsProtocols(other.ID(), browser.SignalProtocol)
		return len(spoken) > 0
	})
	must(t, s.WriteJSON(signal{Type: "answer", To: own, Call: 3}))
	select {
	case got := <-returned:
		if got != (signal{"answer", s.Self, own, 3, ""}) {
			t.Errorf("the other home got %+v", got)
		}
	case <-time.After(patience):
		t.Error("the answer did not reach the other home")
	}
}

func TestTheHomeAnswersSTUNOnItsQUICPort(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	server := "127.0.0.1:" + strings.Split(h.Addrs()[0], "/")[4]
	if got := h.connect().STUN; fmt.Sprint(got) != "[stun:"+server+"]" {
		t.Fatalf("the hello names %q, and QUIC is on %s", got, server)
	}
	conn, err := net.Dial("udp", server)
	must(t, err)
	client, err := stun.NewClient(conn)
	must(t, err)
	defer client.Close()
	var seen stun.XORMappedAddress
	must(t, client.Do(stun.MustBuild(stun.TransactionID, stun.BindingRequest), func(e stun.Event) {
		if err = e.Error; err == nil {
			err = seen.GetFrom(e.Message)
		}
	}))
	if err != nil || seen.String() != conn.LocalAddr().String() {
		t.Errorf("%s was seen at %s: %v", conn.LocalAddr(), seen, err)
	}
	watch(t, newNode(t, node.Config{}), h.video.Link) // QUIC still has the port
}
