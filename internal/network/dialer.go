package network

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/libp2p/go-libp2p/core/host"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	ma "github.com/multiformats/go-multiaddr"
)

// dialer is the swarm as the rest of the node sees it. Its dials ask for
// introductions, and end as soon as there is a connection, whoever made it.
type dialer struct {
	*swarm.Swarm
	n       *Network
	sources *lru.Cache[peer.ID, [2]peer.ID] // who last named each peer, the latest first
	asked   budget[peer.ID]                 // attempts that ask after one peer

	mu       sync.Mutex
	attempts map[peer.ID]*attempt
}

func newDialer(n *Network, sw *swarm.Swarm) *dialer {
	return &dialer{
		Swarm: sw, n: n, attempts: map[peer.ID]*attempt{},
		sources: newCache[peer.ID, [2]peer.ID](), asked: newBudget[peer.ID](8, 2*time.Second),
	}
}

// named notes that from knows p, and so may be connected to it.
func (d *dialer) named(from, p peer.ID) {
	if known, _ := d.sources.Get(p); from != "" && from != p && from != known[0] {
		d.sources.Add(p, [2]peer.ID{from, known[0]})
	}
}

// usableConn returns a connection to p that can carry any stream, or nil.
func (d *dialer) usableConn(p peer.ID) (usable p2p.Conn) {
	for _, c := range d.ConnsToPeer(p) {
		if !c.IsClosed() && !c.Stat().Limited {
			usable = c
		}
	}
	return usable
}

// forced reports whether ctx asks for a plain dial that ignores relayed connections.
func forced(ctx context.Context) bool {
	direct, _ := p2p.GetForceDirectDial(ctx)
	return direct
}

// connFor returns a connection to p that suits ctx, or nil.
func (d *dialer) connFor(ctx context.Context, p peer.ID) p2p.Conn {
	if limited, _ := p2p.GetAllowLimitedConn(ctx); limited {
		return d.n.newestConn(p)
	}
	return d.usableConn(p)
}

// DialPeer gives one who allows a limited connection such a one only if no hole can be punched.
func (d *dialer) DialPeer(ctx context.Context, p peer.ID) (p2p.Conn, error) {
	if forced(ctx) || p == d.LocalPeer() || !d.n.gate.InterceptPeerDial(p) {
		return d.Swarm.DialPeer(ctx, p)
	}
	if c := d.connFor(ctx, p); c != nil {
		return c, nil
	}
	limited, _ := p2p.GetAllowLimitedConn(ctx)
	a := d.join(p)
	over := a.ctx
	if limited {
		over = a.met
	}
	var err error
	select {
	case <-over.Done():
		err = context.Cause(over)
	case <-ctx.Done():
		err = ctx.Err()
	}
	d.leave(a)
	if c := d.connFor(ctx, p); c != nil {
		return c, nil
	}
	if limited && errors.Is(err, ErrNoPunch) {
		return d.Swarm.DialPeer(ctx, p)
	}
	return nil, err
}

func (d *dialer) NewStream(ctx context.Context, p peer.ID) (p2p.Stream, error) {
	if err := d.prepare(ctx, p); err != nil {
		return nil, err
	}
	return d.Swarm.NewStream(ctx, p)
}

// prepare dials p for a stream, unless ctx forbids it.
func (d *dialer) prepare(ctx context.Context, p peer.ID) (err error) {
	if forbidden, _ := p2p.GetNoDial(ctx); !forbidden {
		_, err = d.DialPeer(ctx, p)
	}
	return err
}

// join returns the attempt to reach p, which all who dial p share.
func (d *dialer) join(p peer.ID) *attempt {
	d.mu.Lock()
	defer d.mu.Unlock()
	a := d.attempts[p]
	if a == nil || a.ctx.Err() != nil {
		a = newAttempt(d, p)
		d.attempts[p] = a
		d.n.spawn(a.run)
	} else {
		a.joined.Send()
	}
	a.waiters++
	return a
}

func (d *dialer) leave(a *attempt) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if a.waiters--; a.waiters == 0 {
		a.end(context.Canceled)
		if d.attempts[a.peer] == a {
			delete(d.attempts, a.peer)
		}
	}
}

// connected ends the attempt that c makes needless.
func (d *dialer) connected(c p2p.Conn) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if a := d.attempts[c.RemotePeer()]; a != nil {
		if !c.Stat().Limited {
			a.end(p2p.ErrNoConn) // the cause is read only if c has closed again
		}
		a.meet()
	}
}

// mayRelay reports whether p may be dialled through relay now. Relays wait while
// an attempt hopes for a punch.
func (d *dialer) mayRelay(p, relay peer.ID) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	a := d.attempts[p]
	return a == nil || a.ctx.Err() != nil || a.anyRelay || slices.Contains(a.carriers, relay)
}

// remoteAddrs returns where each connection leads.
func (n *Network) remoteAddrs() (addrs []ma.Multiaddr) {
	for _, c := range n.host.Network().Conns() {
		addrs = append(addrs, c.RemoteMultiaddr())
	}
	return addrs
}

// relayInUse reports whether relay holds a place for this node, carries one of
// its connections, or is named by a peer that is being dialled.
func (n *Network) relayInUse(relay peer.ID) bool {
	used := card{addrs: n.remoteAddrs()}
	if d := n.dialer; d != nil {
		d.mu.Lock()
		defer d.mu.Unlock()
		for p := range d.attempts {
			used.addrs = append(used.addrs, d.Peerstore().Addrs(p)...)
		}
	}
	return slices.Contains(used.relays(), relay) || n.host.ConnManager().IsProtected(relay, relayTag)
}

// dialingHost is the host with the dialer in place of its swarm.
type dialingHost struct {
	host.Host
	dialer *dialer
}

func (h dialingHost) Network() p2p.Network { return h.dialer }

func (h dialingHost) Connect(ctx context.Context, info peer.AddrInfo) error {
	if forced(ctx) || h.dialer.connFor(ctx, info.ID) != nil {
		return h.Host.Connect(ctx, info)
	}
	h.Peerstore().AddAddrs(info.ID, info.Addrs, peerstore.TempAddrTTL)
	c, err := h.dialer.DialPeer(ctx, info.ID)
	if err != nil {
		return err
	}
	select {
	case <-h.dialer.n.basic.IDService().IdentifyWait(c):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (h dialingHost) NewStream(ctx context.Context, p peer.ID, ids ...protocol.ID) (p2p.Stream, error) {
	if err := h.dialer.prepare(ctx, p); err != nil {
		return nil, err
	}
	return h.Host.NewStream(ctx, p, ids...)
}
