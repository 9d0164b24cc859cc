package overlay

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/policy/index"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

const (
	// meetEvery is how often a swarm that is being read is looked over for neighbours.
	meetEvery = 5 * time.Second
	// topUpEvery is how often a node with few neighbours tries its other connections.
	topUpEvery = 20 * time.Second
	// maxGreeted bounds the memory of who has been greeted in one swarm.
	maxGreeted = 64
)

// membership is the overlay's state for one swarm, guarded by s.mu.
type membership struct {
	meetAt  time.Time // zero while nobody reads
	greeted []peer.ID // those that refuse are not tried again
}

// member needs s.mu.
func (s *Service) member(swarm *transfer.Swarm) *membership {
	if s.swarms[swarm] == nil {
		s.swarms[swarm] = &membership{}
	}
	return s.swarms[swarm]
}

func (s *Service) observe(swarm *transfer.Swarm, ev transfer.Event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch ev {
	case transfer.Sought:
		if m := s.member(swarm); m.meetAt.IsZero() {
			m.meetAt = time.Now().Add(startQuiet)
		}
	case transfer.Ended:
		delete(s.swarms, swarm)
	}
}

// tendSwarms chooses neighbours in the swarms that are being read.
func (s *Service) tendSwarms() {
	s.mu.Lock()
	var due []*transfer.Swarm
	for swarm, m := range s.swarms {
		if s.cfg.Engine.Swarm(swarm.ID()) != swarm {
			delete(s.swarms, swarm) // it was entered again as it ended
		} else if !m.meetAt.IsZero() && !time.Now().Before(m.meetAt) {
			m.meetAt = time.Time{}
			due = append(due, swarm)
		}
	}
	s.mu.Unlock()
	for _, swarm := range due {
		view, members := swarm.View(), s.members(swarm)
		s.mu.Lock()
		m := s.member(swarm)
		if view.Reading {
			m.meetAt = time.Now().Add(meetEvery)
		}
		s.choose(swarm, m, members)
		s.mu.Unlock()
	}
}

// members returns the nodes of a swarm that share. They are shuffled so that the
// first to join are not everyone's choice; the origin, which all know, is last.
func (s *Service) members(swarm *transfer.Swarm) []peer.ID {
	var peers, origin []peer.ID
	for _, p := range swarm.Partners() {
		if p.Ready && p.Origin {
			origin = append(origin, p.ID)
		} else if p.Ready {
			peers = append(peers, p.ID)
		}
	}
	for _, r := range s.cfg.Engine.Receivers(swarm.ID()) {
		if r.Shares && !slices.Contains(peers, r.ID) && !slices.Contains(origin, r.ID) && !s.cfg.Engine.Banned(r.ID) {
			peers = append(peers, r.ID)
		}
	}
	peers = slices.DeleteFunc(peers, wire.IsBrowser)
	rand.Shuffle(len(peers), func(i, j int) { peers[i], peers[j] = peers[j], peers[i] })
	return append(peers, origin...)
}

// choose needs s.mu.
func (s *Service) choose(swarm *transfer.Swarm, m *membership, members []peer.ID) {
	var candidates []unit.Peer
	names := map[unit.Peer]peer.ID{}
	for _, p := range members {
		if len(m.greeted) < maxGreeted && !slices.Contains(m.greeted, p) {
			h := s.handleOf(p)
			candidates, names[h] = append(candidates, h), p
		}
	}
	id := swarm.ID()
	add, drop := s.table.Choose(s.now(), index.KeyOf(id[:]), candidates)
	s.part(drop...)
	for _, h := range add {
		m.greeted = append(m.greeted, names[h])
		s.link(names[h], h, nil)
	}
}

// topUp finds neighbours among the connected peers for a node that holds videos
// and has few. After a restart those are the peers that the network remembered.
func (s *Service) topUp() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if time.Now().Before(s.topUpAt) || slices.ContainsFunc(s.cfg.Engine.Swarms(), starting) {
		return
	}
	// Connections are still being made in a node's first seconds.
	s.topUpAt = time.Now().Add(min(time.Since(s.epoch), topUpEvery))
	if len(s.held) == 0 {
		return
	}
	for _, p := range s.host.Network().Peers() {
		if s.table.Len() >= index.PerSwarm {
			return
		}
		if spoken, _ := s.host.Peerstore().SupportsProtocols(p, neighbourProtocol); len(spoken) > 0 && !s.cfg.Engine.Banned(p) {
			if h := s.handleOf(p); s.table.Restore(s.now(), h) {
				s.link(p, h, nil)
			}
		}
	}
}

func starting(swarm *transfer.Swarm) (is bool) {
	swarm.Consult(func(m *partners.Machine) { is = m.Status().Starting })
	return is
}
