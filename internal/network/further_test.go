package network

import (
	"errors"
	"io"
	"slices"
	"testing"

	p2p "github.com/libp2p/go-libp2p/core/network"
)

const echoProtocol = "/test/echo"

// echoing connects a viewer to a supplier that echoes.
func echoing(t *testing.T, listen []string) (viewer, supplier *Network) {
	t.Helper()
	viewer, supplier = joined(t, Config{}), joined(t, Config{Listen: listen})
	for _, n := range []*Network{viewer, supplier} {
		n.host.SetStreamHandler(echoProtocol, func(s p2p.Stream) {
			_, _ = io.Copy(s, s)
			_ = s.Close()
		})
	}
	first := supplier.info()
	first.Addrs = first.Addrs[:1]
	must(t, viewer.connect(first))
	eventually(t, "all its addresses are known", func() bool { return len(viewer.host.Peerstore().Addrs(first.ID)) == len(listen) })
	return viewer, supplier
}

func echoes(s p2p.Stream) error {
	if _, err := s.Write([]byte("x")); err != nil {
		return err
	}
	_, err := io.ReadFull(s, make([]byte, 1))
	return err
}

func TestFurtherConnections(t *testing.T) {
	t.Parallel()
	for name, listen := range map[string][]string{"tcp": onLoopback, "quic-v1": onLoopback[:1]} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			viewer, supplier := echoing(t, listen)
			id := supplier.host.ID()
			conns := func() []p2p.Conn { return supplier.host.Network().ConnsToPeer(viewer.host.ID()) }
			first := viewer.host.Network().ConnsToPeer(id)
			var paths []p2p.Stream
			for range MaxPaths - 1 {
				s, err := viewer.OpenPath(t.Context(), id, echoProtocol)
				must(t, err)
				must(t, echoes(s))
				if by := s.Conn().ConnState().Transport; by != name {
					t.Errorf("opened by %s", by)
				}
				paths = append(paths, s)
			}
			if got := len(conns()); got != MaxPaths {
				t.Errorf("the supplier has %d connections", got)
			}
			if _, err := viewer.OpenPath(t.Context(), id, echoProtocol); !errors.Is(err, ErrNoPath) {
				t.Errorf("one too many: %v", err)
			}
			if now := viewer.host.Network().ConnsToPeer(id); !slices.Equal(now, first) {
				t.Errorf("ordinary streams can choose among %v", now)
			}
			must(t, paths[0].Close())
			must(t, paths[1].Reset())
			eventually(t, "two have closed with their streams", func() bool { return len(conns()) == MaxPaths-2 })
			eventually(t, "there is room for another", func() bool {
				_, err := viewer.OpenPath(t.Context(), id, echoProtocol)
				return err == nil
			})
			must(t, echoes(paths[2]))
			must(t, viewer.Block(id))
			eventually(t, "a blocked peer has lost them all", func() bool { return len(conns()) == 0 })
			if _, err := viewer.OpenPath(t.Context(), id, echoProtocol); !errors.Is(err, ErrNoPath) {
				t.Errorf("to a peer that is not connected: %v", err)
			}
		})
	}
}

// To the supplier, a further connection is as good as the first.
func TestSupplierIsAnsweredOnAFurtherConnection(t *testing.T) {
	t.Parallel()
	viewer, supplier := echoing(t, onLoopback)
	path, err := viewer.OpenPath(t.Context(), supplier.host.ID(), echoProtocol)
	must(t, err)
	must(t, echoes(path))
	eventually(t, "it answers the supplier's own stream", func() bool {
		s, err := supplier.host.NewStream(t.Context(), viewer.host.ID(), echoProtocol)
		must(t, err)
		defer s.Close()
		must(t, echoes(s))
		return !isQUIC(s.Conn().RemoteMultiaddr())
	})
}
