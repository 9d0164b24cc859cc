package discovery

import (
	"context"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

const (
	// maxCandidates bounds each list of peers that a swarm has heard of.
	maxCandidates = 256
	// dialTime is how long an offer counts as a partner before it is one.
	dialTime = 2 * time.Second
	// A peer is offered again after restTime, or after starvedRest by a swarm with no source.
	restTime    = time.Minute
	starvedRest = 3 * time.Second
	// rowHolders is how many holders of rows are offered: 16, and spares for the dead.
	rowHolders = 32
)

// sighting is the last news of a viewer.
type sighting struct {
	lips.Counter
	via   string
	until unit.Instant
}

// choice is what a swarm knows of possible partners.
type choice struct {
	params   lips.Params
	due      unit.Instant // of the next replacement
	replace  int          // how many may be replaced then
	stored   map[peer.ID]temporal.Record
	coded    map[peer.ID]temporal.Record
	offered  map[peer.ID]unit.Instant
	originAt unit.Instant // when the origin was last looked for

	mu      sync.Mutex // gossip adds viewers
	viewers map[peer.ID]sighting
}

func newChoice() choice {
	return choice{
		params: lips.Default(), replace: 1, viewers: map[peer.ID]sighting{}, offered: map[peer.ID]unit.Instant{},
		stored: map[peer.ID]temporal.Record{}, coded: map[peer.ID]temporal.Record{},
	}
}

// put makes room in a full list by dropping an arbitrary entry.
func put[V any](list map[peer.ID]V, p peer.ID, v V) {
	if _, known := list[p]; !known && len(list) == maxCandidates {
		for victim := range list {
			delete(list, victim)
			break
		}
	}
	list[p] = v
}

func (c *choice) sight(p peer.ID, s sighting) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if old, ok := c.viewers[p]; ok {
		s.via, s.until = old.via, max(s.until, old.until)
	}
	put(c.viewers, p, s)
}

func (c *choice) members() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.viewers) + 1
}

func (c *choice) hold(p peer.ID, r temporal.Record) {
	if r.Kind == temporal.Stored {
		put(c.stored, p, r)
	} else {
		put(c.coded, p, r)
	}
}

// jumped lets half the partners go at once, since they were chosen for another place.
func (c *choice) jumped() { c.due, c.replace = 0, c.params.Partners/2 }

func (c *choice) forgive() {
	clear(c.offered)
	c.originAt = 0
}

// supplied reports whether a viewer, and not only the origin, is of use.
func (w *watch) supplied() bool {
	return slices.ContainsFunc(w.state.Partners, func(p Partner) bool { return p.Useful && !p.Origin && !p.Rows })
}

// choose offers viewers by LIPS, then peers that store the position, then
// holders of rows, and the origin last.
func (w *watch) choose(now unit.Instant) {
	c, st := &w.choice, &w.state
	rest := restTime
	if st.Starved {
		rest = starvedRest
	}
	maps.DeleteFunc(c.offered, func(_ peer.ID, at unit.Instant) bool { return now.Sub(at) >= restTime })
	var origin peer.ID
	if st.Manifest != nil {
		origin = st.Manifest.Publisher
	}
	linked := map[peer.ID]bool{w.s.cfg.Host.ID(): true}
	for _, p := range st.Partners {
		linked[p.ID] = true
	}
	free := func(p peer.ID) bool {
		at, offered := c.offered[p]
		return !linked[p] && (!offered || now.Sub(at) >= rest)
	}
	offer := func(p peer.ID, via string) {
		c.offered[p] = now
		w.swarm.Offer(p, via)
	}

	partners, candidates, via := w.rivals(now, origin, linked, free)
	params, room := c.params, c.params.Partners-len(partners)
	rounds := 0
	if now >= c.due {
		rounds, c.due, c.replace = c.replace, now.Add(params.Period), 1
	}
	for round := 0; st.Playing && (round < rounds || round == 0 && room > 0); round++ {
		d := lips.Update(params, now, w.self, partners, candidates, w.rng)
		for _, p := range d.Drop {
			c.offered[p] = now.Add(-dialTime)
			w.swarm.Drop(p)
		}
		gone := func(p lips.Peer[peer.ID]) bool { return slices.Contains(d.Drop, p.ID) || slices.Contains(d.Add, p.ID) }
		partners, candidates = slices.DeleteFunc(partners, gone), slices.DeleteFunc(candidates, gone)
		for _, p := range d.Add {
			offer(p, via[p])
			partners = append(partners, lips.Peer[peer.ID]{ID: p, Useful: true})
		}
		room = params.Partners - len(partners)
	}

	// Partners that cannot supply us take up no room in a swarm that needs some that can.
	if st.Starved {
		room = 2*params.Partners - w.dialling(now, linked, c.stored)
	} else if rounds > 0 && !w.supplied() {
		room = max(room, 1)
	}
	for _, p := range w.shuffled(c.stored) {
		r := c.stored[p]
		holds := !st.Playing || st.Starved || temporal.DefaultScheme().Holds(&r, 0, segmentOf(st.Position))
		if room > 0 && p != origin && free(p) && holds {
			offer(p, ViaDHT)
			room--
		}
	}
	if st.Starved || !w.supplied() {
		rows := rowHolders - w.dialling(now, linked, c.coded)
		for _, p := range w.shuffled(c.coded) {
			if linked[p] && !st.Starved {
				rows--
			} else if rows > 0 && free(p) {
				offer(p, ViaDHT)
				rows--
			}
		}
	}
	if origin != "" && (room > 0 || st.Starved) && free(origin) && len(w.s.cfg.Host.Peerstore().Addrs(origin)) > 0 {
		offer(origin, ViaOrigin)
	}
}

