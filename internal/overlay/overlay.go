// Package overlay is the live side of NetTube (Cheng, Liu). A node stays the
// neighbour of some peers from its past swarms, finds suppliers through their
// Bloom filters, keeps listings current with them, and prefetches related videos.
package overlay

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	logging "github.com/ipfs/go-log/v2"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/internal/manifest"
	tdhtnet "github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/policy/index"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
)

var log = logging.Logger("tdht/overlay")

const (
	// startQuiet is how long a start has the node to itself.
	startQuiet = 1500 * time.Millisecond
	// tick is how often swarms and publishers are looked over.
	tick = 500 * time.Millisecond
)

// Config holds what the overlay needs of a node. The functions must be set.
type Config struct {
	Network *tdhtnet.Network
	Store   *store.Store
	Engine  *transfer.Engine
	// Upload counts what is sent, in bytes; nil is no limit.
	Upload *rate.Limiter
	// NoShare only listens: it sends no filter, query or listing, and admits nobody.
	NoShare bool
	// Hints returns the peers that the link to a stored video named.
	Hints func(manifest.ID) []peer.AddrInfo
	// Holders asks the DHT for up to limit peers that hold a video.
	Holders func(ctx context.Context, id manifest.ID, limit int) []peer.ID
}

// Service is a node's part in the overlay. It is safe for concurrent use.
type Service struct {
	cfg      Config
	host     host.Host
	epoch    time.Time
	ctx      context.Context
	stop     context.CancelFunc
	group    sync.WaitGroup
	wake     nudge.Chan // of run
	notifiee network.Notifiee
	errands  chan func() // visits to make

	searches, found atomic.Int64

	// mu is never held across I/O, nor while the store may call Changed.
	mu         sync.Mutex
	table      index.Table
	links      map[unit.Peer]*link
	handles    map[peer.ID]unit.Peer
	lastHandle unit.Peer
	lastQuery  uint32
	asked      map[uint32]*query
	swarms     map[*transfer.Swarm]*membership
	topUpAt    time.Time

	held       map[manifest.ID]holding
	dirty      map[manifest.ID]bool
	filter     index.Filter
	publishers map[peer.ID]*publisher
	visitors   []peer.ID
	checks     *rate.Limiter // of publishers
}

// New starts the overlay. The caller passes the store's changes to Changed.
func New(cfg Config) *Service {
	s := &Service{
		cfg: cfg, host: cfg.Network.Host(), epoch: time.Now(), wake: nudge.New(), errands: make(chan func(), maxErrands),
		links: map[unit.Peer]*link{}, handles: map[peer.ID]unit.Peer{}, asked: map[uint32]*query{},
		swarms: map[*transfer.Swarm]*membership{}, topUpAt: time.Now().Add(startQuiet),
		held: map[manifest.ID]holding{}, dirty: map[manifest.ID]bool{},
		publishers: map[peer.ID]*publisher{}, checks: rate.NewLimiter(rate.Every(checkGap), checkBurst),
	}
	s.ctx, s.stop = context.WithCancel(context.Background())
	s.notifiee = &network.NotifyBundle{ConnectedF: func(_ network.Network, c network.Conn) { s.connected(c.RemotePeer()) }}
	if !cfg.NoShare {
		for _, v := range cfg.Store.Videos() {
			s.hold(v.Manifest().ID, v)
		}
		s.publishFilter()
		s.host.SetStreamHandler(neighbourProtocol, s.admit)
		s.host.SetStreamHandler(visitProtocol, s.receiveVisit)
		s.host.Network().Notify(s.notifiee)
		for range visitsAtOnce {
			s.group.Go(s.runErrands)
		}
	}
	cfg.Engine.Observe(s.observe)
	cfg.Engine.OnSearch(s.search)
	s.group.Go(s.run)
	return s
}

// Close parts from every neighbour and waits for the overlay's goroutines.
func (s *Service) Close() {
	s.host.RemoveStreamHandler(neighbourProtocol)
	s.host.RemoveStreamHandler(visitProtocol)
	s.host.Network().StopNotify(s.notifiee)
	s.mu.Lock()
	s.stop()
	s.mu.Unlock()
	s.group.Wait()
}

// spawn runs f in a goroutine that Close waits for, unless it is too late. It needs s.mu.
func (s *Service) spawn(f func()) bool {
	if s.ctx.Err() != nil {
		return false
	}
	s.group.Go(f)
	return true
}

func (s *Service) now() unit.Instant { return unit.Instant(time.Since(s.epoch)) }

func (s *Service) run() {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	var filterDue <-chan time.Time
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-s.wake:
			if gap, changed := s.refresh(); changed && filterDue == nil {
				filterDue = time.After(gap)
			}
		case <-filterDue:
			filterDue = nil
			s.publishFilter()
		case <-ticker.C:
			s.tendSwarms()
			s.topUp()
			s.checkPublishers()
		}
	}
}

// Stats describe the overlay.
type Stats struct {
	Neighbours int
	// Searches counts the videos whose suppliers were looked for, and Found those
	// for which a holder within two hops did become a partner.
	Searches, Found int64
}

// Stats returns the counts since the start.
func (s *Service) Stats() Stats {
	st := Stats{Found: s.found.Load(), Searches: s.searches.Load()}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, l := range s.links {
		if l.heard {
			st.Neighbours++
		}
	}
	return st
}
