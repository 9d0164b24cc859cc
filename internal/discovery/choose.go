package discovery

import (
	"context"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// supplied reports whether a viewer, and not only the origin, is of use.
func (w *watch) supplied() bool {
	return slices.ContainsFunc(w.state.Partners, func(p Partner) bool { return p.Useful && !p.Origin && !p.Rows })
}

// round is one choice of partners.
type round struct {
	*watch
	now    unit.Instant
	origin peer.ID // empty while the manifest is unknown
	linked map[peer.ID]bool
}

// choose offers viewers by LIPS, then peers that store the position, then
// holders of rows, and the origin last.
func (w *watch) choose(now unit.Instant) {
	c, st := &w.choice, &w.state
	r := round{watch: w, now: now, linked: map[peer.ID]bool{w.s.cfg.Host.ID(): true}}
	if st.Manifest != nil {
		r.origin = st.Manifest.Publisher
	}
	for _, p := range st.Partners {
		r.linked[p.ID] = true
	}
	replace := 0
	if now >= c.due {
		replace, c.due, c.replace = c.replace, now.Add(c.params.Period), 1
	}

	room, ringsRanOut := r.offerViewers(replace)
	// Partners that cannot supply us take up no room in a swarm that needs some that can.
	if st.Starved {
		room = 2*c.params.Partners - r.dialling(c.stored)
	} else if replace > 0 && !w.supplied() {
		room = max(room, 1)
	}
	room -= r.offerStored(room)
	if st.Starved || r.fewSuppliers() {
		r.offerRows()
	}
	// The rings have not run out while a lookup may yet fill them.
	ringsRanOut = ringsRanOut && now.Sub(w.search.last) >= dialTime
	if (st.Starved || ringsRanOut && room > 0) && r.free(r.origin) && len(w.s.cfg.Host.Peerstore().Addrs(r.origin)) > 0 {
		r.offer(r.origin, ViaOrigin)
	}
}

// fewSuppliers reports whether holders of rows are worth dialling: one or two
// whole holders are often too slow, and the origin would have to make up for them.
func (r round) fewSuppliers() bool {
	const enough = 4
	useful := 0
	for _, p := range r.state.Partners {
		if p.Useful && !p.Rows && p.ID != r.origin {
			useful++
		}
	}
	return useful < enough
}

// free reports whether p may be offered.
func (r round) free(p peer.ID) bool {
	rest := restTime
	if r.state.Starved {
		rest = starvedRest
	}
	at, offered := r.choice.offered[p]
	return p != "" && !r.linked[p] && (!offered || r.now.Sub(at) >= rest)
}

func (r round) offer(p peer.ID, via string) {
	r.choice.offered[p] = r.now
	r.swarm.Offer(p, via)
}

// fresh reports whether p was offered too lately to be judged.
func (r round) fresh(p peer.ID) bool {
	at, ok := r.choice.offered[p]
	return ok && r.now.Sub(at) < dialTime
}

// dialling counts those of list that have been offered and have yet to answer.
func (r round) dialling(list map[peer.ID]holding) (n int) {
	for p := range list {
		if !r.linked[p] && r.fresh(p) {
			n++
		}
	}
	return n
}

// offerViewers fills the free places by LIPS, and replaces that many of the
// worst partners. It returns how many places are still free.
func (r round) offerViewers(replace int) (room int, ringsRanOut bool) {
	params := r.choice.params
	partners, candidates, via := r.rivals()
	if !r.state.Playing {
		return params.Partners - len(partners), true
	}
	for turn := 0; turn < replace || turn == 0 && len(partners) < params.Partners; turn++ {
		d := lips.Update(params, r.now, r.self, partners, candidates, r.rng)
		for _, p := range d.Drop {
			r.choice.offered[p] = r.now.Add(-dialTime)
			r.swarm.Drop(p)
		}
		gone := func(p lips.Peer[peer.ID]) bool { return slices.Contains(d.Drop, p.ID) || slices.Contains(d.Add, p.ID) }
		partners, candidates = slices.DeleteFunc(partners, gone), slices.DeleteFunc(candidates, gone)
		for _, p := range d.Add {
			r.offer(p, via[p])
			partners = append(partners, lips.Peer[peer.ID]{ID: p, Useful: true})
		}
		ringsRanOut = d.Origin
	}
	return params.Partners - len(partners), ringsRanOut
}

// rivals returns the partners and candidates for LIPS, and where each candidate
// was found. A peer that is being dialled counts as a partner.
func (r round) rivals() (partners, candidates []lips.Peer[peer.ID], via map[peer.ID]string) {
	c := &r.choice
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, p := range r.state.Partners {
		s, seen := c.viewers[p.ID]
		if !seen {
			s.Counter = lips.Counter{At: r.now, Position: math.MaxInt64 / 2} // not playing, so farther than any who is
		}
		if !p.Origin && !p.Rows {
			partners = append(partners, lips.Peer[peer.ID]{ID: p.ID, Counter: s.Counter, Useful: p.Useful || r.fresh(p.ID)})
		}
	}
	for p := range c.offered {
		if _, rows := c.coded[p]; !rows && !r.linked[p] && p != r.origin && r.fresh(p) {
			partners = append(partners, lips.Peer[peer.ID]{ID: p, Useful: true})
		}
	}
	via = map[peer.ID]string{}
	for p, s := range c.viewers {
		if p != r.origin && r.free(p) {
			candidates, via[p] = append(candidates, lips.Peer[peer.ID]{ID: p, Counter: s.Counter}), s.via
		}
	}
	return partners, candidates, via
}

func (r round) offerStored(room int) (offered int) {
	st := &r.state
	for p, record := range r.shuffled(r.choice.stored) {
		holds := !st.Playing || st.Starved || temporal.DefaultScheme().Holds(&record, 0, segmentOf(st.Position))
		if offered < room && p != r.origin && r.free(p) && holds {
			r.offer(p, ViaDHT)
			offered++
		}
	}
	return offered
}

func (r round) offerRows() {
	room := rowHolders - r.dialling(r.choice.coded)
	for _, p := range r.state.Partners {
		if p.Rows && !r.state.Starved {
			room--
		}
	}
	for p := range r.shuffled(r.choice.coded) {
		if room > 0 && r.free(p) {
			r.offer(p, ViaDHT)
			room--
		}
	}
}

func (r round) shuffled(list map[peer.ID]holding) iter.Seq2[peer.ID, temporal.Record] {
	return func(yield func(peer.ID, temporal.Record) bool) {
		ids := slices.Collect(maps.Keys(list))
		for _, i := range r.rng.Perm(len(ids)) {
			if !yield(ids[i], list[ids[i]].Record) {
				return
			}
		}
	}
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
