package network

import (
	"context"
	"errors"
	"net/netip"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// fakeRouter refuses outside ports that are taken, as UPnP does.
type fakeRouter struct {
	mu    sync.Mutex
	ports map[uint16]port
}

func (*fakeRouter) outsideIP(context.Context) (netip.Addr, error) {
	return netip.ParseAddr("192.0.0.200")
}

func (r *fakeRouter) forward(_ context.Context, p port, outside uint16) (uint16, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if holder, taken := r.ports[outside]; taken && holder != p {
		return 0, errors.New("taken")
	}
	r.ports[outside] = p
	return outside, nil
}

func (r *fakeRouter) release(_ context.Context, _ port, outside uint16) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.ports, outside)
}

func TestMappedPortIsKept(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		home, state := &fakeRouter{ports: map[uint16]port{4001: {"udp", 1}}}, &memoryState{}
		listening := multiaddrs("/ip4/0.0.0.0/udp/4001/quic-v1", "/ip6/::/udp/4001/quic-v1", "/p2p-circuit")
		start := func() *portMap {
			m := newPortMap(state, func(context.Context, func()) router { time.Sleep(time.Second); return home })
			if m.start(listening); !m.searching() {
				t.Error("a link would not wait for the router")
			}
			time.Sleep(2 * time.Second)
			return m
		}
		m := start()
		first := m.GetMapping(listening[0])
		if first == nil || portOf(first) == 4001 || m.GetMapping(listening[1]) != nil || m.searching() {
			t.Fatalf("with port 4001 taken, mapped to %v", first)
		}
		held := func(when string) {
			home.mu.Lock()
			defer home.mu.Unlock()
			if now := m.GetMapping(listening[0]); !now.Equal(first) || home.ports[portOf(first)].number != 4001 {
				t.Errorf("after %s, mapped to %v and not %v; the router has %v", when, now, first, home.ports)
			}
		}
		home.release(t.Context(), port{}, portOf(first))
		time.Sleep(remapEvery)
		held("the router's restart")
		m.restart()
		time.Sleep(2 * time.Second)
		held("a change of interface")
		if must(t, m.Close()); len(home.ports) != 1 {
			t.Errorf("left behind: %v", home.ports)
		}
		m = start()
		held("the node's restart")
		must(t, m.Close())
	})
}
