package network

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/host/observedaddrs"
	"github.com/libp2p/go-libp2p/p2p/protocol/holepunch"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/network/pb"
)

const (
	punchTimeout = 4 * time.Second
	// plainDialTimeout lets a dial fall back to TCP.
	plainDialTimeout = tcpDelay + 600*time.Millisecond
	// A punch is tried when a relayed connection opens, again after
	// punchAgain, then each time the connection's age has grown fourfold.
	punchAgain = 20 * time.Second
	// handover is how long a relayed connection outlives a direct one's start,
	// so that both ends have the direct one before streams move to it.
	handover = time.Second
)

func (n *Network) startPuncher(observed *observedaddrs.Manager) (err error) {
	// The service sleeps while this list is empty, and looks again only every
	// few seconds: it would miss the punch that follows a viewer's first dial.
	// The circuit address keeps it awake, and punchable takes that out again.
	addrs := func() []ma.Multiaddr {
		return ma.Unique(slices.Concat(n.basic.AllAddrs(), observed.Addrs(1), []ma.Multiaddr{circuit}))
	}
	options := []holepunch.Option{holepunch.WithAddrFilter(punchable{}), holepunch.DirectDialTimeout(punchTimeout)}
	if n.cfg.Metrics != nil {
		options = append(options, holepunch.WithMetricsTracer(holepunch.NewMetricsTracer(holepunch.WithRegisterer(n.cfg.Metrics))))
	}
	if n.puncher, err = holepunch.NewService(oldPeersOnly{n.host, n}, n.basic.IDService(), addrs, options...); err != nil {
		return err
	}
	n.closers = append(n.closers, n.puncher)
	return nil
}

// oldPeersOnly keeps libp2p's hole punch to the peers that know no quicker one.
type oldPeersOnly struct {
	host.Host
	n *Network
}

var errIntroducesItself = errors.New("the peer punches by an introduction")

func (h oldPeersOnly) Connect(ctx context.Context, info peer.AddrInfo) error {
	if punching, _, _ := p2p.GetSimultaneousConnect(ctx); !punching {
		if h.n.speaks(info.ID) {
			return errIntroducesItself
		}
		// The punch waits for this plain dial, which a peer behind NAT never answers.
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, plainDialTimeout)
		defer cancel()
	}
	return h.Host.Connect(ctx, info)
}

func (h oldPeersOnly) NewStream(ctx context.Context, p peer.ID, ids ...protocol.ID) (p2p.Stream, error) {
	if h.n.speaks(p) {
		return nil, errIntroducesItself
	}
	return h.Host.NewStream(ctx, p, ids...)
}

// punchPast tries for a direct connection to a peer that a relay connects us to.
func (n *Network) punchPast(p peer.ID) error {
	if !n.speaks(p) {
		return n.puncher.DirectConnect(p)
	}
	answer := n.askFor(n.ctx, p, p)
	switch answer.GetWay() {
	case pb.Way_WAY_UNKNOWN, pb.Way_WAY_NONE:
		return ErrNoPunch
	case pb.Way_WAY_CALL_BACK:
		return nil
	}
	n.learnAnswer(p, p, answer)
	_, alone := patience(answer.GetWay())
	ctx, cancel := context.WithTimeout(p2p.WithForceDirectDial(n.ctx, "punch"), alone)
	defer cancel()
	_, err := n.host.Network().DialPeer(ctx, p)
	return err
}

// punchable keeps hole punching to public addresses.
type punchable struct{}

func (punchable) FilterLocal(_ peer.ID, addrs []ma.Multiaddr) []ma.Multiaddr {
	addrs = ma.FilterAddrs(addrs, isPublicDirect)
	return addrs[:min(len(addrs), maxLearnedAddrs)]
}

func (f punchable) FilterRemote(p peer.ID, addrs []ma.Multiaddr) []ma.Multiaddr {
	return f.FilterLocal(p, addrs)
}

func isPublicDirect(a ma.Multiaddr) bool { return scopeOf(a) == public && !isRelayed(a) }

// leaveRelays closes each relayed connection that a direct one has replaced,
// since open streams would stay on it for good, and punches again for the rest.
func (k *keeper) leaveRelays(now time.Time) {
	punches := map[p2p.Conn]time.Time{}
	for _, c := range k.host.Network().Conns() {
		if !isRelayed(c.RemoteMultiaddr()) {
			continue
		}
		// A direct connection that was there first has proved nothing: the
		// peer may have taken to the relay because that one is dead.
		replaced := slices.ContainsFunc(k.host.Network().ConnsToPeer(c.RemotePeer()), func(d p2p.Conn) bool {
			opened := d.Stat().Opened
			return !isRelayed(d.RemoteMultiaddr()) && now.Sub(opened) >= handover && c.Stat().Opened.Sub(opened) < dialTimeout
		})
		if replaced {
			k.tasks.Go(func() { _ = c.Close() })
			continue
		}
		// The caller asks for an introduction. libp2p's punch is the callee's to start.
		called := c.Stat().Direction == p2p.DirInbound
		if k.puncher == nil || called == k.speaks(c.RemotePeer()) {
			continue
		}
		next, ok := k.punches[c]
		if !ok && (called || c.Stat().Limited) { // libp2p, or the dial, makes the first try
			next = c.Stat().Opened.Add(punchAgain)
		}
		if !now.Before(next) {
			next = now.Add(max(punchAgain, 3*now.Sub(c.Stat().Opened)))
			k.punching.Go(func() {
				if err := k.punchPast(c.RemotePeer()); err != nil {
					log.Debugf("staying on the relay to %s: %s", c.RemotePeer(), oneLine(err))
				}
			})
		}
		punches[c] = next
	}
	k.punches = punches
}
