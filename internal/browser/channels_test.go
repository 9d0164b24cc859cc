package browser

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/pion/stun/v3"
	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/internal/transfer"
)

// lone returns channels whose signals go to the test, and that send no packets.
func lone(t *testing.T, mayCheck func(netip.AddrPort) bool) (*channels, <-chan signal) {
	sent, tasks := make(chan signal, 1024), newTasks()
	t.Cleanup(tasks.close)
	return newChannels(tasks, channelConfig{
		send: func(s signal) {
			if s.Type != candidate {
				sent <- s
			}
		},
		stun: func(peer.ID) []string { return nil }, usesIP: func(net.IP) bool { return false }, mayCheck: mayCheck,
	}), sent
}

func TestDataChannelsAreLimited(t *testing.T) {
	t.Parallel()
	cs, sent := lone(t, nil)
	sdp, calls := Offer(t), uint32(0)
	answered := func(from string) bool {
		calls++
		cs.heard(signal{Type: offer, From: hexID(from), Call: calls, SDP: sdp})
		return (<-sent).Type == answer
	}
	for i := range maxPeerCalls + 1 {
		if answered("a") != (i < maxPeerCalls) {
			t.Errorf("the limit is wrong at one peer's offer %d", i+1)
		}
	}
	cs.answers = rate.NewLimiter(0, 1)
	if !answered("b") || answered("c") {
		t.Error("answers ignore their rate")
	}
	cs.answers = rate.NewLimiter(rate.Inf, 0)
	for i := 3; i < maxAnswered; i++ {
		answered(fmt.Sprint(i))
	}
	if answered("d") {
		t.Error("an offer beyond the limit was answered")
	}
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	for i := maxAnswered; i <= maxCalls; i++ {
		if _, err := cs.open(gone, peer.ID(fmt.Sprint(i))); errors.Is(err, errTooManyCalls) != (i == maxCalls) {
			t.Errorf("channel %d: %v", i+1, err)
		}
	}
}

func TestOnlyAFewVettedCandidatesGetPackets(t *testing.T) {
	t.Parallel()
	var vetted []uint16
	cs, sent := lone(t, func(at netip.AddrPort) bool { vetted = append(vetted, at.Port()); return at.Port() != 1 })
	sdp := Offer(t) + "a=candidate:1 1 udp 1 name.local 90 typ host\r\na=candidate:1 1 tcp 1 127.0.0.1 91 typ host tcptype passive\r\n"
	for port := 1; port < 20; port++ {
		sdp += fmt.Sprintf("a=candidate:1 1 udp 1 127.0.0.1 %d typ host\n", port)
	}
	cs.heard(signal{Type: offer, From: "a", Call: 1, SDP: sdp})
	if got := <-sent; got.Type != answer || !slices.Equal(vetted, []uint16{1, 2, 3, 4, 5}) {
		t.Errorf("got %s after vetting the ports %v", got.Type, vetted)
	}
	if rest, _, _ := splitDescription(sdp); strings.Contains(rest, "candidate:") {
		t.Error("ICE gets candidates unvetted")
	}
	for i, bad := range []string{"", "nonsense", sdp + "m=video 9 UDP/TLS/RTP/SAVPF 96\r\n", "m=application 9\r\n"} {
		if cs.heard(signal{Type: offer, From: hexID(fmt.Sprint(i)), Call: 1, SDP: bad}); (<-sent).Type != refuse {
			t.Errorf("%q was answered", bad)
		}
	}
}

type knocker struct {
	Network
	allows bool
}

func (k knocker) MayKnock(ma.Multiaddr) bool { return k.allows }

func TestANodeChecksPublicAddressesOnlyAndWithinItsLimit(t *testing.T) {
	const public = "192.0.0.100:9"
	for at, want := range map[string]bool{public: true, "127.0.0.1:9": false, "192.168.1.1:9": false, "[fd00::1]:9": false, "0.0.0.0:9": false} {
		if (&Hub{network: knocker{allows: true}}).mayCheck(netip.MustParseAddrPort(at)) != want {
			t.Errorf("%s: want %t", at, want)
		}
	}
	if (&Hub{network: knocker{}}).mayCheck(netip.MustParseAddrPort(public)) {
		t.Error("the limit on unanswered dials does not count")
	}
}

// deaf is a far end that sends what the test gives it, and reads nothing.
type deaf struct {
	in     chan message
	closed chan struct{}
}

func (d deaf) read() (message, error) {
	select {
	case m := <-d.in:
		return m, nil
	case <-d.closed:
		return message{}, io.EOF
	}
}

