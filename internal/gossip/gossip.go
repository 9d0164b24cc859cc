// Package gossip carries what the viewers of a video tell each other: signed
// announcements on a gossipsub topic, and the pairwise averaging of popularity.
// It checks, limits and counts messages, and decides nothing else.
package gossip

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	logging "github.com/ipfs/go-log/v2"
	pubsub "github.com/libp2p/go-libp2p-pubsub"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"
)

var log = logging.Logger("tdht/gossip")

// meshProtocol is gossipsub 1.2 by a name of our own, so that it can share a host with
// another gossipsub. Older nodes know only the usual name.
const meshProtocol = "/tdht/meshsub/1.2.0"

// maxRPC bounds one gossipsub frame, which may batch many announcements.
const maxRPC = 64 << 10

// Stats counts messages since the start.
type Stats struct {
	Sent, Received, Exchanges int64
	// The rest count what was dropped.
	Forged, Malformed, Replayed, Oversized, OverLimit int64
}

// Service is a node's gossip. It is safe for concurrent use.
type Service struct {
	host   host.Host
	pubsub *pubsub.PubSub
	ctx    context.Context
	cancel context.CancelFunc
	wg     sync.WaitGroup

	mu     sync.Mutex
	stats  Stats
	topics map[string]*Topic
	guard  guard
}

// New starts gossip on h. It talks only to peers that h is connected to anyway.
func New(h host.Host) (*Service, error) {
	s := &Service{host: h, topics: map[string]*Topic{}, guard: newGuard()}
	s.ctx, s.cancel = context.WithCancel(context.Background())

	// A missed announcement costs little, so the mesh is thin and the repair
	// traffic, which by default grows with the swarm, is fixed.
	params := pubsub.DefaultGossipSubParams()
	params.D, params.Dlo, params.Dhi, params.Dout, params.Dscore = 4, 2, 6, 1, 2
	params.Dlazy, params.GossipFactor, params.HistoryGossip = 1, 0, 1
	params.HeartbeatInterval, params.Connectors = 2*time.Second, 1
	// Without peer scores, gossipsub would dial whomever any neighbour's prune names.
	params.PrunePeers = 0

	var err error
	s.pubsub, err = pubsub.NewGossipSub(network.WithNoDial(s.ctx, "gossip"), h,
		pubsub.WithGossipSubParams(params),
		pubsub.WithGossipSubProtocols([]protocol.ID{meshProtocol, pubsub.GossipSubID_v12}, func(f pubsub.GossipSubFeature, _ protocol.ID) bool {
			return pubsub.GossipSubDefaultFeatures(f, pubsub.GossipSubID_v12)
		}),
		pubsub.WithMessageSignaturePolicy(pubsub.StrictSign), pubsub.WithFloodPublish(false),
		pubsub.WithMaxMessageSize(maxRPC), pubsub.WithValidateWorkers(1),
		pubsub.WithAppSpecificRpcInspector(s.inspect), pubsub.WithRawTracer(tracer{s}))
	if err != nil {
		s.cancel()
		return nil, fmt.Errorf("start gossipsub: %w", err)
	}
	h.SetStreamHandler(averageProtocol, s.handleExchange)
	return s, nil
}

// Close stops the service, and every topic with it.
func (s *Service) Close() {
	s.host.RemoveStreamHandler(averageProtocol)
	s.host.RemoveStreamHandler(meshProtocol)
	s.host.RemoveStreamHandler(pubsub.GossipSubID_v12)
	s.mu.Lock()
	s.cancel()
	s.mu.Unlock()
	s.wg.Wait()
}

// Stats returns the counters.
func (s *Service) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.stats
}

func (s *Service) count(counter *int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	*counter++
}

// refuse counts err if it is the sender's doing, and not the network's.
func (s *Service) refuse(err error) {
	switch {
	case errors.Is(err, errOversized):
		s.count(&s.stats.Oversized)
	case errors.Is(err, errMalformed):
		s.count(&s.stats.Malformed)
	case errors.Is(err, errOverLimit):
		s.count(&s.stats.OverLimit)
	case errors.Is(err, errReplayed):
		s.count(&s.stats.Replayed)
	}
}
