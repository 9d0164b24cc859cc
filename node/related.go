package node

import (
	"cmp"
	"context"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/overlay"
	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/policy/prefetch"
	"github.com/tdht-project/tdht/internal/store"
)

type relatedPart struct {
	overlay    *overlay.Service
	prefetcher *overlay.Prefetcher
}

// Prefetch counts the work of finding and starting related videos ahead of time,
// since the node started.
type Prefetch struct {
	// Hits are starts that found their first seconds prefetched. Misses had to wait
	// for the network. A video that was watched before is neither.
	Hits   int `json:"hits"`
	Misses int `json:"misses"`
	// Bytes is all that was prefetched. WastedBytes is the part that was evicted, or
	// passed over for another video, and has not been played since.
	Bytes       int64 `json:"bytes"`
	WastedBytes int64 `json:"wasted_bytes"`
	// Neighbours is how many peers the node exchanges lists of videos with.
	Neighbours int `json:"neighbours"`
	// Searches counts the videos that were looked for among the neighbours and
	// theirs, and Found those for which that gave a supplier.
	Searches int64 `json:"searches"`
	Found    int64 `json:"found"`
}

func (n *Node) startRelated() error {
	s := overlay.New(overlay.Config{
		Network: n.net, Store: n.store, Engine: n.engine, Upload: n.upload, NoShare: n.cfg.NoShare,
		Hints: n.sources.peers, Holders: n.storers,
	})
	p := s.Prefetch(overlay.PrefetchConfig{
		Count:   max(cmp.Or(n.cfg.Prefetch, prefetch.Default), 0),
		Share:   n.cfg.cacheSize() / evict.PrefixShare,
		Blocked: n.blocked, Related: n.links.relatedLinks, Remember: n.sources.remember,
	})
	n.related = relatedPart{s, p}
	n.onClose(func() error { s.Close(); return nil })
	n.onChange(func(c store.Change) { s.Changed(c.ID); p.Changed(c) })
	n.net.Rejoined(s.Rejoined)
	return nil
}

func (n *Node) prefetchStatus() Prefetch {
	t, s := n.related.prefetcher.Totals(), n.related.overlay.Stats()
	return Prefetch{
		Hits: t.Hits, Misses: t.Misses, Bytes: int64(t.Fetched), WastedBytes: int64(t.Wasted),
		Neighbours: s.Neighbours, Searches: s.Searches, Found: s.Found,
	}
}

// relatedLinks returns the related videos of v, with hints that name other nodes.
func (k *linker) relatedLinks(v *store.Video) (links []manifest.Link) {
	self := k.self()
	for _, related := range v.Listing().Related {
		l := k.relatedLink(self, v.Manifest(), related)
		l.Peers = slices.DeleteFunc(slices.Clone(l.Peers), func(p peer.AddrInfo) bool { return p.ID == self.ID })
		links = append(links, l)
	}
	return links
}

// storers returns up to limit other peers whose DHT records say that they have
// the start of a video, or rows of it.
func (n *Node) storers(ctx context.Context, id manifest.ID, limit int) (peers []peer.ID) {
	for h := range n.discovery.DHT().Lookup(ctx, dht.Query{Video: id[:]}) {
		if h.Peer == n.net.Host().ID() || slices.Contains(peers, h.Peer) {
			continue
		}
		if peers = append(peers, h.Peer); len(peers) == limit {
			break
		}
	}
	return peers
}
