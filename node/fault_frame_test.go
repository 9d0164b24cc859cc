package node

import (
	"encoding/binary"
	"testing"

	corenet "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/wire"
)

func TestUnfinishedFramesCountAgainstTheMemoryLimit(t *testing.T) {
	const streams = 8
	n, stranger := testNode(t, Config{}).net.Host(), testNode(t, Config{}).net.Host()
	if err := stranger.Connect(t.Context(), peer.AddrInfo{ID: n.ID(), Addrs: n.Addrs()}); err != nil {
		t.Fatal(err)
	}
	reserved := func() (bytes int64) {
		_ = n.Network().ResourceManager().ViewProtocol(wire.Protocol, func(s corenet.ProtocolScope) error {
			bytes = s.Stat().Memory
			return nil
		})
		return bytes
	}
	var open []corenet.Stream
	for range streams {
		s, err := stranger.NewStream(t.Context(), n.ID(), wire.Protocol)
		if err == nil {
			_, err = s.Write(binary.BigEndian.AppendUint32(nil, wire.MaxFrame))
		}
		if err != nil {
			t.Fatal(err)
		}
		open = append(open, s)
	}
	soon(t, "the frames are counted", func() bool { return reserved() == streams*wire.MaxFrame })
	for _, s := range open {
		_ = s.Reset()
	}
	soon(t, "the memory is given back", func() bool { return reserved() == 0 })
}
