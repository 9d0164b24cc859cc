package network

import (
	"crypto/rand"
	"sync"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	ma "github.com/multiformats/go-multiaddr"
)

var onLoopback = []string{"/ip4/127.0.0.1/udp/0/quic-v1", "/ip4/127.0.0.1/tcp/0"}

type memoryState struct{ files sync.Map }

func (m *memoryState) LoadState(name string) ([]byte, error) {
	data, _ := m.files.Load(name)
	raw, _ := data.([]byte)
	return raw, nil
}

func (m *memoryState) SaveState(name string, data []byte) error {
	m.files.Store(name, data)
	return nil
}

func newKey(t testing.TB) (crypto.PrivKey, peer.ID) {
	t.Helper()
	key, _, err := crypto.GenerateEd25519Key(rand.Reader)
	must(t, err)
	id, err := peer.IDFromPrivateKey(key)
	must(t, err)
	return key, id
}

// joined starts a network on loopback. Its cfg starts the same node again.
func joined(t *testing.T, cfg Config) *Network {
	t.Helper()
	if cfg.Identity == nil {
		cfg.Identity, _ = newKey(t)
	}
	if cfg.State == nil {
		cfg.State = &memoryState{}
	}
	if cfg.Listen == nil {
		cfg.Listen = onLoopback
	}
	n, err := New(t.Context(), cfg)
	must(t, err)
	t.Cleanup(func() { must(t, n.Close()) })
	n.Join()
	return n
}

func (n *Network) info() peer.AddrInfo { return peer.AddrInfo{ID: n.host.ID(), Addrs: n.Addrs()} }

func flagFor(info peer.AddrInfo) (addrs []string) {
	for _, a := range info.Addrs {
		addrs = append(addrs, a.String()+"/p2p/"+info.ID.String())
	}
	return addrs
}

func multiaddrs(list ...string) (addrs []ma.Multiaddr) {
	for _, s := range list {
		addrs = append(addrs, ma.StringCast(s))
	}
	return addrs
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("timed out waiting until %s", what)
		}
	}
}

func (n *Network) backingOff(p peer.AddrInfo) bool {
	return n.host.Network().(*swarm.Swarm).Backoff().Backoff(p.ID, p.Addrs[0])
}
