package slim

import (
	"bytes"
	"testing"

	realpeer "github.com/libp2p/go-libp2p/core/peer"
	realproto "google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/manifest/pb"
	"github.com/tdht-project/tdht/internal/web/slim/cid"
	"github.com/tdht-project/tdht/internal/web/slim/crypto"
	"github.com/tdht-project/tdht/internal/web/slim/multihash"
	"github.com/tdht-project/tdht/internal/web/slim/peer"
	"github.com/tdht-project/tdht/internal/web/slim/proto"
	"github.com/tdht-project/tdht/internal/wire"
)

func FuzzProto(f *testing.F) {
	for _, m := range []message{&wire.Ask{Hello: &wire.Hello{Video: []byte("id")}, Added: []uint32{0, 300}}, &wire.Tell{Welcome: &wire.Welcome{Holds: true}}} {
		raw, _ := realproto.Marshal(m)
		f.Add(raw)
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		for _, got := range []message{&wire.Ask{}, &wire.Tell{}, &pb.Manifest{}, &pb.Listing{}, &pb.SignedListing{}} {
			want := realproto.Clone(got)
			err, wantErr := proto.Unmarshal(raw, got), realproto.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(raw, want)
			if (err == nil) != (wantErr == nil) || err == nil && !realproto.Equal(got, want) {
				t.Fatalf("%x is decoded as %v (%v), want %v (%v)", raw, got, err, want, wantErr)
			}
		}
	})
}

func FuzzIDs(f *testing.F) {
	f.Add([]byte(manifest.IDOf(nil).String()))
	f.Add(append([]byte("\x08\x01\x12\x20"), make([]byte, 32)...))
	f.Fuzz(func(t *testing.T, raw []byte) {
		if c, err := cid.Decode(string(raw)); err == nil {
			if again, err := cid.Decode(c.String()); err != nil || !bytes.Equal(again, c) {
				t.Fatalf("%x became %x: %v", c, again, err)
			}
			if hash, err := multihash.Decode(c.Hash()); err == nil && !bytes.HasSuffix(c, hash.Digest) {
				t.Fatalf("%x has the digest %x", c, hash.Digest)
			}
		}
		if _, err := realpeer.IDFromBytes(raw); err == nil {
			if id, err := peer.IDFromBytes(raw); err != nil || string(id) != string(raw) {
				t.Fatalf("the peer id %x is read as %v: %v", raw, id, err)
			}
		}
		if key, err := crypto.UnmarshalPublicKey(raw); err == nil {
			if ok, _ := key.Verify(raw, raw); ok {
				t.Fatalf("%x passes for a signature", raw)
			}
		}
	})
}
