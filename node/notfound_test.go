package node

import (
	"crypto/x509"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	p2ptls "github.com/libp2p/go-libp2p/p2p/security/tls"
	p2pquic "github.com/libp2p/go-libp2p/p2p/transport/quic"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/transfer"
)

// The peer is a stock host, as a released node is, whose clock runs a day ahead.
func TestWrongClockIsNamedToTheViewer(t *testing.T) {
	t.Parallel()
	dated := &x509.Certificate{SerialNumber: big.NewInt(1), NotBefore: time.Now().Add(23 * time.Hour), NotAfter: time.Now().AddDate(1, 0, 0)}
	h := sure(libp2p.New(libp2p.ListenAddrStrings("/ip4/127.0.0.1/udp/0/quic-v1"), libp2p.DisableMetrics(),
		libp2p.Transport(p2pquic.NewTransport, p2pquic.WithTLSIdentityOption(p2ptls.WithCertTemplate(dated)))))
	defer h.Close()
	link := manifest.Link{ID: manifest.IDOf(nil), Peers: []peer.AddrInfo{*host.InfoFromHost(h)}}
	if _, err := testNode(t, Config{}).Resolve(t.Context(), link.String()); err == nil || !strings.Contains(err.Error(), "clock") {
		t.Errorf("got %v", err)
	}
}

func TestNotFoundSpeaksOfTheLinksFirstPeer(t *testing.T) {
	t.Parallel()
	n, there, gone := testNode(t, Config{}), testNode(t, Config{}).links.self(), peer.AddrInfo{ID: "gone"}
	if err := n.net.Host().Connect(t.Context(), there); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		first, failed peer.AddrInfo
		cause         error
		want          string
	}{
		{gone, there, transfer.ErrNotHeld, "is unreachable"},
		{there, gone, transfer.ErrUnreachable, "no longer has it"},
		{there, there, transfer.ErrNotHeld, "no longer has it"},
		{gone, gone, fmt.Errorf("%w: %w", transfer.ErrUnreachable, network.ErrNoPunch), "no hole could be punched"},
	} {
		err := n.notFound([]peer.AddrInfo{c.first, c.failed}, &transfer.PeerError{Peer: c.failed.ID, Cause: c.cause})
		if !errors.Is(err, ErrNotFound) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("after %q: got %q, want %q", c.cause, err, c.want)
		}
	}
}
