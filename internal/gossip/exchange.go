package gossip

import (
	"context"
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-msgio"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/gossip/pb"
	"github.com/tdht-project/tdht/internal/policy/popularity"
)

const (
	averageProtocol = "/tdht/average/1.0.0"
	maxExchange     = 2048
	exchangeTimeout = 4 * time.Second
)

// ErrRefused means that the peer is not on the topic, or has no room for us.
var ErrRefused = errors.New("the peer refused to average")

// Exchange sends an offer to p, if it is connected, and returns its answer.
func (t *Topic) Exchange(ctx context.Context, p peer.ID, self Announcement, offer popularity.Vector) (Announcement, popularity.Vector, error) {
	ctx, cancel := context.WithTimeout(network.WithNoDial(ctx, "averaging"), exchangeTimeout)
	defer cancel()
	stream, err := t.s.host.NewStream(ctx, p, averageProtocol)
	if err != nil {
		return Announcement{}, nil, err
	}
	defer context.AfterFunc(ctx, func() { _ = stream.Reset() })()
	defer stream.Close()
	if err := write(stream, &pb.Exchange{Topic: t.name, Sender: self.proto(), Values: encodeValues(offer)}); err != nil {
		return Announcement{}, nil, err
	}
	var a Announcement
	m, err := read(stream)
	if err == nil && len(m.Values) == 0 {
		err = ErrRefused
	}
	if err == nil {
		a, err = t.checkExchange(m)
	}
	if err != nil {
		t.s.refuse(err)
		return Announcement{}, nil, err
	}
	t.s.count(&t.s.stats.Exchanges)
	return a, decodeValues(m.Values), nil
}

func (t *Topic) checkExchange(m *pb.Exchange) (Announcement, error) {
	if len(m.Values) != t.bins {
		return Announcement{}, errMalformed
	}
	return check(m.Sender, t.bins)
}

func (s *Service) handleExchange(stream network.Stream) {
	s.mu.Lock()
	err := s.ctx.Err()
	if err == nil {
		s.wg.Add(1)
		defer s.wg.Done()
		if !s.guard.of(stream.Conn().RemotePeer()).limiter.Allow() {
			err = errOverLimit
		}
	}
	s.mu.Unlock()
	if err == nil {
		err = s.answer(stream)
	}
	if err != nil {
		s.refuse(err)
		_ = stream.Reset()
	}
}

func (s *Service) answer(stream network.Stream) error {
	ctx, cancel := context.WithTimeout(s.ctx, exchangeTimeout)
	defer cancel()
	defer context.AfterFunc(ctx, func() { _ = stream.Reset() })()
	m, err := read(stream)
	if err != nil {
		return err
	}
	s.mu.Lock()
	t := s.topics[m.Topic]
	s.mu.Unlock()
	var reply pb.Exchange
	if t != nil {
		theirs, err := t.checkExchange(m)
		if err != nil {
			return err
		}
		if ours, values := t.member.Answer(stream.Conn().RemotePeer(), theirs, decodeValues(m.Values)); values != nil {
			reply.Sender, reply.Values = ours.proto(), encodeValues(values)
		}
	}
	if err := write(stream, &reply); err != nil {
		return err
	}
	return stream.Close()
}

func encodeValues(v popularity.Vector) []int32 {
	steps := make([]int32, len(v))
	for i, f := range v {
		steps[i] = int32(f * popularity.Steps)
	}
	return steps
}

func decodeValues(steps []int32) popularity.Vector {
	v := make(popularity.Vector, len(steps))
	for i, n := range steps {
		v[i] = float32(n) / popularity.Steps
	}
	return v
}

func write(stream network.Stream, m *pb.Exchange) error {
	raw, err := proto.Marshal(m)
	if err != nil {
		return err
	}
	if err := msgio.NewVarintWriter(stream).WriteMsg(raw); err != nil {
		return err
	}
	return stream.CloseWrite()
}

func read(stream network.Stream) (*pb.Exchange, error) {
	raw, err := msgio.NewVarintReaderSize(stream, maxExchange).ReadMsg()
	var m pb.Exchange
	switch {
	case errors.Is(err, msgio.ErrMsgTooLarge):
		return nil, errOversized
	case err != nil:
		return nil, err
	case proto.Unmarshal(raw, &m) != nil:
		return nil, errMalformed
	}
	return &m, nil
}
