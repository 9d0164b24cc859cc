package network

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/nudge"
)

const (
	// A router forgets its mappings when it restarts, so they are renewed long before
	// their lease ends.
	mapLease, remapEvery = 20 * time.Minute, time.Minute
	// searchEvery is the pause between searches where no router has answered.
	searchEvery = 5 * time.Minute
	// mapTimeout bounds one round of requests, and unmapTimeout the last.
	mapTimeout, unmapTimeout = 10 * time.Second, time.Second
)

// port is a protocol, "udp" or "tcp", and a number on this machine.
type port struct {
	protocol string
	number   uint16
}

func portAt(a ma.Multiaddr) port { return port{a[1].Protocol().Name, portOf(a)} }

func (p port) String() string { return fmt.Sprint(p.protocol, "/", p.number) }

// router forwards ports, by UPnP or NAT-PMP.
type router interface {
	outsideIP(context.Context) (netip.Addr, error)
	// forward asks for an outside port, and returns the one granted.
	forward(ctx context.Context, p port, outside uint16) (uint16, error)
	release(ctx context.Context, p port, outside uint16)
}

// portMap keeps the node's ports forwarded. It stands in for libp2p's NAT manager,
// which looks for a router only once, draws new outside ports at every start, and
// cannot find a NAT-PMP gateway on Linux.
type portMap struct {
	state State
	// find returns nil if no router answers. It calls slow before it tries the unlikely ways.
	find    func(ctx context.Context, slow func()) router
	again   nudge.Chan
	pending atomic.Bool
	stop    context.CancelFunc
	running sync.WaitGroup

	mu     sync.Mutex
	mapped map[port]netip.AddrPort
}

func newPortMap(state State, find func(context.Context, func()) router) *portMap {
	return &portMap{state: state, find: find, again: nudge.New(), stop: func() {}}
}

// start maps the ports of those addresses that a router can forward to.
func (m *portMap) start(listening []ma.Multiaddr) {
	var ports []port
	for _, a := range listening {
		if mappable(a) && !slices.Contains(ports, portAt(a)) {
			ports = append(ports, portAt(a))
		}
	}
	if len(ports) == 0 {
		return
	}
	var ctx context.Context
	ctx, m.stop = context.WithCancel(context.Background())
	m.pending.Store(true)
	m.running.Go(func() { m.run(ctx, ports) })
}

func mappable(a ma.Multiaddr) bool {
	return listenable.Matches(a) && ipOf(a).Is4() && scopeOf(a) != loopback
}

func (m *portMap) run(ctx context.Context, ports []port) {
	granted, err := load[map[string]uint16](m.state, mappedFile) // by port
	if err != nil {
		log.Warnf("asking the router for new ports: %v", err)
	}
	var r router
	for ctx.Err() == nil {
		mapped := forwardAll(ctx, r, ports, granted)
		if len(mapped) == 0 {
			r = m.find(ctx, func() { m.pending.Store(false) })
			mapped = forwardAll(ctx, r, ports, granted)
		}
		m.mu.Lock()
		m.mapped = mapped
		m.mu.Unlock()
		m.pending.Store(false)
		granted = m.remember(granted, mapped)
		pause := remapEvery
		if r == nil {
			pause = searchEvery
		}
		select {
		case <-time.After(pause):
		case <-m.again:
			r = nil
		case <-ctx.Done():
			last, cancel := context.WithTimeout(context.WithoutCancel(ctx), unmapTimeout)
			for p, at := range mapped {
				r.release(last, p, at.Port())
			}
			cancel()
		}
	}
}

// forwardAll asks for the outside port granted last time, so that links survive, then
// for the port's own number, and then for any.
func forwardAll(ctx context.Context, r router, ports []port, granted map[string]uint16) map[port]netip.AddrPort {
	if r == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, mapTimeout)
	defer cancel()
	ip, err := r.outsideIP(ctx)
	if err != nil || ip.IsUnspecified() {
		log.Debugf("the router has no outside address: %v", err)
		return nil
	}
	mapped := map[port]netip.AddrPort{}
	for _, p := range ports {
		const firstDynamic = 49152
		anyPort := func() uint16 { return firstDynamic + rand.N[uint16](1<<16-firstDynamic) }
		for _, want := range slices.Compact([]uint16{granted[p.String()], p.number, anyPort(), anyPort()}) {
			if want == 0 || ctx.Err() != nil {
				continue
			}
			got, err := r.forward(ctx, p, want)
			if err == nil && got != 0 {
				mapped[p] = netip.AddrPortFrom(ip, got)
				break
			}
			log.Debugf("the router refuses outside port %d for %s: %v", want, p, err)
		}
	}
	return mapped
}

func (m *portMap) remember(before map[string]uint16, mapped map[port]netip.AddrPort) map[string]uint16 {
	now := map[string]uint16{}
	for p, at := range mapped {
		now[p.String()] = at.Port()
	}
	if len(now) == 0 || maps.Equal(now, before) {
		return before
	}
	if err := save(m.state, mappedFile, now); err != nil {
		log.Infof("cannot remember the router's ports: %v", err)
	}
	return now
}

// restart looks for a router again, since a laptop moves from one to the next.
func (m *portMap) restart() {
	m.pending.Store(true)
	m.again.Send()
}

// searching reports whether a router may be about to answer.
func (m *portMap) searching() bool { return m.pending.Load() }

// GetMapping returns the outside address of a listening one, or nil.
func (m *portMap) GetMapping(a ma.Multiaddr) ma.Multiaddr {
	if !mappable(a) {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	at, ok := m.mapped[portAt(a)]
	if !ok {
		return nil
	}
	return withPort(ma.Join(ma.StringCast("/ip4/"+at.Addr().String()), a[1:]), at.Port())
}

func (m *portMap) HasDiscoveredNAT() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return len(m.mapped) > 0
}

// Close gives the ports back.
func (m *portMap) Close() error {
	m.stop()
	m.running.Wait()
	return nil
}
