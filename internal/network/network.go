// Package network builds a node's libp2p host and keeps it connected: it
// listens, finds first peers, crosses NAT, and rejoins after an outage. It only
// makes connections; what is said over them belongs to other packages.
package network

import (
	"context"
	"errors"
	"io"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	logging "github.com/ipfs/go-log/v2"
	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/event"
	"github.com/libp2p/go-libp2p/core/host"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	basichost "github.com/libp2p/go-libp2p/p2p/host/basic"
	"github.com/libp2p/go-libp2p/p2p/host/eventbus"
	"github.com/libp2p/go-libp2p/p2p/protocol/holepunch"
	"github.com/libp2p/go-libp2p/p2p/transport/quicreuse"
	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/policy/crowd"
)

var log = logging.Logger("tdht/network")

// agent is how a node names itself in libp2p's identify protocol.
const agent = "tdht"

// Config describes a Network. Addresses are multiaddrs, and errors name them by
// the field that sets them.
type Config struct {
	Identity crypto.PrivKey
	// State keeps ports, peers and the block list across restarts. Nil keeps nothing.
	State State

	// Listen defaults to QUIC and TCP on all interfaces. Port 0 is chosen once
	// and remembered. "/p2p-circuit" alone opens no port.
	Listen []string
	// Announce adds addresses that lead here but are on no interface, such as a
	// forwarded port or a host name.
	Announce []string
	// Bootstrap peers are dialled at Join and retried until they answer.
	Bootstrap []string
	// Rendezvous replaces the public DHT's entry points, and implies Testnet.
	Rendezvous []string
	// RelayVia names relays through which this node can be reached.
	RelayVia []string

	Testnet bool // meet other nodes on the public DHT; implies PortMap
	MDNS    bool // meet other nodes on the LAN
	PortMap bool // ask the router to forward our ports
	Relay   bool // carry traffic for other nodes
	NoShare bool // do not offer this node to others
	// Offline neither listens nor dials, whatever else is set. The block list
	// can still be edited.
	Offline bool

	// MaxPeers is the most connections; 0 goes by the machine's memory.
	MaxPeers int
	// Contended, if set, reports that the process has to wait for a processor.
	Contended func() bool
	// Web, if set, is a further TCP port to forward.
	Web netip.AddrPort

	// Upload and Download pace relayed traffic, in bytes, with a burst of at
	// least 64 KiB. Nil is no limit.
	Upload, Download *rate.Limiter
	// Metrics receives libp2p's collectors. Nil collects nothing.
	Metrics prometheus.Registerer
	// Reviewed, if set, is called after Join whenever the node has looked over its addresses
	// and relays, which may have changed its Span. It must not block.
	Reviewed func()

	// Sockets lets tests simulate the network under QUIC.
	Sockets []quicreuse.Option
}

// Network is a listening host and the work that keeps it connected. It is safe
// for concurrent use.
type Network struct {
	cfg   Config
	flags flags
	host  host.Host
	gate  *gate
	own   ownAddrs
	limit crowd.Limit

	skewed  skewed
	further further

	portMap *portMap // nil unless asked for
	guest   *guest   // nil unless the host is borrowed

	// These are nil around a ready-made host.
	reachability event.Emitter
	basic        *basichost.BasicHost
	puncher      *holepunch.Service
	dialer       *dialer
	quic         politeQUIC

	contacts   contacts
	introducer introducer
	cardNews   nudge.Chan // this node's card may have changed
	relayNews  nudge.Chan // so may the choice of relays

	identified event.Subscription
	lost       p2p.Notifiee
	meetNow    nudge.Chan    // asks for a rendezvous now
	entered    chan struct{} // closed after the first
	relayed    atomic.Int64  // bytes carried for others

	ctx      context.Context
	cancel   context.CancelFunc
	tasks    sync.WaitGroup
	closing  sync.RWMutex   // orders spawn and cancel
	punching sync.WaitGroup // ends only once the puncher is closed
	closers  []io.Closer    // closed last to first
	join     sync.Once
	close    sync.Once

	mu       sync.Mutex
	rejoined []func()
	serving  func() []peer.ID
	kept     map[peer.ID]int
	reserved map[peer.ID]bool // relays that hold a place for this node, and whether each carries video
}

// New returns as soon as the node listens. It dials nobody until Join.
func New(ctx context.Context, cfg Config) (*Network, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if cfg.Identity == nil {
		return nil, errors.New("the network needs an identity key")
	}
	return start(cfg, (*Network).buildHost)
}

// Wrap is New around a ready-made host, such as a simulated one, which Close
// closes. The host keeps its own identity, addresses, limits and dial policy.
func Wrap(h host.Host, cfg Config) (*Network, error) {
	return start(cfg, func(n *Network) error {
		n.host = h
		n.closers = append(n.closers, h)
		h.Network().Notify(&p2p.NotifyBundle{ConnectedF: func(_ p2p.Network, c p2p.Conn) {
			if n.Blocked(c.RemotePeer()) {
				_ = c.Close()
			}
		}})
		return nil
	})
}

