package gossip

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/time/rate"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/policy/popularity"
)

const (
	// An author may announce a little faster than an honest one ever does.
	authorGap   = 4 * time.Second
	authorBurst = 3
)

// Member receives a topic's messages, once they are checked. Its methods are
// called concurrently and must not block.
type Member interface {
	// Heard takes author's announcement, which the neighbour from passed on.
	Heard(from, author peer.ID, a Announcement)
	// Answer takes p's side of an averaging exchange, and returns ours. A nil
	// vector refuses.
	Answer(p peer.ID, a Announcement, offer popularity.Vector) (Announcement, popularity.Vector)
}

type author struct {
	seq     uint64
	limiter *rate.Limiter
}

// Topic is the gossip of one video.
type Topic struct {
	s       *Service
	name    string
	bins    int
	member  Member
	topic   *pubsub.Topic
	leave   pubsub.RelayCancelFunc
	authors *simplelru.LRU[peer.ID, *author] // under s.mu
}

// topicName hides the id, since every neighbour learns our subscriptions.
func topicName(video []byte) string {
	sum := sha256.Sum256(slices.Concat([]byte("tdht/topic/1"), video))
	return fmt.Sprintf("/tdht/1/%x", sum[:16])
}

// Join subscribes m to the topic of a video whose popularity has that many bins.
func (s *Service) Join(video []byte, bins int, m Member) (_ *Topic, err error) {
	t := &Topic{s: s, name: topicName(video), bins: bins, member: m, authors: newLRU[*author]()}
	if err := s.pubsub.RegisterTopicValidator(t.name, t.validate, pubsub.WithValidatorInline(true)); err != nil {
		return nil, fmt.Errorf("join a topic: %w", err)
	}
	// The validator delivers too, so relaying is all the subscription needed.
	if t.topic, err = s.pubsub.Join(t.name); err == nil {
		if t.leave, err = t.topic.Relay(); err != nil {
			err = errors.Join(err, t.topic.Close())
		}
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("join a topic: %w", err), s.pubsub.UnregisterTopicValidator(t.name))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.topics[t.name] = t
	return t, nil
}

// Leave unsubscribes. The video can then be joined again.
func (t *Topic) Leave() {
	t.s.mu.Lock()
	delete(t.s.topics, t.name)
	t.s.mu.Unlock()
	t.leave()
	if err := errors.Join(t.topic.Close(), t.s.pubsub.UnregisterTopicValidator(t.name)); err != nil {
		log.Debugw("leaving a topic", "err", err)
	}
}

// Neighbours returns the connected peers that are on the topic.
func (t *Topic) Neighbours() []peer.ID { return t.topic.ListPeers() }

// Announce publishes a. It is lost if no neighbour is on the topic yet.
func (t *Topic) Announce(ctx context.Context, a Announcement) error {
	raw, err := proto.Marshal(a.proto())
	if err == nil {
		err = t.topic.Publish(ctx, raw)
	}
	if err != nil {
		return fmt.Errorf("announce: %w", err)
	}
	t.s.count(&t.s.stats.Sent)
	return nil
}

// validate runs once gossipsub has checked the signature.
func (t *Topic) validate(_ context.Context, from peer.ID, m *pubsub.Message) pubsub.ValidationResult {
	if from == t.s.host.ID() {
		return pubsub.ValidationAccept
	}
	a, err := decode(m.GetData(), t.bins)
	if err == nil {
		err = t.admit(m.GetFrom(), m.GetSeqno())
	}
	if err != nil {
		t.s.refuse(err)
		return pubsub.ValidationIgnore
	}
	t.member.Heard(from, m.GetFrom(), a)
	return pubsub.ValidationAccept
}

func (t *Topic) admit(p peer.ID, seqno []byte) error {
	if len(seqno) != 8 {
		return errMalformed
	}
	t.s.mu.Lock()
	defer t.s.mu.Unlock()
	a, ok := t.authors.Get(p)
	if !ok {
		a = &author{limiter: rate.NewLimiter(rate.Every(authorGap), authorBurst)}
		t.authors.Add(p, a)
	}
	seq := binary.BigEndian.Uint64(seqno)
	if seq <= a.seq {
		return errReplayed
	}
	if a.seq = seq; !a.limiter.Allow() {
		return errOverLimit
	}
	t.s.stats.Received++
	return nil
}
