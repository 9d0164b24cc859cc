package tab

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

// StreamID names a stream between Go and the page's script. Go numbers those that
// it dials upwards from 1, and the script those that it accepts downwards from -1.
type StreamID int32

// Script is the page's side of the streams. No method may block or keep data.
type Script interface {
	// Dial is answered by Network.Opened or Network.Closed.
	Dial(s StreamID, to peer.ID)
	// Send is answered by Network.Sent, once the bytes wait in the script no more.
	Send(s StreamID, data []byte)
	// Close ends a stream or a dial. Abandon says that its connection is dead or unwelcome.
	Close(s StreamID, abandon bool)
}

// Network is a transfer.Transport whose streams the page's script carries. The
// script's calls never block.
type Network struct {
	script     Script
	self, node peer.ID

	mu      sync.Mutex
	dials   StreamID
	streams map[StreamID]*stream
	accept  func(transfer.Stream)
}

// Accepted reports a stream that a peer has opened. rtt is 0 if it is unknown.
func (n *Network) Accepted(id StreamID, from peer.ID, rtt time.Duration) {
	s := newStream(n, id, from)
	n.mu.Lock()
	n.streams[id] = s
	accept := n.accept
	n.mu.Unlock()
	if n.Opened(id, rtt); accept == nil {
		_ = s.Reset()
		return
	}
	accept(s)
}

// Opened reports that a dialled stream can be written to.
func (n *Network) Opened(id StreamID, rtt time.Duration) {
	n.update(id, func(s *stream) { s.open, s.rtt = true, rtt })
}

// Received passes on a stream's next bytes, and does not keep data.
func (n *Network) Received(id StreamID, data []byte) {
	var flooded *stream
	n.update(id, func(s *stream) {
		if s.unread.Len()+len(data) > maxUnread {
			flooded = s
		} else {
			s.unread.Write(data)
		}
	})
	if flooded != nil {
		flooded.Abandon()
	}
}

// Sent reports that so many more of a stream's bytes have left.
func (n *Network) Sent(id StreamID, size int) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if s := n.streams[id]; s != nil {
		if s.unsent >= maxUnsent { // or nobody waits for this
			s.wake()
		}
		s.unsent -= size
	}
}

// Closed reports that a stream or a dial has ended. What it has received can still be read.
func (n *Network) Closed(id StreamID) { n.update(id, func(s *stream) { s.ended = true }) }

// update changes a stream, unless it is gone, and wakes those that wait on it.
func (n *Network) update(id StreamID, change func(*stream)) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if s := n.streams[id]; s != nil {
		change(s)
		s.wake()
	}
}

// transport keeps the engine's methods apart from the script's.
type transport struct{ *Network }

func (t transport) Open(ctx context.Context, p peer.ID) (transfer.Stream, error) {
	t.mu.Lock()
	t.dials++
	s := newStream(t.Network, t.dials, p)
	t.streams[s.id] = s
	t.mu.Unlock()
	t.script.Dial(s.id, p)
	defer context.AfterFunc(ctx, func() { _ = s.Reset() })()
	if err := s.await(&time.Time{}, func() bool { return s.open }); err != nil {
		_ = s.Reset()
		return nil, err
	}
	return s, nil
}

func (transport) OpenFurther(context.Context, peer.ID) (transfer.Stream, error) {
	return nil, errors.ErrUnsupported
}

func (t transport) Serve(accept func(transfer.Stream)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.accept = accept
}

func (t transport) Self() peer.ID              { return t.self }
func (t transport) Connected(p peer.ID) bool   { return p == t.node }
func (transport) Introduce(_, _ peer.ID)       {}
func (transport) Learn(peer.ID, peer.AddrInfo) {}

func (transport) Contact(p peer.ID, _ []ma.Multiaddr) ([]ma.Multiaddr, unit.Reach) {
	if wire.IsBrowser(p) {
		return nil, unit.ReachBrowser
	}
	return nil, unit.ReachUnknown
}
