package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/temporal"
)

// Holder is a peer that says it holds a position of a video.
type Holder struct {
	PeerID string `json:"peer_id"`
	// Kind is "playing", "stored" or "coded". A peer is listed once for each.
	Kind string `json:"kind"`
}

// Lookup returns the peers that hold a position of a video, this node among them,
// by their DHT records alone. It fetches nothing. The link's peers serve only as
// a way into the DHT.
func (n *Node) Lookup(ctx context.Context, link string, at time.Duration) ([]Holder, error) {
	l, err := manifest.ParseLink(link)
	switch {
	case err != nil:
		return nil, err
	case at < 0 || temporal.Position(at) > temporal.MaxPosition:
		return nil, fmt.Errorf("cannot look at %v: give a position within the video", at)
	}
	n.enterDHT(ctx, l)
	holders := []Holder{}
	for h := range n.discovery.DHT().Lookup(ctx, dht.Query{Video: l.ID[:], At: temporal.Position(at)}) {
		holders = append(holders, Holder{h.Peer.String(), h.Record.Kind.String()})
	}
	switch {
	case n.ctx.Err() != nil:
		return nil, ErrClosed
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case len(holders) == 0 && len(n.net.Peers()) == 0 && !n.knows(l.ID):
		return nil, kindError{ErrNotFound, errors.New("this node knows no peer to ask; use a link whose peer is running, Config.Bootstrap or Config.Testnet")}
	}
	slices.SortFunc(holders, func(a, b Holder) int { return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.PeerID, b.PeerID)) })
	return holders, nil
}

func (n *Node) knows(id manifest.ID) bool {
	_, ok := n.store.Video(id)
	return ok
}

// enterDHT dials the link's peers, and waits a while if the node knows no others.
func (n *Node) enterDHT(ctx context.Context, l manifest.Link) {
	d := n.discovery.DHT()
	arrival, alone := d.Arrival(), len(d.Peers()) == 0
	for _, p := range l.Peers {
		if p.ID == n.net.Host().ID() {
			continue
		}
		n.net.Learn("", p)
		dial, cancel := context.WithTimeout(ctx, 3*time.Second)
		err := n.net.Host().Connect(dial, peer.AddrInfo{ID: p.ID})
		if cancel(); err == nil {
			return
		}
	}
	if alone {
		joined := time.After(n.joinTime())
		n.awaitTestnet(ctx)
		select {
		case <-arrival:
		case <-joined:
		case <-n.ctx.Done():
		case <-ctx.Done():
		}
	}
}
