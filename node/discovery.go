package node

import (
	"context"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/discovery"
	"github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
)

type discoveryPart struct {
	*discovery.Service
	began time.Time
}

// Discovery counts the work of finding peers, since the node started.
type Discovery struct {
	// Serving says that the node keeps DHT records for others.
	Serving bool `json:"serving"`
	// Peers is how many serving peers it knows.
	Peers int `json:"peers"`
	// Announced and Kept are how many records it has of its own, and of others.
	Announced int `json:"announced"`
	Kept      int `json:"kept"`
	// Lookups counts searches, Queries their messages, and Updates the copies of
	// its own records that it has sent.
	Lookups int64 `json:"lookups"`
	Queries int64 `json:"queries"`
	Updates int64 `json:"updates"`
	// GossipSent and GossipReceived count viewers' announcements.
	GossipSent     int64   `json:"gossip_sent"`
	GossipReceived int64   `json:"gossip_received"`
	Dropped        Dropped `json:"dropped"`
}

// Dropped counts, by cause, the records and gossip messages that were refused.
type Dropped struct {
	Forged    int64 `json:"forged"`
	Malformed int64 `json:"malformed"`
	Replayed  int64 `json:"replayed"`
	Expired   int64 `json:"expired"`
	Oversized int64 `json:"oversized"`
	OverLimit int64 `json:"over_limit"`
}

func (n *Node) startDiscovery() error {
	s, err := discovery.New(discovery.Config{
		Host: n.net.Host(), Store: n.store, Addrs: n.net.Addrs, Learn: n.net.Learn, NoShare: n.cfg.NoShare,
	})
	if err != nil {
		return err
	}
	n.discovery = discoveryPart{s, time.Now()}
	n.onClose(s.Close)
	n.onChange(func(c store.Change) { s.Changed(c.ID) })
	n.net.Rejoined(s.Rejoin)
	s.Follow(n.engine)
	return nil
}

func (n *Node) discoveryStatus() Discovery {
	d, g := n.discovery.DHT().Stats(), n.discovery.GossipStats()
	return Discovery{
		Serving: d.Serving, Peers: len(n.discovery.DHT().Peers()), Announced: d.Announced, Kept: d.Kept,
		Lookups: d.Lookups, Queries: d.Queries, Updates: d.Updates, GossipSent: g.Sent, GossipReceived: g.Received,
		Dropped: Dropped{
			Forged: d.Dropped.Forged + g.Forged, Malformed: d.Dropped.Malformed + g.Malformed,
			Replayed: d.Dropped.Replayed + g.Replayed, Expired: d.Dropped.Expired,
			Oversized: d.Dropped.Oversized + g.Oversized, OverLimit: d.Dropped.OverLimit + g.OverLimit,
		},
	}
}

// joinTime is how long a node that knows no peer may hope to meet one.
func (n *Node) joinTime() time.Duration {
	switch c := &n.cfg; {
	case c.Testnet || len(c.Rendezvous) > 0:
		return 15 * time.Second
	case c.MDNS || len(c.Bootstrap)+len(c.RelayVia) > 0:
		return 8 * time.Second
	default: // only the peers that it remembers, which it dials as it starts
		return 2*time.Second - time.Since(n.discovery.began)
	}
}

// joinTimeFor is joinTime for a link, whose relay may be the first peer met.
func (n *Node) joinTimeFor(hints []peer.AddrInfo) time.Duration {
	const meetRelay = 3 * time.Second
	if slices.ContainsFunc(hints, network.HasRelay) {
		return max(n.joinTime(), meetRelay)
	}
	return n.joinTime()
}

// searchDHT offers the swarm the holders that the DHT knows. It returns when it
// has asked everyone, or at once when ctx ends, as it does when the manifest comes.
func (n *Node) searchDHT(ctx context.Context, swarm *transfer.Swarm) {
	joined := time.Now().Add(n.joinTimeFor(swarm.Hints()))
	n.awaitTestnet(ctx)
	n.discovery.Find(ctx, swarm, time.Until(joined))
}

// awaitTestnet lets a node that knows no peer finish its first visit to the public
// DHT, whose walks can outlast any search of ours.
func (n *Node) awaitTestnet(ctx context.Context) {
	d := n.discovery.DHT()
	if arrival := d.Arrival(); len(d.Peers()) == 0 {
		select {
		case <-arrival:
		case <-n.net.Entered():
		case <-n.ctx.Done():
		case <-ctx.Done():
		}
	}
}
