package gossip

import (
	"errors"
	"maps"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	pubsub "github.com/libp2p/go-libp2p-pubsub"
	pubsubpb "github.com/libp2p/go-libp2p-pubsub/pb"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"golang.org/x/time/rate"
)

const (
	// A neighbour may send this many messages and exchanges a second, whoever
	// signed them: enough for 40 busy topics.
	neighbourRate  = 20
	neighbourBurst = 200
	// maxSubscriptions bounds the topics that gossipsub remembers for a neighbour.
	maxSubscriptions = 256
	maxTopicName     = 128
	// maxTracked bounds the neighbours, and each topic's authors, that are remembered.
	maxTracked = 1024
)

var (
	errOverLimit = errors.New("too many messages")
	errReplayed  = errors.New("message is older than one already seen")
)

type neighbour struct {
	limiter *rate.Limiter
	topics  map[string]bool
}

// guard limits what each connected peer can make us check and remember.
type guard struct {
	neighbours *simplelru.LRU[peer.ID, *neighbour]
}

func newGuard() guard { return guard{newLRU[*neighbour]()} }

func newLRU[V any]() *simplelru.LRU[peer.ID, V] {
	lru, _ := simplelru.NewLRU[peer.ID, V](maxTracked, nil) // fails only for a bad size
	return lru
}

func (g guard) of(p peer.ID) *neighbour {
	n, ok := g.neighbours.Get(p)
	if !ok {
		n = &neighbour{rate.NewLimiter(neighbourRate, neighbourBurst), map[string]bool{}}
		g.neighbours.Add(p, n)
	}
	return n
}

// inspect runs before gossipsub looks at a frame, and so before any signature.
func (s *Service) inspect(from peer.ID, rpc *pubsub.RPC) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	n := s.guard.of(from)
	if !n.limiter.AllowN(time.Now(), max(1, len(rpc.GetPublish()))) || !n.subscribe(rpc.GetSubscriptions()) {
		s.stats.OverLimit++
		return errOverLimit
	}
	return nil
}

// subscribe applies all of a frame's changes or, if that would pass a limit, none,
// since gossipsub then sees none of them.
func (n *neighbour) subscribe(changes []*pubsubpb.RPC_SubOpts) bool {
	if len(changes) == 0 {
		return true
	}
	topics := maps.Clone(n.topics)
	for _, c := range changes {
		topic := c.GetTopicid()
		if !c.GetSubscribe() {
			delete(topics, topic)
		} else if topics[topic] = true; len(topic) > maxTopicName || len(topics) > maxSubscriptions {
			return false
		}
	}
	n.topics = topics
	return true
}

// tracer hears of what gossipsub drops by itself, and of departures.
type tracer struct{ s *Service }

func (t tracer) RejectMessage(_ *pubsub.Message, reason string) {
	switch reason {
	case pubsub.RejectInvalidSignature, pubsub.RejectMissingSignature, pubsub.RejectSelfOrigin:
		t.s.count(&t.s.stats.Forged)
	case pubsub.RejectValidationQueueFull, pubsub.RejectValidationThrottled:
		t.s.count(&t.s.stats.OverLimit)
	}
}

func (t tracer) OnClosedOutboundStream(p peer.ID) {
	gone := t.s.host.Network().Connectedness(p) == network.NotConnected
	t.s.mu.Lock()
	defer t.s.mu.Unlock()
	// Gossipsub takes p out of every mesh, but leaves it protected for good.
	for name := range t.s.topics {
		t.s.host.ConnManager().Unprotect(p, "pubsub:"+name)
	}
	if gone {
		t.s.guard.neighbours.Remove(p)
	}
}

func (tracer) OnNewOutboundStream(peer.ID, protocol.ID)             {}
func (tracer) Join(string)                                          {}
func (tracer) Leave(string)                                         {}
func (tracer) Graft(peer.ID, string)                                {}
func (tracer) Prune(peer.ID, string)                                {}
func (tracer) ValidateMessage(*pubsub.Message)                      {}
func (tracer) DeliverMessage(*pubsub.Message)                       {}
func (tracer) DuplicateMessage(*pubsub.Message)                     {}
func (tracer) ThrottlePeer(peer.ID)                                 {}
func (tracer) RecvRPC(*pubsub.RPC)                                  {}
func (tracer) SendRPC(*pubsub.RPC, peer.ID)                         {}
func (tracer) SendRPCCompleted(*pubsub.RPC, peer.ID, time.Duration) {}
func (tracer) DropRPC(*pubsub.RPC, peer.ID)                         {}
func (tracer) UndeliverableMessage(*pubsub.Message)                 {}
