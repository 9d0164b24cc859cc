package transfer

import (
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/supply"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

const (
	// eagerBytes fill a new connection's first flight, which would otherwise carry
	// only the manifest. The receiver's own requests arrive as it ends.
	eagerBytes = 48 * unit.KiB
	// enoughHolders of the start, and the origin leaves even that to them.
	enoughHolders = 4
	// An origin names namedByOrigin peers to a newcomer, and others name namedByPeer.
	namedByOrigin = Partners * 3 / 4
	namedByPeer   = 3
)

// join enrols a receiver, and queues its welcome.
func (n *session) join(v *store.Video, hello *wire.Hello, rtt time.Duration, swarm *Swarm) {
	u, m := n.u, v.Manifest()
	var partners []peer.AddrInfo
	if swarm != nil {
		partners = swarm.presentable(n.ID)
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	u.handles++
	n.handle, n.offer = u.handles, u.offers[m.ID]
	if n.offer == nil {
		n.offer = &offer{handle: supply.Video(n.handle), video: v, origin: m.Publisher == u.e.host.ID()}
		u.offers[m.ID] = n.offer
	}
	o, listing := n.offer, v.Listing()
	w := &wire.Welcome{Holds: true, ListingSeq: listing.Seq, Uplink: uint64(u.policy.Uplink())}
	n.rows = v.Rows()
	n.out = &wire.Tell{Welcome: w, Rows: wire.EncodeRows(n.rows)}
	n.announceAll()
	n.offerListing(listing)
	if hello.WantManifest {
		w.Manifest, n.out.Listing = m.Bytes(), listing.Bytes()
	}
	holders := 0
	if o.origin {
		seeded := u.policy.Seeded(o.handle, unit.ReachUnknown)
		w.Generous, w.Seeded = u.e.cfg.Generous, wire.EncodeRuns(seeded.Runs())
		at := min(unit.Block(hello.At), m.Layout.Blocks()-1)
		named := u.policy.Introduce(u.e.now(), o.handle, unit.ReachUnknown, at, namedByOrigin)
		n.name(named, at, true)
		holders = len(named)
	}
	for _, p := range partners {
		n.out.Peers = append(n.out.Peers, &wire.Introduction{Peer: []byte(p.ID), Addrs: wire.EncodeAddrs(p.Addrs)})
	}
	o.sessions, u.sessions[n.handle] = append(o.sessions, n), n

	var eager []exchange.Request
	for b := unit.Block(0); hello.Eager && (holders < enoughHolders || w.Generous) && m.Layout.Offset(b) < eagerBytes && v.Has(b); b++ {
		eager = append(eager, exchange.Request{Piece: exchange.Original(b), Hurry: true, Fallback: exchange.Rescue})
	}
	if w.Sending = uint32(len(eager)); len(eager) > 0 {
		n.pages = append(n.pages, 0)
	}
	u.step(
		supply.Joined{Peer: n.handle, Video: o.handle, Layout: &m.Layout, Origin: o.origin, Shares: n.Shares, RTT: rtt, Budget: u.budget(n.ID)},
		supply.Requested{Peer: n.handle, Requests: eager},
	)
}

// name introduces other receivers with what they hold from at on. Unless again
// is set, it leaves out those that it has named lately. It needs u.mu.
func (n *session) name(peers []unit.Peer, at unit.Block, again bool) {
	for _, handle := range peers {
		other := n.u.sessions[handle]
		if other.ID == n.ID || len(n.out.Peers) >= wire.MaxPeers-namedByPeer-1 || !again && slices.Contains(n.named, handle) {
			continue
		}
		n.named = append(n.named[max(0, len(n.named)-maxLinks):], handle)
		intro := &wire.Introduction{Peer: []byte(other.ID), Addrs: wire.EncodeAddrs(other.Addrs), Uplink: uint64(other.Uplink)}
		if run := n.u.policy.Received(handle, at); run.Start < run.End {
			intro.Has = wire.EncodeRuns(slices.Values([]unit.Run{run}))
		}
		n.out.Peers = append(n.out.Peers, intro)
	}
}

// presentable returns the partners to introduce to a peer: the newest few, and the origin.
func (s *Swarm) presentable(to peer.ID) (peers []peer.AddrInfo) {
	s.mu.Lock()
	defer s.mu.Unlock()
	count := 0
	for _, l := range slices.Backward(s.links) {
		if l.ready && l.info.ID != to && (l.origin || count < namedByPeer) {
			info := l.info
			if len(info.Addrs) == 0 {
				info.Addrs = s.e.host.Peerstore().Addrs(info.ID)
			}
			if peers = append(peers, info); !l.origin {
				count++
			}
		}
	}
	return peers
}
