package network

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"
)

// Block disconnects p and refuses it in both directions, across restarts.
func (n *Network) Block(p peer.ID) error {
	if p == n.host.ID() {
		return errors.New("that is this node's own id: name another peer to block")
	}
	if err := n.editBlocked(func(blocked map[peer.ID]bool) { blocked[p] = true }); err != nil {
		return err
	}
	if n.guest != nil {
		n.guest.hangUp(n.host.Network().ConnsToPeer(p))
	} else if err := n.host.Network().ClosePeer(p); err != nil {
		log.Debugf("disconnecting %s: %v", p, err)
	}
	return nil
}

// Unblock undoes Block.
func (n *Network) Unblock(p peer.ID) error {
	return n.editBlocked(func(blocked map[peer.ID]bool) { delete(blocked, p) })
}

// Blocked reports whether p is blocked.
func (n *Network) Blocked(p peer.ID) bool { return !n.gate.allows(p) }

// BlockedPeers lists the blocked peers in order.
func (n *Network) BlockedPeers() []peer.ID {
	return slices.Sorted(maps.Keys(*n.gate.blocked.Load()))
}

// editBlocked changes nothing unless the change can be saved.
func (n *Network) editBlocked(edit func(map[peer.ID]bool)) error {
	n.gate.saving.Lock()
	defer n.gate.saving.Unlock()
	blocked := maps.Clone(*n.gate.blocked.Load())
	edit(blocked)
	if err := save(n.cfg.State, blockedFile, slices.Sorted(maps.Keys(blocked))); err != nil {
		return fmt.Errorf("cannot save the list of blocked peers: %w", err)
	}
	n.gate.blocked.Store(&blocked)
	return nil
}
