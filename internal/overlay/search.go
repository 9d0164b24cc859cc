package overlay

import (
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/policy/index"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/transfer"
)

const (
	// answerTime is how long neighbours get to answer; nothing else waits for them.
	answerTime = 2 * time.Second
	// confirmTime is how long a named holder gets to show that it has the video.
	confirmTime = 3 * time.Second
	poll        = 25 * time.Millisecond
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

// search offers a swarm the holders within two hops, each as soon as it is named.
// Only the first search for a video is in the statistics.
func (s *Service) search(swarm *transfer.Swarm, action partners.Action) {
	ask, ok := action.(partners.AskNeighbours)
	if !ok {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	id := swarm.ID()
	if ask.First {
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
		swarm.Tell(partners.NeighboursAnswered{})
		if ask.First {
			s.confirm(swarm, named)
		}
	}
	s.asked[number] = q
	s.spawn(gather)
}

// gather offers the holders as they are named, and returns them. An offer only
// starts a dial beside the swarm's others, so a false positive holds nothing up.
func (s *Service) gather(swarm *transfer.Swarm, plan *index.Search, named []peer.ID, q *query, owed int) []peer.ID {
	offer := func(p peer.ID) { swarm.Tell(partners.Offered{Peer: partners.ID(p), Via: partners.ViaNeighbour}) }
	for _, p := range named {
		offer(p)
	}
	for late := time.After(answerTime); owed > 0; owed-- {
		select {
		case r := <-q.replies:
			for _, h := range r.holders {
				if h.ID != s.host.ID() && !slices.Contains(named, h.ID) && plan.Take(h.whole) {
					named = append(named, h.ID)
					s.cfg.Network.Learn(r.from, h.AddrInfo)
					offer(h.ID)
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
	for end := time.Now().Add(confirmTime); time.Now().Before(end); {
		dialled := slices.DeleteFunc(swarm.Partners(), func(p transfer.Partner) bool { return !slices.Contains(named, p.ID) })
		if slices.ContainsFunc(dialled, func(p transfer.Partner) bool { return p.Ready }) {
			s.found.Add(1)
			return
		}
		if len(dialled) == 0 {
			return
		}
		select {
		case <-time.After(poll):
		case <-s.ctx.Done():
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
