package manifest

import (
	"bytes"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest/pb"
)

func mirror(seed byte, addrs int) peer.AddrInfo {
	id, _ := peer.IDFromPrivateKey(key(seed))
	return peer.AddrInfo{ID: id, Addrs: slices.Repeat([]ma.Multiaddr{ma.StringCast("/ip4/192.0.2.1/udp/4001/quic-v1")}, addrs)}
}

func TestAListingsMirrorsArePinned(t *testing.T) {
	const path = "testdata/v1.mirrors.listing"
	m, l, _ := sample(t, "clip.mp4")
	l.Mirrors = []peer.AddrInfo{mirror(2, 1), mirror(3, 2)}
	got, err := m.Sign(key(1), l)
	if err == nil && *update {
		err = os.WriteFile(path, got.Bytes(), 0o644)
	}
	if err != nil || !reflect.DeepEqual(got.Mirrors, l.Mirrors) {
		t.Fatalf("mirrors %v, %v", got.Mirrors, err)
	}
	if want, err := os.ReadFile(path); err != nil || !bytes.Equal(got.Bytes(), want) {
		t.Errorf("the listing differs from %s (%v)", path, err)
	}
}

func TestBadMirrorsAreNotSigned(t *testing.T) {
	m, l, _ := sample(t, "clip.mp4")
	long := peer.AddrInfo{ID: mirror(2, 0).ID, Addrs: []ma.Multiaddr{ma.StringCast("/dns4/" + strings.Repeat("a", maxMirrorAddr) + "/tcp/1")}}
	for want, mirrors := range map[string][]peer.AddrInfo{
		"at most 16":     slices.Repeat([]peer.AddrInfo{mirror(2, 1)}, MaxMirrors+1),
		"at most 8":      {mirror(2, MaxHintAddrs+1)},
		"its own mirror": {mirror(1, 1)},
		"a shorter one":  {long},
	} {
		l.Mirrors = mirrors
		if _, err := m.Sign(key(1), l); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestUnusableMirrorsDoNotSpoilAListing(t *testing.T) {
	m, _, _ := sample(t, "clip.mp4")
	good := mirror(2, 1)
	addrs := append([][]byte{{0xff}}, slices.Repeat([][]byte{good.Addrs[0].Bytes()}, 20)...)
	body := &pb.Listing{Version: version, Video: m.ID[:], Mirrors: []*pb.Mirror{
		{Peer: []byte("?")}, {Peer: []byte(m.Publisher)}, {Peer: []byte(good.ID), Addrs: addrs}, {Peer: []byte(good.ID)},
	}}
	for seed := range byte(20) {
		body.Mirrors = append(body.Mirrors, &pb.Mirror{Peer: []byte(mirror(3+seed, 0).ID)})
	}
	raw, _ := proto.Marshal(body)
	signature, _ := key(1).Sign(append([]byte(signingPrefix), raw...))
	raw, _ = proto.Marshal(&pb.SignedListing{Listing: raw, Signature: signature})
	l, err := m.DecodeListing(raw)
	if err != nil || len(l.Mirrors) != MaxMirrors-3 || !reflect.DeepEqual(l.Mirrors[0], mirror(2, MaxHintAddrs-1)) {
		t.Errorf("mirrors %v, %v", l.Mirrors, err)
	}
}
