package browser

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"sync"

	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/internal/transfer"
)

const (
	// maxCalls bounds the data channels, open or on their way. Each has its own sockets.
	// Others' offers may take all but a quarter, so that they cannot keep the node from fetching.
	maxCalls, maxAnswered = 64, 48
	// maxPeerCalls lets both ends offer at once.
	maxPeerCalls = 2

	answersPerSecond, answersBurst = 4, 32
)

var errTooManyCalls = errors.New("too many data channels are open")

// channelConfig is how data channels fit into a node. None of its functions may block.
type channelConfig struct {
	self   peer.ID
	send   func(signal)
	accept func(s transfer.Stream, first []byte)
	memory *memory
	// stun returns the servers to ask for a channel to a peer.
	stun func(peer.ID) []string
	// usesIP says which local addresses get a socket, and mayCheck which remote ones get packets unasked.
	usesIP   func(net.IP) bool
	mayCheck func(netip.AddrPort) bool
}

// channels makes and keeps the data channels of one peer.
type channels struct {
	channelConfig
	tasks   *tasks
	answers *rate.Limiter

	mu    sync.Mutex
	calls []*call // oldest first
}

func newChannels(t *tasks, cfg channelConfig) *channels {
	return &channels{channelConfig: cfg, tasks: t, answers: rate.NewLimiter(answersPerSecond, answersBurst)}
}

// open returns a stream to p, on the channel that there is or else on a new one.
func (cs *channels) open(ctx context.Context, p peer.ID) (transfer.Stream, error) {
	cs.mu.Lock()
	c := cs.find(func(c *call) bool { return c.peer == p && c.pipe.Load() != nil })
	if c == nil {
		c = cs.find(func(c *call) bool { return c.peer == p })
	}
	if c == nil {
		c = cs.start(p, 1+rand.Uint32N(math.MaxInt32), true)
	}
	cs.mu.Unlock()
	if c == nil {
		return nil, errTooManyCalls
	}
	select {
	case <-c.ready:
		return c.pipe.Load().open(), nil
	case <-c.ctx.Done():
		return nil, context.Cause(c.ctx)
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// heard takes a signal for this peer.
func (cs *channels) heard(s signal) {
	from := peer.ID(s.From)
	cs.mu.Lock()
	c := cs.find(func(c *call) bool { return c.peer == from && c.number == s.Call })
	if c == nil && s.Type == offer && len(cs.calls) < maxAnswered && cs.count(from) < maxPeerCalls && cs.answers.Allow() {
		c = cs.start(from, s.Call, false)
	}
	cs.mu.Unlock()
	switch {
	case c != nil:
		put(c.inbox, s)
	case s.Type == offer:
		cs.send(s.refusal())
	}
}

func (cs *channels) connected(p peer.ID) bool {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	return cs.find(func(c *call) bool { return c.peer == p && c.pipe.Load() != nil }) != nil
}

// peers returns how many peers have an open channel.
func (cs *channels) peers() int {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	var open []peer.ID
	for _, c := range cs.calls {
		if c.pipe.Load() != nil && !slices.Contains(open, c.peer) {
			open = append(open, c.peer)
		}
	}
	return len(open)
}

// The rest of this file needs cs.mu.

func (cs *channels) find(match func(*call) bool) *call {
	if i := slices.IndexFunc(cs.calls, func(c *call) bool { return c.ctx.Err() == nil && match(c) }); i >= 0 {
		return cs.calls[i]
	}
	return nil
}

func (cs *channels) count(p peer.ID) (n int) {
	for _, c := range cs.calls {
		if c.peer == p {
			n++
		}
	}
	return n
}

// start returns nil if there is no room.
func (cs *channels) start(p peer.ID, number uint32, offerer bool) *call {
	if len(cs.calls) == maxCalls {
		return nil
	}
	c := newCall(cs, p, number, offerer)
	started := cs.tasks.spawn(func() {
		log.Debugw("data channel ended", "peer", p, "cause", c.run())
		cs.mu.Lock()
		defer cs.mu.Unlock()
		cs.calls = slices.DeleteFunc(cs.calls, func(other *call) bool { return other == c })
	})
	if !started {
		return nil
	}
	cs.calls = append(cs.calls, c)
	return c
}
