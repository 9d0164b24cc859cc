package overlay

import (
	"context"
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-msgio"
	"golang.org/x/time/rate"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/overlay/pb"
	"github.com/tdht-project/tdht/internal/policy/index"
	"github.com/tdht-project/tdht/internal/wire"
)

const (
	// A neighbour's stream lasts as long as the two are neighbours. A visit
	// compares listings with any peer, and ends.
	neighbourProtocol protocol.ID = "/tdht/overlay/1"
	visitProtocol     protocol.ID = "/tdht/listings/1"
)

// Limits on a message. It has room for the largest listing beside everything else.
const (
	maxMessage  = 192 << 10
	maxQueries  = 8 // and as many answers
	maxVersions = 256
	maxListings = 16

	// A stream moves streamRate bytes a second each way, after a burst of two of
	// the largest messages. A message counts as messageCost at least.
	streamRate  = 32 << 10
	messageCost = 1 << 10
	writeTime   = 30 * time.Second
)

var errMalformed = errors.New("malformed overlay message")

// message is a pb.Message that has been checked.
type message struct {
	filter   index.Filter // zero if there is none
	queries  []question
	answers  []answer
	versions []version
	listings []listing
}

type question struct {
	number uint32
	video  manifest.ID
}

type answer struct {
	number  uint32
	holders []holder
}

type holder struct {
	peer.AddrInfo
	whole bool
}

type version struct {
	video manifest.ID
	seq   uint64
}

type listing struct {
	video  manifest.ID
	signed []byte
}

func (m *message) empty() bool {
	return m.filter.Size()+len(m.queries)+len(m.answers)+len(m.versions)+len(m.listings) == 0
}

func (m *message) encode() []byte {
	out := &pb.Message{Filter: m.filter.Bytes()}
	for _, q := range m.queries {
		out.Queries = append(out.Queries, &pb.Query{Number: q.number, Video: q.video[:]})
	}
	for _, a := range m.answers {
		named := &pb.Answer{Number: a.number}
		for _, h := range a.holders {
			named.Holders = append(named.Holders, &pb.Holder{Peer: []byte(h.ID), Addrs: wire.EncodeAddrs(h.Addrs), Whole: h.whole})
		}
		out.Answers = append(out.Answers, named)
	}
	for _, v := range m.versions {
		out.Versions = append(out.Versions, &pb.Version{Video: v.video[:], Seq: v.seq})
	}
	for _, l := range m.listings {
		out.Listings = append(out.Listings, &pb.Listing{Video: l.video[:], Signed: l.signed})
	}
	raw, _ := proto.MarshalOptions{Deterministic: true}.Marshal(out) // fails only on bad strings, and there are none
	return raw
}

func decode(raw []byte) (m message, err error) {
	var in pb.Message
	if proto.Unmarshal(raw, &in) != nil || max(len(in.Queries), len(in.Answers)) > maxQueries ||
		len(in.Versions) > maxVersions || len(in.Listings) > maxListings {
		return m, errMalformed
	}
	if len(in.Filter) > 0 {
		if m.filter, err = index.ParseFilter(in.Filter); err != nil {
			return m, err
		}
	}
	video := func(raw []byte) manifest.ID {
		id, bad := manifest.IDFromBytes(raw)
		if bad != nil {
			err = errMalformed
		}
		return id
	}
	for _, q := range in.Queries {
		m.queries = append(m.queries, question{q.Number, video(q.Video)})
	}
	for _, v := range in.Versions {
		m.versions = append(m.versions, version{video(v.Video), v.Seq})
	}
	for _, l := range in.Listings {
		m.listings = append(m.listings, listing{video(l.Video), l.Signed})
	}
	for _, a := range in.Answers {
		named := answer{number: a.Number}
		for _, h := range a.Holders {
			id, bad := peer.IDFromBytes(h.Peer)
			if bad != nil || len(named.holders) == index.MaxNamed {
				return m, errMalformed
			}
			named.holders = append(named.holders, holder{peer.AddrInfo{ID: id, Addrs: wire.DecodeAddrs(h.Addrs)}, h.Whole})
		}
		m.answers = append(m.answers, named)
	}
	return m, err
}

// stream carries messages at a bounded rate, and is reset when its context ends.
type stream struct {
	ctx     context.Context
	raw     network.Stream
	frames  msgio.Reader
	in, out *rate.Limiter
	upload  *rate.Limiter // the node's, or nil
}

func (s *Service) newStream(ctx context.Context, raw network.Stream) *stream {
	context.AfterFunc(ctx, func() { _ = raw.Reset() })
	return &stream{
		ctx: ctx, raw: raw, frames: msgio.NewVarintReaderSize(raw, maxMessage), upload: s.cfg.Upload,
		in: rate.NewLimiter(streamRate, 2*maxMessage), out: rate.NewLimiter(streamRate, 2*maxMessage),
	}
}

func (st *stream) read() (message, error) {
	raw, err := st.frames.ReadMsg()
	if err != nil {
		return message{}, err
	}
	defer st.frames.ReleaseMsg(raw)
	if err := st.in.WaitN(st.ctx, max(len(raw), messageCost)); err != nil {
		return message{}, err
	}
	return decode(raw)
}

func (st *stream) write(m message) error {
	raw := m.encode()
	if err := st.out.WaitN(st.ctx, max(len(raw), messageCost)); err != nil {
		return err
	}
	if st.upload != nil {
		// It is counted without waiting, or a search would queue behind video.
		st.upload.ReserveN(time.Now(), min(len(raw), st.upload.Burst()))
	}
	_ = st.raw.SetWriteDeadline(time.Now().Add(writeTime))
	return msgio.NewVarintWriter(st.raw).WriteMsg(raw)
}