func (d deaf) write(context.Context, message) error { <-d.closed; return io.EOF }
func (d deaf) close()                               { close(d.closed) }
func (deaf) stats() transfer.Stats                  { return transfer.Stats{} }

func deafPipe(t *testing.T) (*pipe, deaf) {
	d := deaf{make(chan message), make(chan struct{})}
	p := newPipe(t.Context(), d, pipeConfig{memory: &memory{}, accept: func(s transfer.Stream, _ []byte) { _ = s.Reset() }})
	go func() { _ = p.run() }()
	return p, d
}

func TestAPipeBoundsWhatItsFarEndCosts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, d := deafPipe(t)
		began := time.Now()
		for range messagesBurst + 2*messagesPerSecond {
			d.in <- message{data: frame(typeData, 1, nil)}
		}
		if took := time.Since(began); took < time.Second {
			t.Errorf("a flood was read in %v", took)
		}

		s := p.open()
		_ = s.SetWriteDeadline(time.Now().Add(time.Second))
		if n, err := s.Write(make([]byte, 1<<20)); n > maxMessage || !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("%d bytes were taken for one that does not read: %v", n, err)
		}
		release, err := s.Reserve(maxReserved)
		if _, over := s.Reserve(1); err != nil || over == nil {
			t.Errorf("reserving all gave %v, and more %v", err, over)
		}
		if release(); p.memory.used.Load() != 0 {
			t.Error("memory stays reserved")
		}

		for range 2 * maxQueued {
			p.sendText(nil)
		}
		if p.ctx.Err() != nil {
			t.Error("others' signals ended the pipe")
		}
		for i := range uint32(maxQueued + 1) {
			d.in <- message{data: frame(typeOpen, 2*i+1, nil)}
		}
		if _, err := s.Read(make([]byte, 1)); !errors.Is(err, errNotReading) {
			t.Errorf("after more ends than may wait, a read gives %v", err)
		}
	})
}

func TestAChannelWithNoStreamIsClosed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, _ := deafPipe(t)
		began := time.Now()
		s := p.open()
		time.AfterFunc(100*time.Second, func() { _ = s.Close() })
		if closeIdle(p); time.Since(began) != 100*time.Second+idleTime || p.ctx.Err() == nil {
			t.Errorf("closed after %v", time.Since(began))
		}
	})
}

func TestSTUNServersAreTheQUICPortsThatABrowserCanReach(t *testing.T) {
	var addrs []ma.Multiaddr
	for _, a := range []string{
		"/ip4/192.0.0.100/tcp/1", "/ip4/192.0.0.99/udp/1/quic-v1/p2p-circuit", "/ip4/192.0.0.100/udp/2/quic-v1", "/ip4/192.0.0.101/udp/3/quic-v1",
		"/ip4/10.0.0.1/udp/4/quic-v1", "/ip6/fd00::1/udp/5/quic-v1",
	} {
		addrs = append(addrs, ma.StringCast(a))
	}
	for host, want := range map[string]string{
		"video.example": "[stun:192.0.0.100:2]", "10.0.0.1:8080": "[stun:192.0.0.100:2 stun:10.0.0.1:4]", "[fd00::1]": "[stun:192.0.0.100:2 stun:[fd00::1]:5]",
	} {
		if got := fmt.Sprint(stunURLs(addrs, host)); got != want {
			t.Errorf("for %s: %s", host, got)
		}
	}
}

// FuzzStrangers feeds the same bytes to each parser that a stranger reaches.
func FuzzStrangers(f *testing.F) {
	f.Add(stun.MustBuild(stun.TransactionID, stun.BindingRequest).Raw)
	f.Add(stun.MustBuild(stun.TransactionID, stun.BindingSuccess).Raw)
	f.Add([]byte(`{"type":"offer","to":"000161","call":1,"sdp":"v=0"}`))
	f.Add([]byte("m=application 9\ra=candidate:1\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if reply := stunReply(data, &net.UDPAddr{IP: net.IPv6loopback, Port: 1}); len(reply) > len(data)+24 || reply != nil && data[0]&1 != 0 {
			t.Errorf("%x got the reply %x", data, reply)
		}
		if s, err := decodeSignal(data); err == nil && len(encode(s)) <= maxSignal {
			if again, err := decodeSignal(encode(s)); err != nil || again != s {
				t.Errorf("%+v became %+v: %v", s, again, err)
			}
		}
		if rest, _, _ := splitDescription(string(data)); strings.Contains(rest, "candidate:") {
			t.Errorf("%q has a candidate", rest)
		}
	})
}
