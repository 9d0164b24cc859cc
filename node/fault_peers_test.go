//go:build slow

package node

import (
	"context"
	"encoding/binary"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	corenet "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/gossip"
	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/popularity"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
	"github.com/tdht-project/tdht/temporal"
)

// badPeer is a node that holds a whole video, and is known for it to the origin
// and the DHT. Its methods make it misbehave until ctx ends.
type badPeer struct {
	*Node
	host  host.Host
	ctx   context.Context
	tasks *sync.WaitGroup
	video *store.Video
	// acted is called whenever it has done its harm to some node.
	acted func()
	// spared holds the ids of the peers that it begs nothing of.
	spared *sync.Map
	// floodGap is the time between its records. Its gossip takes twice that.
	floodGap time.Duration
}

func (b badPeer) pause(d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-b.ctx.Done():
		return false
	}
}

// supply welcomes each receiver with all of the video and a fast uplink, and
// leaves the rest of the stream to serve.
func (b badPeer) supply(serve func(s corenet.Stream)) {
	b.host.SetStreamHandler(wire.Protocol, func(s corenet.Stream) {
		defer func() { _ = s.Reset() }()
		defer context.AfterFunc(b.ctx, func() { _ = s.Reset() })()
		welcome := &wire.Welcome{Holds: true, Manifest: b.video.Manifest().Bytes(), Uplink: 1e9}
		if _, err := s.Write(wire.AppendControl(nil, &wire.Tell{Welcome: welcome, Listing: b.video.Listing().Bytes(), Added: b.all()})); err == nil {
			serve(s)
		}
	})
}

func (b badPeer) all() []uint32 { return []uint32{0, uint32(b.video.Manifest().Layout.Blocks())} }

// answer sends pages and pongs as it should, and then what reply makes of each request.
func (b badPeer) answer(from io.Reader, to io.Writer, reply func(out []byte, r exchange.Request) []byte) {
	for frames, ask := wire.NewReader(from), (&wire.Ask{}); frames.Control(ask) == nil; {
		var out []byte
		if ask.Ping {
			out = wire.AppendControl(out, &wire.Tell{})
		}
		for _, p := range ask.Pages {
			page, _ := b.video.Page(unit.Page(p))
			out = wire.AppendPage(out, unit.Page(p), page)
		}
		requests, _ := wire.DecodeRequests(ask.Requests, &b.video.Manifest().Layout)
		for _, r := range requests {
			b.acted()
			out = reply(out, r)
		}
		if _, err := to.Write(out); err != nil {
			return
		}
	}
}

func (b badPeer) refusal(out []byte, r exchange.Request, why exchange.Reason) []byte {
	return wire.AppendControl(out, &wire.Tell{Refusals: []*wire.Refusal{{Reason: uint32(why), Pieces: wire.EncodePieces([]exchange.Piece{r.Piece})}}})
}

func (b badPeer) piece(out []byte, r exchange.Request, flip byte) []byte {
	return wire.AppendPiece(out, r.Piece, b.video.Manifest().Layout.BlockSize, func(buf []byte) int {
		data, _ := b.video.ReadBlock(r.Piece.Block(), nil)
		n := copy(buf, data)
		buf[0] ^= flip
		return n
	})
}

// withhold keeps every request waiting, and gives it back politely when it is recalled.
func (b badPeer) withhold() {
	b.supply(func(s corenet.Stream) {
		b.answer(s, s, func(out []byte, r exchange.Request) []byte {
			if r.Recall {
				return b.refusal(out, r, exchange.Recalled)
			}
			return out
		})
	})
}

// deny says that it lacks whatever it is asked for, and then claims it again.
func (b badPeer) deny() {
	b.supply(func(s corenet.Stream) {
		b.answer(s, s, func(out []byte, r exchange.Request) []byte {
			return wire.AppendControl(b.refusal(out, r, exchange.Missing), &wire.Tell{Added: b.all()})
		})
	})
}

func (b badPeer) claimBusy() {
	b.supply(func(s corenet.Stream) {
		b.answer(s, s, func(out []byte, r exchange.Request) []byte { return b.refusal(out, r, exchange.Busy) })
	})
}

