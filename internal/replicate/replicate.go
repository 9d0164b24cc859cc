// Package replicate spreads coded rows of what a node published over volunteers,
// and takes other origins' rows if the node volunteers. It is the live driver of
// package push.
package replicate

import (
	"context"
	"errors"
	"sync"
	"time"

	logging "github.com/ipfs/go-log/v2"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

var log = logging.Logger("tdht/replicate")

// Protocol names the push protocol and its version. Only volunteers speak it.
const Protocol protocol.ID = "/tdht/push/1"

// volunteersKey is the DHT name under which volunteers announce themselves. No video id
// has its length.
var volunteersKey = []byte("tdht/volunteers/1")

// ErrClosed means that the service was closed.
var ErrClosed = errors.New("the node is closed")

// Config holds a Service's parts and settings. All must be set but the limiters.
type Config struct {
	Host  host.Host
	Store *store.Store
	DHT   *dht.DHT
	// Upload and Download count bytes; nil is no limit.
	Upload, Download *rate.Limiter
	// Volunteer takes rows, within the store's volunteered space.
	Volunteer bool
	// NoShare neither pushes nor volunteers.
	NoShare bool
	// Blocked videos are neither pushed nor taken.
	Blocked func(manifest.ID) bool
	// Join waits a while for a first peer: a node that has just started knows no volunteer.
	Join func(context.Context)
	// Idle reports whether no viewer is waiting for the uplink.
	Idle func() bool
	// Uplinks returns the upload capacities that a video's viewers report.
	Uplinks func(manifest.ID) []unit.Rate
	// Uploaded counts the bytes of rows that were sent.
	Uploaded func(unit.Bytes)
}

// Service is both ends of the push protocol. It is safe for concurrent use.
type Service struct {
	cfg     Config
	started time.Time
	ctx     context.Context
	stop    context.CancelFunc
	group   sync.WaitGroup

	// turn holds the origin's state while nobody is pushing.
	turn chan *origin

	mu          sync.Mutex
	inbound     map[peer.ID]*inboundStream
	waiting     int                // calls of Push that wait for their turn
	cancelRound context.CancelFunc // ends the automatic round that is under way
}

// New starts the service.
func New(cfg Config) *Service {
	s := &Service{cfg: cfg, started: time.Now(), turn: make(chan *origin, 1), inbound: map[peer.ID]*inboundStream{}}
	s.ctx, s.stop = context.WithCancel(context.Background())
	if cfg.NoShare {
		return s
	}
	s.turn <- newOrigin(s)
	s.group.Go(s.run)
	if cfg.Volunteer {
		cfg.Host.SetStreamHandler(Protocol, s.accept)
		if err := cfg.DHT.Announce(volunteersKey, temporal.Record{Kind: temporal.Stored, Segments: []temporal.Run{{End: 1}}}); err != nil {
			log.Warnw("only connected peers will know that this node volunteers", "cause", err)
		}
	}
	return s
}

// Close ends every push, in either direction, and waits for them.
func (s *Service) Close() {
	s.cfg.Host.RemoveStreamHandler(Protocol)
	s.mu.Lock()
	s.stop()
	s.mu.Unlock()
	s.group.Wait()
}

// enter counts a caller that Close must wait for, unless it is too late. mu is held.
func (s *Service) enter() bool {
	if s.ctx.Err() != nil {
		return false
	}
	s.group.Add(1)
	return true
}

func (s *Service) now() unit.Instant { return unit.Instant(time.Since(s.started)) }