// rivals returns the partners and candidates for LIPS, and where each candidate
// was found. A peer that is being dialled counts as a partner.
func (w *watch) rivals(now unit.Instant, origin peer.ID, linked map[peer.ID]bool, free func(peer.ID) bool) (partners, candidates []lips.Peer[peer.ID], via map[peer.ID]string) {
	c := &w.choice
	c.mu.Lock()
	defer c.mu.Unlock()
	maps.DeleteFunc(c.viewers, func(_ peer.ID, s sighting) bool { return s.until <= now })
	for _, p := range w.state.Partners {
		s, seen := c.viewers[p.ID]
		if !seen {
			s.Counter = lips.Counter{At: now, Position: math.MaxInt64 / 2} // not playing, so farther than any who is
		}
		if at, ok := c.offered[p.ID]; !p.Origin && !p.Rows {
			partners = append(partners, lips.Peer[peer.ID]{ID: p.ID, Counter: s.Counter, Useful: p.Useful || ok && now.Sub(at) < dialTime})
		}
	}
	for p, at := range c.offered {
		if !linked[p] && p != origin && now.Sub(at) < dialTime {
			partners = append(partners, lips.Peer[peer.ID]{ID: p, Useful: true})
		}
	}
	via = map[peer.ID]string{}
	for p, s := range c.viewers {
		if p != origin && free(p) {
			candidates, via[p] = append(candidates, lips.Peer[peer.ID]{ID: p, Counter: s.Counter}), s.via
		}
	}
	return partners, candidates, via
}

// dialling counts those of list that have been offered and have yet to answer.
func (w *watch) dialling(now unit.Instant, linked map[peer.ID]bool, list map[peer.ID]temporal.Record) (n int) {
	for p, at := range w.choice.offered {
		if _, listed := list[p]; listed && !linked[p] && now.Sub(at) < dialTime {
			n++
		}
	}
	return n
}

func (w *watch) shuffled(list map[peer.ID]temporal.Record) []peer.ID {
	ids := slices.Collect(maps.Keys(list))
	w.rng.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
	return ids
}

// findOrigin asks the DHT for the origin's address, which may have changed.
func (w *watch) findOrigin(now unit.Instant) {
	c, origin := &w.choice, w.state.Manifest.Publisher
	partner := slices.ContainsFunc(w.state.Partners, func(p Partner) bool { return p.ID == origin })
	if partner || origin == w.s.cfg.Host.ID() || c.originAt != 0 && now.Sub(c.originAt) < lastRetry {
		return
	}
	c.originAt = now
	w.tasks.Go(func() {
		ctx, cancel := context.WithTimeout(w.ctx, lastRetry)
		defer cancel()
		if w.s.dht.FindPeer(ctx, origin) == nil {
			w.swarm.Offer(origin, ViaDHT)
		}
	})
}
