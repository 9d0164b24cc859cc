package network

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/simhost"
)

const (
	simRTT      = simhost.RTT
	noRouter    = simhost.NoRouter
	keepsPorts  = simhost.KeepsPorts
	randomPorts = simhost.RandomPorts
)

type world struct {
	*simhost.Internet
	t *testing.T
}

type site struct {
	*simhost.Site
	t *testing.T
}

// inWorld runs a test in virtual time.
func inWorld(t *testing.T, test func(*testing.T, *world)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) { test(t, &world{simhost.NewInternet(t), t}) })
}

func (w *world) site(kind simhost.Router) *site { return &site{w.Site(kind), w.t} }

// node starts a node at the site, and waits until it has settled in with its bootstrap peers.
func (s *site) node(cfg Config, bootstrap ...*Network) *Network {
	s.t.Helper()
	listen, sockets := s.Machine()
	cfg.Listen, cfg.Sockets = []string{listen}, sockets
	for _, b := range bootstrap {
		cfg.Bootstrap = append(cfg.Bootstrap, flagFor(b.info())...)
	}
	n := joined(s.t, cfg)
	time.Sleep(3 * time.Second)
	return n
}

// dial opens a stream, as the rest of the node does, and returns how long the
// connection for it took.
func dial(ctx context.Context, n *Network, p peer.ID) (time.Duration, error) {
	began := time.Now()
	s, err := n.Host().Network().NewStream(ctx, p)
	if err == nil {
		_ = s.Reset()
	}
	return time.Since(began), err
}

// reaches checks that n connects to other by the given path, in so many round trips at most.
func reaches(t *testing.T, n, other *Network, path string, trips float64) {
	t.Helper()
	took, err := dial(t.Context(), n, other.host.ID())
	must(t, err)
	if got := float64(took) / float64(simRTT); got > trips+0.25 {
		t.Errorf("connected in %.1f round trips, want %.1f", got, trips)
	}
	time.Sleep(time.Second)
	if got := n.Path(other.host.ID()); got != path {
		t.Errorf("the path is %q, want %q", got, path)
	}
}
