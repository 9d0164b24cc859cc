package node

import (
	"errors"
	"fmt"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/transfer"
)

// notFound explains a search that has ended with cause and no manifest.
func (n *Node) notFound(hints []peer.AddrInfo, cause error) error {
	failed, asked := errors.AsType[*transfer.PeerError](cause)
	var why string
	switch {
	case errors.Is(cause, transfer.ErrBusy):
		return fmt.Errorf("%w: %w", ErrNotFound, cause)
	case asked && !errors.Is(cause, transfer.ErrUnreachable) && !errors.Is(cause, transfer.ErrNotHeld):
		why = failed.Error()
	case len(hints) > 0:
		why = n.whyNotFrom(hints[0].ID, failed)
	case len(n.net.Peers()) == 0:
		why = "this node knows no peer to ask for a bare id; use the whole link, Config.Bootstrap or Config.Testnet"
	default:
		why = "nobody who can be reached holds that id; check the id, or ask for the whole link"
	}
	return fmt.Errorf("%w: %s", ErrNotFound, why)
}

// whyNotFrom speaks of a link's first peer. A later one may be only a way into the
// network, so its failure says nothing of the video.
func (n *Node) whyNotFrom(first peer.ID, failed *transfer.PeerError) string {
	var cause error
	if failed != nil && failed.Peer == first {
		cause = failed.Cause
	}
	if errors.Is(cause, transfer.ErrNotHeld) || cause == nil && failed != nil && n.links.connected(first) {
		return "the peer that the link names no longer has it, nor does any other; ask for it to be published again"
	}
	if obstacle := n.net.Obstacle(first, cause); obstacle != nil {
		return obstacle.Error()
	}
	return "the peer that the link names is unreachable, and no other has it; check that its node is running and can be reached"
}
