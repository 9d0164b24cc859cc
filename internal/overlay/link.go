package overlay

import (
	"context"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/policy/index"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// greetTime bounds the dial, and then the wait for the first message.
	greetTime = 10 * time.Second
	// maxQueued queries, and as many answers, may wait for a slow neighbour. More are dropped.
	maxQueued = 64
	protectAs = "tdht/overlay"
)

// link is the stream to one neighbour. Its fields below wake are guarded by s.mu.
type link struct {
	s       *Service
	peer    peer.ID
	handle  unit.Peer
	dialled bool // by this node
	ctx     context.Context
	stop    context.CancelFunc
	wake    nudge.Chan // of the writer

	heard  bool
	filter index.Filter // the neighbour's

	// What the writer sends next.
	filterDue bool
	queries   []question
	answers   []answer
	listings  exchange
}

// handleOf returns the handle of a neighbour, or a new one. It needs s.mu.
func (s *Service) handleOf(p peer.ID) unit.Peer {
	if h, ok := s.handles[p]; ok {
		return h
	}
	s.lastHandle++
	return s.lastHandle
}

// link starts a stream with a peer that is in the table, in place of any other.
// It dials if raw is nil. It needs s.mu.
func (s *Service) link(p peer.ID, handle unit.Peer, raw network.Stream) {
	if old := s.links[handle]; old != nil {
		old.stop()
	}
	l := &link{s: s, peer: p, handle: handle, dialled: raw == nil, wake: nudge.New(), filterDue: true}
	l.ctx, l.stop = context.WithCancel(s.ctx)
	s.links[handle], s.handles[p] = l, handle
	s.host.ConnManager().Protect(p, protectAs)
	if !s.spawn(func() { l.run(raw) }) && raw != nil {
		_ = raw.Reset()
	}
}

// part ends the links to neighbours. It needs s.mu.
func (s *Service) part(handles ...unit.Peer) {
	for _, h := range handles {
		l := s.links[h]
		l.stop()
		s.table.Remove(h)
		delete(s.links, h)
		delete(s.handles, l.peer)
		s.host.ConnManager().Unprotect(l.peer, protectAs)
	}
}

// admit takes a peer that has chosen this node as a neighbour, if there is room.
func (s *Service) admit(raw network.Stream) {
	p := raw.Conn().RemotePeer()
	s.mu.Lock()
	defer s.mu.Unlock()
	handle := s.handleOf(p)
	// If two choose each other at once, the stream from the lower id stays.
	old := s.links[handle]
	crossed := old != nil && old.dialled && !old.heard && s.host.ID() < p
	if !crossed && !s.cfg.Engine.Banned(p) {
		if ok, drop := s.table.Admit(s.now(), handle); ok {
			s.part(drop...)
			s.link(p, handle, raw)
			return
		}
	}
	_ = raw.Reset()
}

// run owns the stream and the goroutine that writes to it.
func (l *link) run(raw network.Stream) {
	s := l.s
	var err error
	if raw == nil {
		ctx, cancel := context.WithTimeout(l.ctx, greetTime)
		raw, err = s.host.NewStream(ctx, l.peer, neighbourProtocol)
		cancel()
	}
	if err == nil {
		st := s.newStream(l.ctx, raw)
		var writer sync.WaitGroup
		writer.Go(func() { l.write(st); l.stop() })
		err = l.read(st)
		l.stop()
		writer.Wait()
	}
	log.Debugw("neighbour left", "peer", l.peer, "cause", err)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.links[l.handle] == l {
		s.part(l.handle)
	}
}

func (l *link) read(st *stream) error {
	s := l.s
	_ = st.raw.SetReadDeadline(time.Now().Add(greetTime))
	for {
		m, err := st.read()
		if err != nil {
			return err
		}
		_ = st.raw.SetReadDeadline(time.Time{})
		s.keepListings(m.listings)
		s.mu.Lock()
		if s.links[l.handle] == l {
			l.receive(m)
		}
		s.mu.Unlock()
	}
}

// receive needs s.mu.
func (l *link) receive(m message) {
	s := l.s
	l.heard = true
	if m.filter.Size() > 0 {
		// Listings are compared as soon as both are known to hold a video.
		for id, h := range s.held {
			if m.filter.Has(h.Key) && !l.filter.Has(h.Key) {
				l.listings.offer(id)
			}
		}
		l.filter = m.filter
		s.table.SetFilter(l.handle, m.filter)
	}
	if s.cfg.NoShare {
		return
	}
	for _, q := range m.queries {
		if a, ok := s.answer(l, q); ok && len(l.answers) < maxQueued {
			l.answers = append(l.answers, a)
		}
	}
	for _, a := range m.answers {
		s.answered(l, a)
	}
	l.listings.compare(s.cfg.Store, m.versions)
	l.wake.Send()
}

func (l *link) write(st *stream) {
	// The first message is the greeting, so it goes even if it is empty.
	for first := true; ; first = false {
		if m := l.take(); first || !m.empty() {
			if st.write(m) != nil {
				return
			}
			continue
		}
		select {
		case <-l.wake:
		case <-l.ctx.Done():
			return
		}
	}
}

func (l *link) take() (m message) {
	s := l.s
	s.mu.Lock()
	defer s.mu.Unlock()
	if l.filterDue {
		m.filter, l.filterDue = s.filter, false
	}
	m.queries, m.answers = takeFirst(&l.queries, maxQueries), takeFirst(&l.answers, maxQueries)
	m.versions, m.listings = l.listings.take(s.cfg.Store)
	return m
}

func takeFirst[T any](queue *[]T, n int) []T {
	n = min(n, len(*queue))
	first := (*queue)[:n:n]
	*queue = (*queue)[n:]
	return first
}
