package node

import (
	"slices"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/store"
)

// linker chooses the peers that a node's links name.
type linker struct {
	net     *network.Network
	store   *store.Store
	sources *sources
	noShare bool
}

func (k *linker) self() peer.AddrInfo { return k.net.Hint() }

// link names who has a video, and then a stable public peer, through which a
// newcomer finds its other viewers once they have gone. Each peer costs about a
// hundred characters.
func (k *linker) link(self peer.AddrInfo, m *manifest.Manifest) manifest.Link {
	var sources []peer.AddrInfo
	if m.Publisher != self.ID {
		sources = slices.DeleteFunc(k.sources.peers(m.ID), func(p peer.AddrInfo) bool { return p.ID == self.ID })
	}
	peers := k.holders(self, m, sources)
	if anchor, ok := k.net.Anchor(peers); ok {
		peers = append(peers, anchor)
	} else if i := slices.IndexFunc(sources, func(p peer.AddrInfo) bool { return network.IsAnchor(p, peers) && k.connected(p.ID) }); i >= 0 {
		peers = append(peers, k.net.HintFor(sources[i]))
	}
	return manifest.Link{ID: m.ID, Peers: peers, Private: m.Private, Key: m.Key}
}

// holders returns whom a link names for the video itself. A viewer passes on its own
// source and the mirrors, which are likelier to stay than it is, and then itself. One
// address of its own is enough, unless it has pinned the video or is out of touch with
// that source. The publisher names itself, and then the mirrors.
func (k *linker) holders(self peer.AddrInfo, m *manifest.Manifest, sources []peer.AddrInfo) (peers []peer.AddrInfo) {
	v, held := k.store.Video(m.ID)
	if len(sources) > 0 {
		peers = append(peers, k.net.HintFor(sources[0]))
		if (!held || v.State() != store.Pinned) && k.connected(sources[0].ID) {
			self.Addrs = self.Addrs[:min(len(self.Addrs), 1)]
		}
	}
	var last []peer.AddrInfo
	switch {
	case k.noShare:
	case m.Publisher == self.ID:
		peers = append(peers, self)
	default:
		last = append(last, self)
	}
	if held {
		for _, p := range v.Listing().Mirrors {
			if len(peers)+len(last) < manifest.MaxHints && p.ID != self.ID && (len(peers) == 0 || p.ID != peers[0].ID) {
				peers = append(peers, k.net.HintFor(p))
			}
		}
	}
	return append(peers, last...)
}

func (k *linker) connected(p peer.ID) bool {
	return k.net.Host().Network().Connectedness(p) == p2p.Connected
}

// relatedLink gives a related video with no hints those of the video that names
// it: its publisher is most often the same.
func (k *linker) relatedLink(self peer.AddrInfo, m *manifest.Manifest, related manifest.Link) manifest.Link {
	if len(related.Peers) == 0 {
		related.Peers = k.link(self, m).Peers
	}
	return related
}
