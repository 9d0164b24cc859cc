package dht

import (
	"encoding/binary"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/dht/internal/pb"
)

func TestALongKademliaRequestIsRefusedByItsLength(t *testing.T) {
	simulate(t, 2, func(t *testing.T, w *testNet) {
		s, err := w.members[0].NewStream(t.Context(), w.members[1].ID(), kadProtocol)
		if err != nil {
			t.Fatal(err)
		}
		defer s.Close()
		_, _ = s.Write(binary.AppendUvarint(nil, maxKadRequest+1))
		_ = s.SetReadDeadline(time.Now().Add(time.Second))
		if _, err := s.Read(make([]byte, 1)); !errors.Is(err, network.ErrReset) {
			t.Fatalf("the stream was not reset: %v", err)
		}
	})
}

// spentStream belongs to a peer that has used up its share of the host's memory.
type spentStream struct {
	network.Stream
	unread []byte
}

func (s *spentStream) Scope() network.StreamScope { return spentScope{} }

func (s *spentStream) Read(p []byte) (int, error) {
	n := copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}

type spentScope struct{ network.StreamScope }

func (spentScope) ReserveMemory(int, uint8) error { return network.ErrResourceLimitExceeded }

func TestMessagesCountAgainstTheHostsMemory(t *testing.T) {
	raw, _ := proto.Marshal(&pb.Request{Goodbye: 1})
	s := &spentStream{unread: append(binary.AppendUvarint(nil, uint64(len(raw))), raw...)}
	if err := read(s, &pb.Request{}); !errors.Is(err, network.ErrResourceLimitExceeded) {
		t.Fatalf("got %v", err)
	}
}

func TestCloseLeavesNothingOnTheHost(t *testing.T) {
	simulate(t, 8, func(t *testing.T, w *testNet) {
		m := w.members[0]
		if err := m.Close(); err != nil {
			t.Fatal(err)
		}
		if spoken := m.Mux().Protocols(); slices.Contains(spoken, kadProtocol) || slices.Contains(spoken, protocolID) {
			t.Errorf("the host still speaks %v", spoken)
		}
		for _, other := range w.members[1:] {
			if m.ConnManager().IsProtected(other.ID(), "") {
				t.Errorf("%s is still protected", other.ID())
			}
		}
	})
}
