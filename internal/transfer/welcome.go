package transfer

import (
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/supply"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

// join enrols a receiver, and queues its welcome.
func (n *session) join(v Video, hello *wire.Hello, conn Stats, swarm *Swarm) {
	u, m := n.u, v.Manifest()
	n.old = !hello.Mirrors
	n.readReach()
	var others []partners.ID
	if swarm != nil {
		swarm.Consult(func(m *partners.Machine) {
			others = m.Introduce(partners.ID(n.ID), func(p partners.ID) bool {
				_, reach := u.e.cfg.Transport.Contact(peer.ID(p), nil)
				return n.reach.Meets(reach)
			})
		})
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	u.handles++
	n.handle, n.offer = u.handles, u.offers[m.ID]
	if n.offer == nil {
		n.offer = &offer{handle: supply.Video(n.handle), video: v, seeds: u.e.seeds(v), away: map[peer.ID]*session{}}
		u.offers[m.ID] = n.offer
	}
	o, listing := n.offer, v.Listing()
	if old := o.away[n.ID]; old != nil {
		old.forget()
		u.step(supply.Left{Peer: old.handle})
	}
	// One that knows of no mirrors would take a referral for a refusal, and never ask for a rescue.
	n.origin = conn.Hosted || o.seeds && (hello.Mirrors || u.e.published(v))
	w := &wire.Welcome{Holds: true, Origin: n.origin, ListingSeq: listing.Seq, Uplink: uint64(u.policy.Uplink())}
	n.rows = v.Rows()
	n.out = &wire.Tell{Welcome: w, Rows: wire.EncodeRows(n.rows)}
	n.news.addAll(v)
	n.offerListing(listing)
	if hello.WantManifest {
		w.Manifest, n.out.Listing = m.Bytes(), listing.Bytes()
	}
	holders := 0
	if n.origin {
		seeded := u.policy.Seeded(o.handle, n.reach)
		w.Generous, w.Seeded = u.e.cfg.Generous, wire.EncodeRuns(seeded.Runs())
		at := min(unit.Block(hello.At), m.Layout.Blocks()-1)
		named := u.policy.Introduce(u.e.now(), o.handle, n.reach, at, partners.NamedByOrigin)
		n.name(named, at, true)
		if !w.Generous && len(named) > 0 {
			holders, w.Uplink = len(named), uint64(float64(w.Uplink)/u.policy.Rivals(u.e.now(), o.handle))
		}
	}
	for _, p := range others {
		n.introduce(peer.AddrInfo{ID: peer.ID(p)}, false)
	}
	o.sessions, u.sessions[n.handle] = append(o.sessions, n), n

	var eager []exchange.Request
	if hello.Eager {
		eager = partners.FirstBlocks(&m.Layout, v.Has, holders)
	}
	if w.Sending = uint32(len(eager)); len(eager) > 0 {
		n.paths[0].pages = []unit.Page{0}
	}
	u.step(
		supply.Joined{Peer: n.handle, Video: o.handle, Layout: &m.Layout, Origin: n.origin, Shares: n.Shares, Reach: n.reach, RTT: conn.RTT, Budget: u.budget(n.ID, conn.Site)},
		supply.Requested{Peer: n.handle, Requests: eager},
	)
}

// readReach takes the Hello's word for an old node, since identify comes a round trip later.
func (n *session) readReach() {
	if _, n.reach = n.u.e.cfg.Transport.Contact(n.ID, n.Addrs); n.old {
		n.reach = n.reach.WithoutWebRTC()
	}
}

// name introduces other receivers with what they hold from at on. Unless again
// is set, it leaves out those that it has named lately. It needs u.mu.
func (n *session) name(peers []unit.Peer, at unit.Block, again bool) {
	for _, handle := range peers {
		other := n.u.sessions[handle]
		if other.ID == n.ID || len(n.out.Peers) >= wire.MaxPeers-partners.NamedByPeer-1 {
			continue
		}
		if fresh := n.named.Add(handle); fresh || again {
			intro := n.introduce(other.AddrInfo, fresh)
			intro.Uplink = uint64(other.Uplink)
			if run := n.u.policy.Received(handle, at); run.Start < run.End {
				intro.Has = wire.EncodeRuns(slices.Values([]unit.Run{run}))
			}
		}
	}
}

// introduce queues a peer's present addresses. If the receiver is likely to dial at
// once, prepare saves it the round trip of asking for a hole. It needs u.mu.
func (n *session) introduce(p peer.AddrInfo, prepare bool) *wire.Introduction {
	transport := n.u.e.cfg.Transport
	if prepare {
		transport.Introduce(n.ID, p.ID)
	}
	addrs, reach := transport.Contact(p.ID, p.Addrs)
	intro := &wire.Introduction{Peer: []byte(p.ID), Addrs: wire.EncodeAddrs(addrs), Reach: uint32(reach)}
	n.out.Peers = append(n.out.Peers, intro)
	return intro
}
