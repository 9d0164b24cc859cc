package dht

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/record"
	ma "github.com/multiformats/go-multiaddr"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/dht/internal/pb"
	"github.com/tdht-project/tdht/temporal"
)

func signer(t testing.TB, seed byte) (crypto.PrivKey, peer.ID) {
	key, _, err := crypto.GenerateEd25519Key(bytes.NewReader(bytes.Repeat([]byte{seed}, 32)))
	if err != nil {
		t.Fatal(err)
	}
	id, _ := peer.IDFromPrivateKey(key)
	return key, id
}

func sealed(t testing.TB, key crypto.PrivKey, seq uint64, r temporal.Record) []byte {
	raw, err := seal(&statement{Record: r, name: nameOf(film), seq: seq}, key)
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

var minute = temporal.Record{Kind: temporal.Stored, TTL: time.Minute, Segments: []temporal.Run{{End: 9}}}

func TestBadRecordsAreDroppedAndCounted(t *testing.T) {
	simulate(t, 1, func(t *testing.T, w *testNet) {
		keeper, sender := w.members[0], w.join(Config{Client: true})
		key, author := signer(t, 1)
		send := func(req *pb.Request) error {
			_, err := sender.call(t.Context(), keeper.ID(), req)
			return err
		}
		put := func(envelope []byte, age time.Duration) {
			if err := send(&pb.Request{Puts: []*pb.Copy{copyOf(envelope, age)}}); err != nil {
				t.Fatal(err)
			}
		}
		good, forged := sealed(t, key, 5, minute), sealed(t, key, 6, minute)
		forged[bytes.Index(forged, []byte("/tdht/1"))+12] ^= 1
		endless := minute
		endless.TTL = 24 * time.Hour

		put(good, 0)
		put(forged, 0)
		put(sealed(t, key, 4, minute), 0)
		put(sealed(t, key, 7, minute), time.Minute)
		put(sealed(t, key, 8, endless), 0)
		put(make([]byte, maxEnvelope+1), 0)
		if send(&pb.Request{Puts: []*pb.Copy{copyOf(make([]byte, maxMessage), 0)}}) == nil {
			t.Fatal("an oversized message was answered")
		}
		// Only its author can withdraw a record.
		n := nameOf(film)
		_ = send(&pb.Request{Drops: []*pb.Drop{{Name: n[:], Kind: uint32(temporal.Stored), Seq: 99}}, Goodbye: 99})
		if !sender.finds(t, 0, author) {
			t.Fatal("the good record is gone")
		}
		time.Sleep(2 * time.Minute)
		put(good, 0)
		want := Dropped{Forged: 1, Replayed: 2, Expired: 1, Malformed: 1, Oversized: 2}
		if got := keeper.Stats(); got.Dropped != want || got.Kept != 0 {
			t.Fatalf("got %+v, want %+v and nothing kept", got, want)
		}

		var refused error
		for range 2 * tokenBurst / tokenRate {
			refused = errors.Join(refused, send(&pb.Request{Goodbye: 1}))
		}
		if refused == nil || keeper.Stats().Dropped.OverLimit == 0 {
			t.Fatal("a flood was served")
		}
	})
}

func TestLookupChecksWhatAKeeperSays(t *testing.T) {
	simulate(t, 1, func(t *testing.T, w *testNet) {
		seeker, liar := w.members[0], w.Host()
		key, _ := signer(t, 1)
		forged := sealed(t, key, 1, minute)
		forged[len(forged)-1] ^= 1
		other, _ := seal(&statement{Record: minute, name: nameOf([]byte("other")), seq: 1}, key)
		liar.SetStreamHandler(protocolID, func(s network.Stream) {
			defer s.Close()
			_ = write(s, &pb.Response{Records: []*pb.Copy{copyOf(forged, 0), copyOf(other, 0), copyOf(sealed(t, key, 1, minute), time.Hour)}})
		})
		time.Sleep(time.Second)
		seeker.Dial(liar)
		for h := range seeker.Lookup(t.Context(), Query{Video: film, Scope: StaticAt}) {
			t.Fatalf("believed %+v", h)
		}
		if got, want := seeker.Stats().Dropped, (Dropped{Forged: 1, Malformed: 1, Expired: 1}); got != want {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}

func TestKeeperLimits(t *testing.T) {
	scheme := temporal.DefaultScheme()
	id := func(i int) peer.ID { return peer.ID(fmt.Sprint(i)) }
	for what, c := range map[string]struct {
		limit int
		next  func(i int) (video int, author, sender peer.ID)
	}{
		"a key":               {maxPerKey, func(i int) (int, peer.ID, peer.ID) { return 0, id(i), id(i) }},
		"a key, by hearsay":   {maxPerKey / 2, func(i int) (int, peer.ID, peer.ID) { return 0, id(i), "relay" }},
		"a peer":              {maxPerSender, func(i int) (int, peer.ID, peer.ID) { return i, "a", "a" }},
		"a peer of many keys": {maxPerSender, func(i int) (int, peer.ID, peer.ID) { return i, id(i), "a" }},
		"all":                 {maxKept, func(i int) (int, peer.ID, peer.ID) { return i, id(i), id(i) }},
	} {
		k := newKeeper()
		put := func(i int, seq uint64) error {
			video, author, sender := c.next(i)
			s := &statement{Record: minute, name: nameOf(fmt.Append(nil, video)), author: peer.AddrInfo{ID: author}, seq: seq}
			return k.put(scheme, 0, sender, s, nil)
		}
		for i := range c.limit + 1 {
			if err := put(i, 1); errors.Is(err, temporal.ErrFull) != (i == c.limit) {
				t.Fatalf("%s: record %d: %v", what, i, err)
			}
		}
		if err := put(0, 2); err != nil || k.total != c.limit {
			t.Errorf("%s: a renewal at the limit: %v, with %d kept", what, err, k.total)
		}
		if k.sweep(time.Minute + temporal.Lease); k.total+len(k.senders)+len(k.videos) != 0 {
			t.Errorf("%s: the sweep left %d", what, k.total)
		}
	}
}

func TestAuthorOutranksItsOwnPast(t *testing.T) {
	k, scheme := newKeeper(), temporal.DefaultScheme()
	put := func(now time.Duration, sender peer.ID, seq uint64) error {
		r := minute
		r.TTL = temporal.Lease
		return k.put(scheme, now, sender, &statement{Record: r, author: peer.AddrInfo{ID: "a"}, seq: seq}, nil)
	}
	later := 2 * restartGrace
	if put(0, "a", 100) != nil || put(0, "a", 50) == nil || put(later, "b", 50) == nil || put(later, "a", 50) != nil {
		t.Fatal("only the author, and only after a while, may go back to a lower number")
	}
}

func goldenStatements(t testing.TB) (crypto.PrivKey, []statement) {
	key, id := signer(t, 7)
	base := statement{name: nameOf(film), seq: 42, author: peer.AddrInfo{ID: id, Addrs: []ma.Multiaddr{ma.StringCast("/ip4/192.0.2.1/udp/4001/quic-v1")}}}
	var all []statement
	for _, base.Record = range []temporal.Record{
		{Kind: temporal.Playing, TTL: 40 * time.Second, Position: temporal.Position(30 * time.Minute), Speed: 1.5, Floor: 170},
		{Kind: temporal.Stored, TTL: temporal.Lease, Segments: []temporal.Run{{Start: 0, End: 6}, {Start: 180, End: 200}}},
		{Kind: temporal.Coded, TTL: temporal.Lease, Rows: []uint16{16, 65534}},
	} {
		all = append(all, base)
	}
	return key, all
}

func TestFormatIsPinned(t *testing.T) {
	key, statements := goldenStatements(t)
	n := nameOf(film)
	var got strings.Builder
	fmt.Fprintf(&got, "name %x\nstatic %016x\nkey30 %016x\n", n, place{n, temporal.StaticKey}.point(), place{n, 30}.point())
	for _, s := range statements {
		raw, _ := seal(&s, key)
		fmt.Fprintf(&got, "%s %x\n", s.Kind, raw)
		if back, err := unseal(temporal.DefaultScheme(), raw); err != nil || !reflect.DeepEqual(*back, s) {
			t.Errorf("%+v came back as %+v, %v", s, back, err)
		}
	}
	copies, peers := []*pb.Copy{copyOf([]byte{1}, time.Second)}, []*pb.Peer{{Id: []byte{2}, Addrs: [][]byte{{3}}}}
	request, _ := proto.Marshal(&pb.Request{
		Puts: copies, Drops: []*pb.Drop{{Name: []byte{4}, Kind: 2, Seq: 5}}, Bounds: []uint64{6}, Goodbye: 7,
		Query: &pb.Query{Name: []byte{8}, Key: -1, Segment: 9, Anywhere: true, Limit: 10},
	})
	response, _ := proto.Marshal(&pb.Response{Records: copies, Closer: peers, Previous: peers, Next: peers})
	fmt.Fprintf(&got, "request %s\nresponse %s\n", hex.EncodeToString(request), hex.EncodeToString(response))
	if want, _ := os.ReadFile("testdata/v1.golden"); got.String() != string(want) {
		t.Fatalf("the format changed:\n%s", &got)
	}
}

// The payload is signed anew, so that the fuzzer gets past the signature.
func FuzzUnseal(f *testing.F) {
	key, statements := goldenStatements(f)
	for _, s := range statements {
		raw, _ := seal(&s, key)
		var p payload
		_, _ = record.ConsumeTypedEnvelope(raw, &p)
		inner, _ := p.MarshalRecord()
		f.Add(raw)
		f.Add(inner)
	}
	scheme := temporal.DefaultScheme()
	f.Fuzz(func(t *testing.T, raw []byte) {
		if p := new(payload); p.UnmarshalRecord(raw) == nil && len(p.Name) == len(name{}) {
			envelope, _ := record.Seal(p, key)
			raw, _ = envelope.Marshal()
		}
		s, err := unseal(scheme, raw)
		if err != nil || s.Kind != temporal.Playing {
			return
		}
		if moved := s.PositionAt(s.TTL-1).Segment() - s.Position.Segment(); int(moved) > scheme.MaxInterval {
			t.Fatalf("%+v outruns a query by moving %d segments", s, moved)
		}
	})
}