func (b badPeer) corrupt() {
	b.supply(func(s corenet.Stream) {
		b.answer(s, s, func(out []byte, r exchange.Request) []byte { return b.piece(out, r, 1) })
	})
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// trickle sends the right bytes, about a block in two seconds.
func (b badPeer) trickle() {
	b.supply(func(s corenet.Stream) {
		b.answer(s, writerFunc(func(p []byte) (int, error) {
			for part := range slices.Chunk(p, 200) {
				if _, err := s.Write(part); err != nil || !b.pause(100*time.Millisecond) {
					return 0, io.ErrClosedPipe
				}
			}
			return len(p), nil
		}), func(out []byte, r exchange.Request) []byte { return b.piece(out, r, 0) })
	})
}

// beg asks every node that it meets, over three streams, for the whole video at
// once and in a hurry. take handles the answer, and a new stream follows it.
func (b badPeer) beg(take func(s corenet.Stream, asked int)) {
	id, layout := b.video.Manifest().ID, &b.video.Manifest().Layout
	ask := func(p peer.ID, from unit.Block) {
		s, err := b.host.NewStream(b.ctx, p, wire.Protocol)
		if err != nil {
			return
		}
		defer func() { _ = s.Reset() }()
		defer context.AfterFunc(b.ctx, func() { _ = s.Reset() })()
		var requests []exchange.Request
		for i := range unit.Block(exchange.MaxQueued) {
			requests = append(requests, exchange.Request{Piece: exchange.Original((from + i) % layout.Blocks()), Hurry: true, Fallback: exchange.Unreachable})
		}
		hello := &wire.Hello{Video: id[:], Shares: true, Addrs: wire.EncodeAddrs(b.host.Addrs())}
		if _, err := s.Write(wire.AppendControl(nil, &wire.Ask{Hello: hello, Requests: wire.EncodeRequests(requests)})); err == nil {
			take(s, len(requests))
		}
	}
	b.tasks.Go(func() {
		for met := map[peer.ID]bool{}; b.pause(500 * time.Millisecond); {
			for _, p := range b.host.Network().Peers() {
				_, spared := b.spared.Load(p)
				for i := 0; i < 3 && !met[p] && !spared; i++ {
					b.tasks.Go(func() {
						for from := unit.Block(i * 300); b.pause(time.Second); from += 100 {
							ask(p, from)
						}
					})
				}
				met[p] = true
			}
		}
	})
}

func (b badPeer) neverRead() {
	b.supply(func(corenet.Stream) { <-b.ctx.Done() })
	b.beg(func(corenet.Stream, int) {
		b.acted()
		b.pause(10 * time.Second)
	})
}

// hurry supplies nobody, and takes all that it can.
func (b badPeer) hurry() {
	b.host.RemoveStreamHandler(wire.Protocol)
	b.beg(func(s corenet.Stream, _ int) {
		_ = s.SetDeadline(time.Now().Add(15 * time.Second))
		for frames, got := wire.NewReader(s), uint64(0); ; {
			f, err := frames.Next()
			if err != nil {
				return
			}
			if f.Kind == wire.KindPiece {
				got++
				b.acted()
				_, _ = s.Write(wire.AppendControl(nil, &wire.Ask{Acked: got}))
			}
		}
	})
}

// floodRecords announces one video after another.
func (b badPeer) floodRecords() {
	b.host.RemoveStreamHandler(wire.Protocol)
	b.tasks.Go(func() {
		for i := uint64(0); b.pause(b.floodGap); i++ {
			record := temporal.Record{Kind: temporal.Coded, Rows: []uint16{uint16(16 + i%60000)}}
			if b.discovery.DHT().Announce(binary.AppendUvarint(nil, i%2000), record) == nil {
				b.acted()
			}
		}
	})
}

type deaf struct{}

func (deaf) Heard(_, _ peer.ID, _ gossip.Announcement) {}

func (deaf) Answer(peer.ID, gossip.Announcement, popularity.Vector) (gossip.Announcement, popularity.Vector) {
	return gossip.Announcement{}, nil
}

// floodGossip announces itself again and again.
func (b badPeer) floodGossip() {
	b.host.RemoveStreamHandler(wire.Protocol)
	_ = b.discovery.Close()
	s, err := gossip.New(b.host)
	if err != nil {
		return
	}
	b.tasks.Go(func() {
		defer s.Close()
		id := b.video.Manifest().ID
		topic, err := s.Join(id[:], 1, deaf{})
		for err == nil && b.pause(2*b.floodGap) {
			if err = topic.Announce(b.ctx, gossip.Announcement{Speed: 1}); len(topic.Neighbours()) > 0 {
				b.acted()
			}
		}
	})
}

// claim tells the origin that it holds all of the video, as its latest receiver.
// Those are the ones that the origin names.
func (b badPeer) claim(origin peer.ID) {
	b.tasks.Go(func() {
		s, err := b.host.NewStream(b.ctx, origin, wire.Protocol)
		if err != nil {
			return
		}
		defer context.AfterFunc(b.ctx, func() { _ = s.Reset() })()
		id := b.video.Manifest().ID
		hello := &wire.Hello{Video: id[:], Shares: true, Mirrors: true, Uplink: 1e9, Addrs: wire.EncodeAddrs(b.host.Addrs())}
		if _, err := s.Write(wire.AppendControl(nil, &wire.Ask{Hello: hello, Added: b.all()})); err == nil {
			_, _ = io.Copy(io.Discard, s)
		}
	})
}

// misbehaviours holds every way to be a bad peer.
var misbehaviours = map[string]func(badPeer){
	"withhold": badPeer.withhold, "deny": badPeer.deny, "busy": badPeer.claimBusy, "corrupt": badPeer.corrupt,
	"trickle": badPeer.trickle, "never read": badPeer.neverRead, "hurry": badPeer.hurry,
	"records": badPeer.floodRecords, "gossip": badPeer.floodGossip,
}
