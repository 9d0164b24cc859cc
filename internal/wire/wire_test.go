package wire

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"reflect"
	"slices"
	"testing"
	"time"

	ma "github.com/multiformats/go-multiaddr"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

var (
	update   = flag.Bool("update", false, "rewrite the golden file")
	layout   = &unit.Layout{Size: 100 * 4096, BlockSize: 4096, Duration: unit.Second}
	runs     = []unit.Run{{Start: 3, End: 9}, {Start: 40, End: 100}}
	requests = []exchange.Request{
		{Piece: exchange.Original(99), Due: time.Second, Hurry: true, Fallback: exchange.Rescue},
		{Piece: exchange.Piece{Stripe: 2, Row: unit.MaxRow}, Due: time.Minute},
	}
)

func conversation() (*Ask, *Tell, []byte) {
	addrs, set := EncodeAddrs([]ma.Multiaddr{ma.StringCast("/ip4/127.0.0.1/tcp/4001")}), EncodeRuns(slices.Values(runs))
	pieces := EncodePieces([]exchange.Piece{exchange.Original(17)})
	ask := &Ask{
		Hello: &Hello{Video: []byte("id"), WantManifest: true, ListingSeq: 2, Eager: true, Shares: true, Addrs: addrs, Uplink: 3, At: 4, Attachment: 5},
		Acked: 6, Added: set, Dropped: set, Pages: []uint32{1}, Cancel: pieces, Requests: EncodeRequests(requests), Listing: []byte("l"), Ping: true,
	}
	tell := &Tell{
		Welcome: &Welcome{Holds: true, Manifest: []byte("m"), ListingSeq: 7, Uplink: 8, Generous: true, Seeded: set, Sending: 9},
		Listing: []byte("l"), Added: set, Dropped: set, Rows: EncodeRows([]unit.Row{16}),
		Peers:    []*Introduction{{Peer: []byte("p"), Addrs: addrs, Uplink: 10, Has: set}},
		Refusals: []*Refusal{{Reason: 2, Pieces: pieces, Seeded: set}},
	}
	raw := AppendPage(AppendControl(AppendControl(nil, ask), tell), 1, []byte("page"))
	raw = AppendPiece(raw, exchange.Original(99), 4096, func(buf []byte) int { return copy(buf, "block") })
	return ask, tell, AppendChunk(raw, []byte("chunk"))
}

func TestFormatIsPinned(t *testing.T) {
	wantAsk, wantTell, raw := conversation()
	if *update {
		if err := os.WriteFile("testdata/v1.frames", raw, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	golden, err := os.ReadFile("testdata/v1.frames")
	if err != nil || !bytes.Equal(golden, raw) {
		t.Fatalf("the frames differ from the golden file (%v)", err)
	}
	r, ask, tell := NewReader(bytes.NewReader(golden)), &Ask{}, &Tell{}
	if err := errors.Join(r.Control(ask), r.Control(tell)); err != nil || !proto.Equal(ask, wantAsk) || !proto.Equal(tell, wantTell) {
		t.Fatalf("read %v and %v, %v", ask, tell, err)
	}
	if got, err := DecodeRuns(ask.Added, layout); err != nil || !reflect.DeepEqual(got, runs) {
		t.Errorf("runs: %v, %v", got, err)
	}
	if got, err := DecodeRequests(ask.Requests, layout); err != nil || !reflect.DeepEqual(got, requests) {
		t.Errorf("requests: %v, %v", got, err)
	}
	f, _ := r.Next()
	if page, body, err := f.Page(layout); err != nil || page != 1 || string(body) != "page" {
		t.Errorf("page: %v, %q, %v", page, body, err)
	}
	f, _ = r.Next()
	if piece, body, err := f.Piece(layout); err != nil || piece.Block() != 99 || string(body) != "block" {
		t.Errorf("piece: %v, %q, %v", piece, body, err)
	}
}

func TestWhatIsOutsideTheVideoOrTheLimitsIsRefused(t *testing.T) {
	errOf := func(_ any, err error) error { return err }
	for name, err := range map[string]error{
		"huge frame":        errOf(NewReader(bytes.NewReader([]byte{0, 0xff, 0xff, 0xff})).Next()),
		"run past the end":  errOf(DecodeRuns([]uint32{50, 51}, layout)),
		"run that wraps":    errOf(DecodeRuns([]uint32{1<<32 - 1, 2}, layout)),
		"too many runs":     errOf(DecodeRuns(make([]uint32, 2*MaxRuns+2), layout)),
		"ragged stripe":     errOf(DecodePieces([]uint32{6, 4}, layout)),
		"stripe that wraps": errOf(DecodePieces([]uint32{1 << 28, 0}, layout)),
		"row 65535":         errOf(DecodeRequests([]uint32{0, 65535, 0, 0}, layout)),
		"original as a row": errOf(DecodeRows(&Rows{Rows: []uint32{15}})),
	} {
		if !errors.Is(err, ErrMalformed) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func FuzzFrames(f *testing.F) {
	_, _, raw := conversation()
	f.Add(raw)
	f.Fuzz(func(t *testing.T, raw []byte) {
		inside := func(b unit.Block) {
			if b >= layout.Blocks() {
				t.Fatalf("block %d is outside the video", b)
			}
		}
		for r := NewReader(bytes.NewReader(raw)); ; {
			frame, err := r.Next()
			if err != nil {
				return
			}
			if p, _, err := frame.Piece(layout); err == nil {
				inside(p.Block())
			}
			if p, _, err := frame.Page(layout); err == nil {
				inside(unit.Block(p) * unit.PageBlocks)
			}
			ask, tell := &Ask{}, &Tell{}
			_, _ = frame.Control(ask), frame.Control(tell)
			requests, _ := DecodeRequests(ask.Requests, layout)
			for _, r := range requests {
				inside(r.Piece.Block())
			}
			runs, _ := DecodeRuns(tell.Added, layout)
			for _, r := range runs {
				inside(max(r.End, 1) - 1)
			}
			for _, intro := range tell.Peers {
				if info, _ := intro.Info(); len(info.Addrs) > MaxAddrs {
					t.Fatalf("%d addresses", len(info.Addrs))
				}
			}
		}
	})
}
