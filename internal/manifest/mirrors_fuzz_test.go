package manifest

import (
	"reflect"
	"testing"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/manifest/pb"
)

// FuzzDecode never gets this far, since it cannot sign.
func FuzzMirrors(f *testing.F) {
	m, _, _ := sample(f, "clip.mp4")
	other, _ := peer.IDFromPrivateKey(key(2))
	f.Add([]byte(other), []byte(m.Publisher), ma.StringCast("/dns4/example.org/udp/4001/quic-v1").Bytes(), byte(2))
	f.Fuzz(func(t *testing.T, first, second, addr []byte, repeats byte) {
		in := []*pb.Mirror{{Peer: first}, {Peer: second, Addrs: [][]byte{addr}}}
		for range repeats % 32 {
			in[0].Addrs, in = append(in[0].Addrs, addr), append(in, in[1])
		}
		got := m.decodeMirrors(in)
		out, err := m.encodeMirrors(got)
		if err != nil || len(got) > 2 {
			t.Fatalf("%v is past the limits: %v", got, err)
		}
		if again := m.decodeMirrors(out); !reflect.DeepEqual(again, got) {
			t.Fatalf("%v became %v", got, again)
		}
	})
}
