package tab

import (
	"bytes"
	"io"
	"os"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/transfer"
)

const (
	// maxUnread bounds what a peer may send ahead of the engine's reading: a browser
	// cannot make a sender wait.
	maxUnread = 4 << 20
	// maxUnsent is how much may wait in the script before a write blocks.
	maxUnsent = 128 << 10
)

// stream is a transfer.Stream. Its fields below peer are guarded by n.mu.
type stream struct {
	n    *Network
	id   StreamID
	peer peer.ID

	open, ended     bool
	rtt             time.Duration
	unread          bytes.Buffer
	unsent          int
	readBy, writeBy time.Time
	changes         chan struct{} // closed at the next change
}

func newStream(n *Network, id StreamID, p peer.ID) *stream {
	return &stream{n: n, id: id, peer: p, changes: make(chan struct{})}
}

// wake needs n.mu.
func (s *stream) wake() {
	close(s.changes)
	s.changes = make(chan struct{})
}

// await blocks until done, which runs under n.mu, reports true, the stream ends or
// the deadline passes.
func (s *stream) await(deadline *time.Time, done func() bool) error {
	for {
		s.n.mu.Lock()
		ok, ended, by, changes := done(), s.ended, *deadline, s.changes
		s.n.mu.Unlock()
		if ok {
			return nil
		}
		if ended {
			return io.EOF
		}
		var late <-chan time.Time
		if !by.IsZero() {
			late = time.After(time.Until(by))
		}
		select {
		case <-changes:
		case <-late:
			return os.ErrDeadlineExceeded
		}
	}
}

func (s *stream) Read(p []byte) (n int, err error) {
	err = s.await(&s.readBy, func() bool {
		n, _ = s.unread.Read(p)
		return n > 0 || len(p) == 0
	})
	return n, err
}

func (s *stream) Write(p []byte) (int, error) {
	err := s.await(&s.writeBy, func() bool {
		room := !s.ended && s.unsent < maxUnsent
		if room {
			s.unsent += len(p)
		}
		return room
	})
	if err != nil {
		return 0, err
	}
	s.n.script.Send(s.id, p)
	return len(p), nil
}

// end tells the script once, and forgets the stream.
func (s *stream) end(abandon bool) {
	s.n.mu.Lock()
	tell := !s.ended || abandon
	s.ended, s.unread = true, bytes.Buffer{}
	delete(s.n.streams, s.id)
	s.wake()
	s.n.mu.Unlock()
	if tell {
		s.n.script.Close(s.id, abandon)
	}
}

func (s *stream) Close() error { s.end(false); return nil }
func (s *stream) Reset() error { return s.Close() }
func (s *stream) Abandon()     { s.end(true) }

func (s *stream) SetReadDeadline(t time.Time) error {
	s.n.update(s.id, func(s *stream) { s.readBy = t })
	return nil
}

func (s *stream) SetWriteDeadline(t time.Time) error {
	s.n.mu.Lock()
	defer s.n.mu.Unlock()
	if s.writeBy = t; s.unsent >= maxUnsent { // or no write waits
		s.wake()
	}
	return nil
}

func (s *stream) Peer() peer.ID { return s.peer }

func (s *stream) Stats() transfer.Stats {
	s.n.mu.Lock()
	defer s.n.mu.Unlock()
	return transfer.Stats{RTT: s.rtt}
}

// Reserve has nothing to count: the script bounds the number of streams.
func (*stream) Reserve(int) (release func(), err error) { return func() {}, nil }