func start(cfg Config, build func(*Network) error) (_ *Network, err error) {
	if cfg.Offline {
		cfg = Config{Identity: cfg.Identity, State: cfg.State, Metrics: cfg.Metrics, Offline: true, Listen: []string{circuit.String()}}
	}
	cfg.Testnet = cfg.Testnet || len(cfg.Rendezvous) > 0
	n := &Network{cfg: cfg, limit: limitOf(cfg.MaxPeers), kept: map[peer.ID]int{}, meetNow: nudge.New(), entered: make(chan struct{}), reserved: map[peer.ID]bool{}}
	n.contacts.conns, n.introducer = map[p2p.Conn]*said{}, newIntroducer()
	n.cardNews, n.relayNews = nudge.New(), nudge.New()
	if n.flags, err = parseFlags(cfg); err != nil {
		return nil, err
	}
	if n.gate, err = newGate(cfg.State); err != nil {
		return nil, err
	}
	n.gate.offline = cfg.Offline
	n.gate.handshakes.contended, n.gate.handshakes.open = cfg.Contended, n.own.anyPublic
	n.gate.knocks.exempt(slices.Concat(n.flags.bootstrap, n.flags.relayVia, n.flags.rendezvous)...)
	if !cfg.Testnet {
		close(n.entered)
	}
	n.ctx, n.cancel = context.WithCancel(context.Background())
	defer func() {
		if err != nil {
			_ = n.Close()
		}
	}()
	n.own.announced = n.flags.announce
	for _, relay := range n.flags.relayVia {
		n.own.setRelay(relay.ID, relay.Addrs)
	}
	if err = build(n); err != nil {
		return nil, err
	}
	n.lost = &p2p.NotifyBundle{DisconnectedF: func(_ p2p.Network, c p2p.Conn) { n.contacts.forget(c) }}
	n.host.Network().Notify(n.lost)
	if cfg.Relay || n.basic != nil && !cfg.NoShare {
		if err = n.serveRelay(); err != nil {
			return nil, err
		}
	}
	n.identified, err = n.host.EventBus().Subscribe(new(event.EvtPeerIdentificationCompleted), eventbus.BufSize(maxConns))
	if err != nil {
		return nil, err
	}
	return n, nil
}

// Join starts dialling and keeps the node connected until Close. Call it once
// every protocol handler is set: peers learn of later ones only by an identify
// push, and libp2p drops all but a few of those from each /24.
//
// With RelayVia it waits briefly for a relay to accept the node, so that a link
// made straight afterwards works.
func (n *Network) Join() {
	if n.cfg.Offline {
		return
	}
	n.join.Do(func() {
		n.tasks.Go(newKeeper(n).run)
		if n.cfg.Testnet {
			n.tasks.Go(n.rendezvous)
		}
		n.useRelays()
	})
}

// Host returns the libp2p host. Its dials cross NAT, unless it came ready-made.
func (n *Network) Host() host.Host {
	if n.dialer == nil {
		return n.host
	}
	return dialingHost{n.host, n.dialer}
}

// spawn runs f as a task, unless the network is closing. Unlike tasks.Go, it may
// be called from any goroutine.
func (n *Network) spawn(f func()) {
	n.closing.RLock()
	defer n.closing.RUnlock()
	if n.ctx.Err() == nil {
		n.tasks.Go(f)
	}
}

// Peers returns the connected tdht nodes, leaving out the public DHT's.
func (n *Network) Peers() []peer.ID {
	return slices.DeleteFunc(n.host.Network().Peers(), func(p peer.ID) bool { return !n.isMember(p) })
}

// isMember reports whether p has identified itself as a tdht node.
func (n *Network) isMember(p peer.ID) bool {
	if v, _ := n.host.Peerstore().Get(p, "AgentVersion"); v == agent {
		return true
	}
	spoken, _ := n.host.Peerstore().GetProtocols(p)
	return slices.ContainsFunc(spoken, func(id protocol.ID) bool { return strings.HasPrefix(string(id), "/tdht/") })
}

// Rejoined registers f to be called after an outage, a sleep or a change of
// address, once dead connections and dial backoffs are gone. f must not block.
func (n *Network) Rejoined(f func()) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.rejoined = append(n.rejoined, f)
}

// Close stops everything and waits for it.
func (n *Network) Close() (err error) {
	n.close.Do(func() {
		n.closing.Lock()
		n.cancel()
		n.closing.Unlock()
		n.tasks.Wait()
		n.further.wait()
		if n.lost != nil {
			n.host.Network().StopNotify(n.lost)
		}
		if n.identified != nil {
			err = n.identified.Close()
		}
		for _, c := range slices.Backward(n.closers) {
			err = errors.Join(err, c.Close())
		}
		n.punching.Wait()
	})
	return err
}
