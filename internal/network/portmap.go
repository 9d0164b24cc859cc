package network

import (
	"sync"

	p2p "github.com/libp2p/go-libp2p/core/network"
	basichost "github.com/libp2p/go-libp2p/p2p/host/basic"
	ma "github.com/multiformats/go-multiaddr"
)

// portMap is libp2p's NAT manager, made restartable: that one looks for a router
// only once, and a laptop moves from one router to the next.
type portMap struct {
	network p2p.Network

	mu      sync.Mutex
	current basichost.NATManager
}

func (m *portMap) restart() {
	m.mu.Lock()
	old := m.current
	m.current = basichost.NewNATManager(m.network)
	m.mu.Unlock()
	_ = old.Close()
}

func (m *portMap) manager() basichost.NATManager {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.current
}

func (m *portMap) GetMapping(a ma.Multiaddr) ma.Multiaddr { return m.manager().GetMapping(a) }
func (m *portMap) HasDiscoveredNAT() bool                 { return m.manager().HasDiscoveredNAT() }
func (m *portMap) Close() error                           { return m.manager().Close() }
