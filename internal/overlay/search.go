package overlay

import (
	"context"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/policy/index"
	"github.com/tdht-project/tdht/internal/transfer"
)

// ViaNeighbour marks a partner that is a neighbour, or that one has named.
const ViaNeighbour transfer.Via = "neighbour"

const (
	// answerTime is how long neighbours get to answer; nothing else waits for them.
	answerTime = 2 * time.Second
	// confirmTime is how long a named holder gets to show that it has the video.
	confirmTime = 3 * time.Second
	// linkFirst is the head start that a link's peers get: a handshake and a reply.
	linkFirst = 300 * time.Millisecond
	poll      = 25 * time.Millisecond
)

// query is a search that is waiting for answers.
type query struct {
	waiting []*link    // guarded by s.mu
	replies chan reply // has room for all
}

type reply struct {
	from    peer.ID
	holders []holder
}

// Search offers a swarm the holders within two hops, each as soon as it is named.
// It returns when the neighbours have answered or ctx ends; the search goes on regardless.
func (s *Service) Search(ctx context.Context, swarm *transfer.Swarm) {
	s.mu.Lock()
	asked := s.search(swarm, true)
	s.mu.Unlock()
	select {
	case <-asked:
	case <-ctx.Done():
	}
}

// SearchForStart is Search for a video that is being opened. If its link's peers
// answer, the search waits until playing has started: a neighbour that joined the
// start would take most of it on an uplink that is usually slower.
func (s *Service) SearchForStart(ctx context.Context, swarm *transfer.Swarm) {
	hinted := len(swarm.Hints()) > 0
	s.mu.Lock()
	m := s.member(swarm)
	m.opened, m.owed = time.Now(), hinted
	s.mu.Unlock()
	if hinted {
		early, cancel := context.WithTimeout(ctx, linkFirst)
		defer cancel()
		if v, _ := swarm.Settle(early); v != nil || ctx.Err() != nil {
			return
		}
	}
	s.Search(ctx, swarm)
}

// search starts a search, and returns a channel that closes once it has made its
// offers. Only counted ones are in the statistics. It needs s.mu.
func (s *Service) search(swarm *transfer.Swarm, counted bool) <-chan struct{} {
	id, asked := swarm.ID(), make(chan struct{})
	m := s.member(swarm)
	counted = counted || m.owed
	m.searched, m.owed = time.Now(), false
	if counted {
		s.searches.Add(1)
	}
	plan := s.table.Search(s.now(), index.KeyOf(id[:]))
	var near []peer.ID
	for _, h := range plan.Near {
		near = append(near, s.links[h.Peer].peer)
	}
	s.lastQuery++
	number, q := s.lastQuery, &query{replies: make(chan reply, len(plan.Ask))}
	for _, h := range plan.Ask {
		if l := s.links[h]; !s.cfg.NoShare && len(l.queries) < maxQueued {
			q.waiting, l.queries = append(q.waiting, l), append(l.queries, question{number, id})
			l.wake.Send()
		}
	}
	owed := len(q.waiting)
	gather := func() {
		named := s.gather(swarm, &plan, near, q, owed)
		s.mu.Lock()
		delete(s.asked, number)
		s.mu.Unlock()
		close(asked)
		if counted {
			s.confirm(swarm, named)
		}
	}
	if len(near)+owed > 0 && s.spawn(gather) {
		s.asked[number] = q
	} else {
		close(asked)
	}
	return asked
}

// gather offers the holders as they are named, and returns them. An offer only
// starts a dial beside the swarm's others, so a false positive holds nothing up.
func (s *Service) gather(swarm *transfer.Swarm, plan *index.Search, named []peer.ID, q *query, owed int) []peer.ID {
	offer := func(info peer.AddrInfo) {
		if len(swarm.Partners()) < transfer.Partners || swarm.View().Starved {
			swarm.Offer(info, ViaNeighbour)
		}
	}
	for _, p := range named {
		offer(peer.AddrInfo{ID: p})
	}
	for late := time.After(answerTime); owed > 0; owed-- {
		select {
		case r := <-q.replies:
			for _, h := range r.holders {
				if h.ID != s.host.ID() && !slices.Contains(named, h.ID) && plan.Take(h.whole) {
					named = append(named, h.ID)
					s.cfg.Network.Learn(r.from, h.AddrInfo)
					offer(h.AddrInfo)
				}
			}
		case <-late:
			return named
		case <-s.ctx.Done():
			return nil
		}
	}
	return named
}

// confirm counts the search as a success once one of named has answered as a supplier.
func (s *Service) confirm(swarm *transfer.Swarm, named []peer.ID) {
	var found bool
	awaitPartners(s.ctx, swarm, confirmTime, func(partners []transfer.Partner) bool {
		partners = slices.DeleteFunc(partners, func(p transfer.Partner) bool { return !slices.Contains(named, p.ID) })
		found = slices.ContainsFunc(partners, func(p transfer.Partner) bool { return p.Ready })
		return found || len(partners) == 0
	})
	if found {
		s.found.Add(1)
	}
}

// awaitPartners waits, for at most limit, until done accepts a swarm's partners.
func awaitPartners(ctx context.Context, swarm *transfer.Swarm, limit time.Duration, done func([]transfer.Partner) bool) {
	for end := time.Now().Add(limit); !done(swarm.Partners()) && time.Now().Before(end); {
		select {
		case <-time.After(poll):
		case <-ctx.Done():
			return
		}
	}
}

// answer names the neighbours that probably hold a video. It needs s.mu.
func (s *Service) answer(from *link, q question) (answer, bool) {
	holders, ok := s.table.Answer(s.now(), from.handle, index.KeyOf(q.video[:]))
	a := answer{number: q.number}
	// Its own filter may be a moment out of date.
	if h, holds := s.held[q.video]; holds {
		a.holders = append(a.holders, holder{peer.AddrInfo{ID: s.host.ID()}, h.Whole})
	}
	for _, h := range holders[:min(len(holders), index.MaxNamed-len(a.holders))] {
		a.holders = append(a.holders, holder{s.host.Peerstore().PeerInfo(s.links[h.Peer].peer), h.Whole})
	}
	return a, ok
}

// answered takes one answer from each neighbour that was asked. It needs s.mu.
func (s *Service) answered(from *link, a answer) {
	if q := s.asked[a.number]; q != nil {
		if i := slices.Index(q.waiting, from); i >= 0 {
			q.waiting = slices.Delete(q.waiting, i, i+1)
			q.replies <- reply{from.peer, a.holders}
		}
	}
}
