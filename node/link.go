package node

import (
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
)

func (n *Node) self() peer.AddrInfo {
	return peer.AddrInfo{ID: n.net.Host().ID(), Addrs: n.net.Addrs()}
}

// link names where the video came from, and then this node if it shares.
func (n *Node) link(self peer.AddrInfo, m *manifest.Manifest) manifest.Link {
	l := manifest.Link{ID: m.ID}
	if m.Publisher != self.ID {
		l.Peers = slices.DeleteFunc(n.sources.peers(m.ID), func(p peer.AddrInfo) bool { return p.ID == self.ID })
		l.Peers = l.Peers[:min(len(l.Peers), manifest.MaxHints/2)]
	}
	if !n.cfg.NoShare {
		l.Peers = append(l.Peers, self)
	}
	return l
}

// relatedLink gives a related video with no hints those of the video that names
// it: its publisher is most often the same.
func (n *Node) relatedLink(self peer.AddrInfo, m *manifest.Manifest, related manifest.Link) manifest.Link {
	if len(related.Peers) == 0 {
		related.Peers = n.link(self, m).Peers
	}
	return related
}
