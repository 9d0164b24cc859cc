package discovery

import (
	"context"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/dht"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
)

// findTime outlasts the quiet start of a holder that has only just got the video.
const findTime = startQuiet + time.Second

// Follow attends to every swarm of e from the time that its manifest is known.
// A swarm that lacks its manifest is attended to only after Find.
func (s *Service) Follow(e *transfer.Engine) {
	e.Observe(func(swarm *transfer.Swarm, ev transfer.Event) {
		switch ev {
		case transfer.Resolved, transfer.Sought, transfer.SpeedChanged:
			s.Attend(swarm.ID(), engineSwarm{swarm}, true)
		case transfer.Starved:
			s.Attend(swarm.ID(), engineSwarm{swarm}, false)
		case transfer.Ended:
			s.Dismiss(swarm.ID(), engineSwarm{swarm})
		default:
		}
	})
}

// Find looks for the sources of a swarm that lacks its manifest: at once, unless
// a link has named some. It returns when ctx ends or the whole DHT has been asked.
// A node that knows no peer first waits for one, for joinTime at most.
func (s *Service) Find(ctx context.Context, swarm *transfer.Swarm, joinTime time.Duration) {
	id := swarm.ID()
	s.Attend(id, engineSwarm{swarm}, len(swarm.Hints()) > 0)
	wait := func(until <-chan struct{}, limit time.Duration) (timedOut bool) {
		select {
		case <-time.After(limit):
			return true
		case <-until:
		case <-ctx.Done():
		}
		return false
	}
	if arrival := s.dht.Arrival(); len(s.dht.Peers()) == 0 && wait(arrival, joinTime) || !wait(nil, findTime) {
		return
	}
	// The watch may be between tries, and "not found" must rest on a whole lookup.
	for h := range s.dht.Lookup(ctx, dht.Query{Video: id[:], Scope: dht.StaticAnywhere}) {
		engineSwarm{swarm}.Offer(h.Peer, ViaDHT)
	}
}

// engineSwarm is a Swarm of the transfer engine.
type engineSwarm struct{ *transfer.Swarm }

func (s engineSwarm) State() State {
	view := s.View()
	st := State{
		Playing: view.Reading && !view.Patient, Position: view.Playhead, Speed: view.Speed,
		Incomplete: view.Incomplete || !view.Resolved, Starved: view.Starved || !view.Resolved,
	}
	st.Tight = st.Playing && view.Incomplete && view.Buffered.Duration() < 2*view.Hurry
	if view.Resolved {
		st.Manifest = s.Video().Manifest()
	}
	for _, p := range s.Partners() {
		if p.Ready {
			st.Partners = append(st.Partners, Partner{ID: p.ID, Origin: p.Origin, Useful: p.Useful, Rows: p.Rows > 0})
		}
	}
	return st
}

func (s engineSwarm) Offer(p peer.ID, via string) {
	s.Swarm.Offer(peer.AddrInfo{ID: p}, transfer.Via(via))
}

func (s engineSwarm) Keep(blocks []unit.Run) { s.Want("static buffer", blocks...) }
