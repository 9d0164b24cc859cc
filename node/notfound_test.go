package node

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/transfer"
)

func TestNotFoundSpeaksOfTheLinksFirstPeer(t *testing.T) {
	t.Parallel()
	n, there, gone := testNode(t, Config{}), testNode(t, Config{}).self(), peer.AddrInfo{ID: "gone"}
	if err := n.net.Host().Connect(t.Context(), there); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		first, failed peer.AddrInfo
		cause         error
		want          string
	}{
		{gone, there, transfer.ErrNotHeld, "is unreachable"},
		{there, gone, transfer.ErrUnreachable, "no longer has it"},
		{there, there, transfer.ErrNotHeld, "no longer has it"},
		{gone, gone, fmt.Errorf("%w: %w", transfer.ErrUnreachable, network.ErrNoPunch), "no hole could be punched"},
	} {
		err := n.notFound([]peer.AddrInfo{c.first, c.failed}, &transfer.PeerError{Peer: c.failed.ID, Cause: c.cause})
		if !errors.Is(err, ErrNotFound) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("after %q: got %q, want %q", c.cause, err, c.want)
		}
	}
}
