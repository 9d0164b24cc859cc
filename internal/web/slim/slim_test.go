package slim

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"testing"

	realcrypto "github.com/libp2p/go-libp2p/core/crypto"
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

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fill gives v a random value. It fails on a type that the stand-in does not know.
func fill(t *testing.T, rng *rand.Rand, v reflect.Value) {
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(rng.IntN(2) == 0)
	case reflect.Uint8, reflect.Uint32, reflect.Uint64:
		v.SetUint(rng.Uint64() >> rng.IntN(65))
	case reflect.String:
		v.SetString([]string{"", "a", "Günaydın"}[rng.IntN(3)])
	case reflect.Slice:
		n := rng.IntN(4)
		v.Set(reflect.MakeSlice(v.Type(), n, n))
		for i := range n {
			fill(t, rng, v.Index(i))
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		for i := range v.Elem().NumField() {
			if f := v.Elem().Field(i); f.CanSet() && rng.IntN(4) > 0 {
				fill(t, rng, f)
			}
		}
	default:
		t.Fatalf("slim/proto does not know %v", v.Type())
	}
}

type message interface {
	proto.Message
	realproto.Message
}

func TestProtoAgreesWithProtobuf(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, kind := range []message{&wire.Ask{}, &wire.Tell{}, &pb.Manifest{}, &pb.Listing{}, &pb.SignedListing{}} {
		fresh := func() message { return reflect.New(reflect.TypeOf(kind).Elem()).Interface().(message) }
		for range 1000 {
			v := reflect.New(reflect.TypeOf(kind)).Elem()
			fill(t, rng, v)
			m := v.Interface().(message)
			raw, err := realproto.MarshalOptions{Deterministic: true}.Marshal(m)
			must(t, err)
			if got, _ := proto.Marshal(m); !bytes.Equal(got, raw) || proto.Size(m) != len(raw) {
				t.Fatalf("%v is encoded as %x, want %x", m, got, raw)
			}
			for range min(rng.IntN(3), len(raw)) {
				raw[rng.IntN(len(raw))] = byte(rng.Uint32())
			}
			got, want := fresh(), fresh()
			err, wantErr := proto.Unmarshal(raw, got), realproto.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(raw, want)
			if (err == nil) != (wantErr == nil) || err == nil && !realproto.Equal(got, want) {
				t.Fatalf("%x is decoded as %v (%v), want %v (%v)", raw, got, err, want, wantErr)
			}
		}
	}
}

func TestKeysAndIDsAgreeWithLibp2p(t *testing.T) {
	private, public, err := realcrypto.GenerateEd25519Key(rand.NewChaCha8([32]byte{}))
	must(t, err)
	raw, err := realcrypto.MarshalPublicKey(public)
	must(t, err)
	key, err := crypto.UnmarshalPublicKey(raw)
	must(t, err)
	if _, err := crypto.UnmarshalPublicKey(raw[:len(raw)-1]); err == nil {
		t.Error("a short key was accepted")
	}
	signature, err := private.Sign([]byte("signed"))
	must(t, err)
	for text, want := range map[string]bool{"signed": true, "forged": false} {
		if ok, _ := key.Verify([]byte(text), signature); ok != want {
			t.Errorf("Verify(%q) = %v", text, ok)
		}
	}
	want, err := realpeer.IDFromPublicKey(public)
	must(t, err)
	if id, _ := peer.IDFromPublicKey(key); string(id) != string(want) {
		t.Errorf("the id is %x, want %x", string(id), string(want))
	}
	for n := range len(want) + 1 {
		if _, err := peer.IDFromBytes([]byte(want[:n])); (err == nil) != (n == len(want)) {
			t.Errorf("%d bytes of an id: %v", n, err)
		}
	}
}

func TestVideoIDsAgreeWithGoCid(t *testing.T) {
	id := manifest.IDOf([]byte("a manifest"))
	hash, _ := multihash.Encode(id[:], multihash.BLAKE3)
	if got := cid.NewCidV1(cid.Raw, hash).String(); got != id.String() {
		t.Errorf("the id is written %s, want %s", got, id)
	}
	c, err := cid.Decode(id.String())
	must(t, err)
	if got, err := multihash.Decode(c.Hash()); err != nil || c.Type() != cid.Raw || got.Code != multihash.BLAKE3 || !bytes.Equal(got.Digest, id[:]) {
		t.Errorf("the id is read as %v (%v)", got, err)
	}
}
