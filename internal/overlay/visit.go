package overlay

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/transfer"
)

const (
	// A holder compares listings with each of its publishers soon after it starts,
	// when that publisher reconnects, and every checkEvery. Past checkBurst
	// publishers it calls on one each checkGap, so a large library stays idle.
	checkEvery = 15 * time.Minute
	checkGap   = 10 * time.Second
	checkBurst = 32
	// standIns is how many other holders are asked when a publisher is away.
	standIns = 3
	// maxTold is how many holders a publisher calls on with a new listing. They
	// tell their neighbours.
	maxTold = 64

	visitTime    = time.Minute
	lookupTime   = 10 * time.Second
	visitsAtOnce = 4
	maxVisitors  = 32
	// maxErrands may wait. One that is dropped is made up for by the next check.
	maxErrands = 1024
)

// publisher is another node that has published some of the stored videos.
type publisher struct {
	videos   map[manifest.ID]bool
	due      time.Time
	visiting bool
}

// follow and unfollow need s.mu.
func (s *Service) follow(p peer.ID, id manifest.ID) {
	if p == s.host.ID() {
		return
	}
	if s.publishers[p] == nil {
		s.publishers[p] = &publisher{videos: map[manifest.ID]bool{}, due: time.Now().Add(checkEvery)}
	}
	pub := s.publishers[p]
	pub.videos[id] = true
	// The listing may be old: it was stored before a restart, or came from a peer.
	pub.hasten(2 * startQuiet)
}

func (s *Service) unfollow(p peer.ID, id manifest.ID) {
	if pub := s.publishers[p]; pub != nil {
		if delete(pub.videos, id); len(pub.videos) == 0 {
			delete(s.publishers, p)
		}
	}
}

func (p *publisher) hasten(within time.Duration) {
	if at := time.Now().Add(within); at.Before(p.due) {
		p.due = at
	}
}

func (s *Service) connected(p peer.ID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if pub := s.publishers[p]; pub != nil && !pub.visiting {
		pub.hasten(startQuiet)
	}
}

// Rejoined catches up on the listings and neighbours that an outage has cost.
func (s *Service) Rejoined() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.topUpAt = time.Now().Add(startQuiet)
	for _, pub := range s.publishers {
		pub.hasten(startQuiet)
	}
}

// checkPublishers starts the checks that are due, the longest overdue first.
func (s *Service) checkPublishers() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for now := time.Now(); s.checks.Tokens() >= 1; {
		var next peer.ID
		for p, pub := range s.publishers {
			if pub.due.Before(now) && !pub.visiting && (next == "" || pub.due.Before(s.publishers[next].due)) {
				next = p
			}
		}
		if next == "" || !s.checks.Allow() {
			return
		}
		pub := s.publishers[next]
		videos := slices.Collect(maps.Keys(pub.videos))
		pub.due = now.Add(checkEvery)
		pub.visiting = s.errand(func() {
			s.check(next, videos)
			s.mu.Lock()
			defer s.mu.Unlock()
			pub.visiting = false
		})
	}
}

// check compares listings with their publisher or, if it is away, with other holders.
func (s *Service) check(p peer.ID, videos []manifest.ID) {
	// The transfer protocol keeps a listing current while its origin is a partner.
	videos = slices.DeleteFunc(videos, func(id manifest.ID) bool {
		swarm := s.cfg.Engine.Swarm(id)
		return swarm != nil && slices.ContainsFunc(swarm.Partners(), func(p transfer.Partner) bool { return p.Origin && p.Ready })
	})
	if len(videos) == 0 {
		return
	}
	some := videos[rand.IntN(len(videos))]
	for _, hint := range s.cfg.Hints(some) {
		if hint.ID == p {
			s.cfg.Network.Learn(p, hint)
		}
	}
	if s.visit(p, videos) != nil {
		for _, other := range s.holders(some, standIns) {
			_ = s.visit(other, videos)
		}
	}
}

func (s *Service) holders(id manifest.ID, limit int) []peer.ID {
	ctx, cancel := context.WithTimeout(s.ctx, lookupTime)
	defer cancel()
	return s.cfg.Holders(ctx, id, limit)
}

// tellHolders calls on the holders of a video that no open stream reaches.
func (s *Service) tellHolders(id manifest.ID) {
	holders, receivers := s.holders(id, maxTold), s.cfg.Engine.Receivers(id)
	for _, p := range holders {
		if !slices.ContainsFunc(receivers, func(r transfer.Receiver) bool { return r.ID == p }) {
			s.errand(func() { _ = s.visit(p, []manifest.ID{id}) })
		}
	}
}

func (s *Service) errand(f func()) (queued bool) {
	select {
	case s.errands <- f:
		return true
	default:
		return false
	}
}

func (s *Service) runErrands() {
	for {
		select {
		case f := <-s.errands:
			f()
		case <-s.ctx.Done():
			return
		}
	}
}

// visit compares the listings of videos with p. The two speak in turn until
// neither has more to say.
func (s *Service) visit(p peer.ID, videos []manifest.ID) error {
	ctx, cancel := context.WithTimeout(s.ctx, visitTime)
	defer cancel()
	dial, stop := context.WithTimeout(ctx, greetTime)
	raw, err := s.host.NewStream(dial, p, visitProtocol)
	if stop(); err != nil {
		log.Debugw("no visit", "peer", p, "cause", err)
		return err
	}
	st := s.newStream(ctx, raw)
	var x exchange
	for _, id := range videos {
		x.offer(id)
	}
	for {
		if err := s.speak(st, &x); err != nil {
			return err
		}
		if silent, err := s.listen(st, &x); err != nil || silent && len(x.whole) == 0 {
			return err
		}
	}
}

func (s *Service) receiveVisit(raw network.Stream) {
	p := raw.Conn().RemotePeer()
	serve := func() {
		ctx, cancel := context.WithTimeout(s.ctx, visitTime)
		defer cancel()
		st := s.newStream(ctx, raw)
		for x := new(exchange); ; {
			if _, err := s.listen(st, x); err != nil || s.speak(st, x) != nil {
				break
			}
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		i := slices.Index(s.visitors, p)
		s.visitors = slices.Delete(s.visitors, i, i+1)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	own := 0
	for _, other := range s.visitors {
		if other == p {
			own++
		}
	}
	if len(s.visitors) < maxVisitors && own < 2*visitsAtOnce && s.spawn(serve) {
		s.visitors = append(s.visitors, p)
	} else {
		_ = raw.Reset()
	}
}

func (s *Service) speak(st *stream, x *exchange) error {
	var m message
	m.versions, m.listings = x.take(s.cfg.Store)
	return st.write(m)
}

func (s *Service) listen(st *stream, x *exchange) (silent bool, err error) {
	_ = st.raw.SetReadDeadline(time.Now().Add(greetTime))
	m, err := st.read()
	if err != nil {
		return false, err
	}
	s.keepListings(m.listings)
	x.compare(s.cfg.Store, m.versions)
	return m.empty(), nil
}
