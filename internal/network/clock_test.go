package network

import (
	"crypto/x509"
	"errors"
	"math/big"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	p2ptls "github.com/libp2p/go-libp2p/p2p/security/tls"
	p2pquic "github.com/libp2p/go-libp2p/p2p/transport/quic"
	"github.com/libp2p/go-libp2p/p2p/transport/tcp"
	"github.com/quic-go/quic-go"
)

// dayAhead is a stock libp2p host, as a released node is, whose QUIC certificate
// was made by a clock that runs a day ahead.
func dayAhead(t *testing.T, listen ...string) host.Host {
	t.Helper()
	dated := &x509.Certificate{SerialNumber: big.NewInt(1), NotBefore: time.Now().Add(23 * time.Hour), NotAfter: time.Now().AddDate(100, 0, 0)}
	h, err := libp2p.New(libp2p.ListenAddrStrings(listen...), libp2p.DisableMetrics(), libp2p.SwarmOpts(swarm.WithDialRanker(new(handshakes).rankDials)),
		libp2p.Transport(p2pquic.NewTransport, p2pquic.WithTLSIdentityOption(p2ptls.WithCertTemplate(dated))),
		libp2p.Transport(tcp.NewTCPTransport, tcp.DisableReuseport()))
	must(t, err)
	t.Cleanup(func() { must(t, h.Close()) })
	return h
}

func TestOwnCertificateSuitsAnyClock(t *testing.T) {
	t.Parallel()
	n, other := joined(t, Config{Listen: onLoopback[:1]}), joined(t, Config{})
	must(t, other.connect(n.info()))
	var conn *quic.Conn
	if !other.host.Network().ConnsToPeer(n.host.ID())[0].As(&conn) {
		t.Fatal("not connected by QUIC")
	}
	if c := conn.ConnectionState().TLS.PeerCertificates[0]; c.NotBefore.Unix() > 0 || c.NotAfter.Year() < 9999 {
		t.Errorf("valid from %v to %v", c.NotBefore, c.NotAfter)
	}
}

func TestPeerWithAWrongClockIsReachedByNoise(t *testing.T) {
	t.Parallel()
	for name, connect := range map[string]func(*Network, host.Host) error{
		"called":  func(n *Network, h host.Host) error { return n.connect(*host.InfoFromHost(h)) },
		"calling": func(n *Network, h host.Host) error { return h.Connect(t.Context(), n.info()) },
	} {
		n, other := joined(t, Config{}), dayAhead(t, onLoopback...)
		eventually(t, "the "+name+" peer is connected", func() bool { return connect(n, other) == nil && n.connected(other.ID()) })
		if by := n.host.Network().ConnsToPeer(other.ID())[0].ConnState().Security; by != "/noise" {
			t.Errorf("the %s peer is secured by %q, which has dates", name, by)
		}
	}
}

func TestWrongClockIsNamed(t *testing.T) {
	t.Parallel()
	n, other := joined(t, Config{}), dayAhead(t, onLoopback[0])
	err := n.connect(*host.InfoFromHost(other))
	if got := n.Obstacle(other.ID(), err); !errors.Is(got, ErrClock) {
		t.Errorf("%v is put down to %v", err, got)
	}
	_, stranger := newKey(t)
	if got := n.Obstacle(stranger, n.connect(peer.AddrInfo{ID: stranger})); got != nil {
		t.Errorf("a peer with no address is put down to %v", got)
	}
}
