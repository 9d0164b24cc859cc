// Package discovery finds partners for a node's swarms and tells the network
// what the node holds. It is the live driver of package audience, and does
// the lookups that package partners asks for.
package discovery

import (
	"context"
	"errors"
	"sync"
	"time"

	logging "github.com/ipfs/go-log/v2"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/gossip"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/store"
)

var log = logging.Logger("tdht/discovery")

// Config is what discovery needs of a node.
type Config struct {
	Host  host.Host
	Store *store.Store
	// Addrs and Learn are as in dht.Config, and must be set.
	Addrs func() []ma.Multiaddr
	Learn func(from peer.ID, info peer.AddrInfo)
	// NoShare announces nothing, keeps no records and takes no part in gossip.
	// It asks the DHT only when a video has no other source.
	NoShare bool
}

// Service is a node's discovery. It is safe for concurrent use.
type Service struct {
	cfg    Config
	dht    *dht.DHT
	gossip *gossip.Service // nil with NoShare

	ctx    context.Context
	cancel context.CancelFunc
	wg     sync.WaitGroup

	mu        sync.Mutex
	watches   map[manifest.ID]*watch
	dirty     map[manifest.ID]bool // videos whose static records may be out of date
	wake      nudge.Chan
	shedUntil time.Time
}

// New starts discovery, and announces what is in the store in the background.
func New(cfg Config) (*Service, error) {
	s := &Service{cfg: cfg, watches: map[manifest.ID]*watch{}, dirty: map[manifest.ID]bool{}, wake: nudge.New()}
	var err error
	if s.dht, err = dht.New(cfg.Host, dht.Config{Client: cfg.NoShare, Addrs: cfg.Addrs, Learn: cfg.Learn, Busy: s.overloaded}); err != nil {
		return nil, err
	}
	if !cfg.NoShare {
		if s.gossip, err = gossip.New(cfg.Host); err != nil {
			return nil, errors.Join(err, s.dht.Close())
		}
	}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	if !cfg.NoShare {
		s.wg.Go(s.announce)
	}
	return s, nil
}

// Close stops every watch and withdraws the node's records, within about a second.
func (s *Service) Close() error {
	s.mu.Lock()
	s.cancel()
	s.mu.Unlock()
	s.wg.Wait()
	if s.gossip != nil {
		s.gossip.Close()
	}
	return s.dht.Close()
}

func (s *Service) overloaded() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return time.Now().Before(s.shedUntil)
}

// DHT returns the node's DHT, for lookups and its list of peers.
func (s *Service) DHT() *dht.DHT { return s.dht }

// GossipStats returns the counters of gossip.
func (s *Service) GossipStats() gossip.Stats {
	if s.gossip == nil {
		return gossip.Stats{}
	}
	return s.gossip.Stats()
}

// Rejoin announces everything anew, after an outage.
func (s *Service) Rejoin() { s.dht.Rejoin() }
