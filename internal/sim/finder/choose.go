package finder

import (
	"slices"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

type offer struct {
	to unit.Peer
	at unit.Instant
}

// choose offers viewers by LIPS, then peers that store the position, then holders of rows.
func (w *watch) choose() {
	now, rounds := w.d.w.Now(), 0
	if now >= w.due {
		rounds, w.due, w.replace = w.replace, now.Add(w.params.Period), 1
	} else if !w.fresh {
		return
	}
	w.fresh = false
	w.offered = slices.DeleteFunc(w.offered, func(o offer) bool { return now.Sub(o.at) >= restTime })
	partners, useful := w.partners()
	room := w.params.Partners - len(partners)
	if room > 0 || rounds > 0 && slices.ContainsFunc(partners, func(p lips.Peer[*engine.Node]) bool { return !p.Useful }) {
		room = w.chooseViewers(partners, max(rounds, 1))
	}
	if rounds > 0 && useful == 0 {
		room = max(room, 1)
	}
	if room <= 0 && useful >= enoughSuppliers {
		return
	}
	w.d.w.Rand().Shuffle(len(w.static), func(i, j int) { w.static[i], w.static[j] = w.static[j], w.static[i] })
	for i := range w.static {
		if e := &w.static[i]; room > 0 && e.Kind == temporal.Stored && w.d.scheme.Holds(e.Record, 0, segmentOf(w.self.Position)) && w.free(e.Peer) {
			w.offer(e.Peer)
			room--
		}
	}
	if useful < enoughSuppliers {
		w.chooseRows()
	}
}

// partners returns those with originals, and how many of them are of use. The
// list is valid until the next call for any viewing.
func (w *watch) partners() (partners []lips.Peer[*engine.Node], useful int) {
	partners = w.d.partners[:0]
	for p := range w.v.Partners() {
		if !p.Rows {
			if partners = append(partners, lips.Peer[*engine.Node]{ID: p.Node, Useful: p.Useful}); p.Useful {
				useful++
			}
		}
	}
	w.d.partners = partners
	return partners, useful
}

func (w *watch) free(n *engine.Node) bool {
	return !w.v.Linked(n) && !slices.ContainsFunc(w.offered, func(o offer) bool { return o.to == n.ID })
}

func (w *watch) offer(n *engine.Node) {
	w.offered = append(w.offered, offer{n.ID, w.d.w.Now()})
	w.v.Offer(n)
}

// candidates forgets stale viewers, and returns those that are neither partners nor
// offered lately. The list is valid until the next call for any viewing.
func (w *watch) candidates(partners []lips.Peer[*engine.Node]) []lips.Peer[*engine.Node] {
	now, taken := w.d.w.Now(), &w.d.taken
	taken.ClearAll()
	for _, o := range w.offered {
		taken.Set(uint(o.to))
	}
	for _, p := range partners {
		taken.Set(uint(p.ID.ID))
	}
	free, kept := w.d.candidates[:0], 0
	for i, id := range w.sighted {
		if s := &w.viewers[i]; s.until > now {
			if !taken.Test(uint(id)) {
				free = append(free, s.Peer)
			}
			if kept < i {
				w.viewers[kept], w.sighted[kept] = *s, id
			}
			kept++
		}
	}
	w.viewers, w.sighted, w.d.candidates = w.viewers[:kept], w.sighted[:kept], free
	return free
}

// chooseViewers runs LIPS, and returns the room that is left.
func (w *watch) chooseViewers(partners []lips.Peer[*engine.Node], rounds int) int {
	now := w.d.w.Now()
	candidates := w.candidates(partners)
	for i := range partners {
		partners[i].Counter = lips.Counter{At: now, Position: 1 << 62} // not playing, so farther than any who is
		if s := w.sighting(partners[i].ID); s != nil {
			partners[i].Counter = s.Counter
		}
	}
	for range rounds {
		d := lips.Update(w.params, now, w.self, partners, candidates, w.d.w.Rand())
		if len(d.Add) == 0 {
			break
		}
		gone := func(p lips.Peer[*engine.Node]) bool {
			return slices.Contains(d.Drop, p.ID) || slices.Contains(d.Add, p.ID)
		}
		partners, candidates = slices.DeleteFunc(partners, gone), slices.DeleteFunc(candidates, gone)
		for _, n := range d.Drop {
			w.offered = append(w.offered, offer{n.ID, now})
			w.v.Drop(n)
		}
		for _, n := range d.Add {
			w.offer(n)
			partners = append(partners, lips.Peer[*engine.Node]{ID: n, Useful: true})
		}
	}
	return w.params.Partners - len(partners)
}

// chooseRows passes over a holder whose rows are all on offer already. That
// never happens to coded rows, and spares the baseline without coding.
func (w *watch) chooseRows() {
	var rows []uint16
	room := rowHolders
	for _, linked := range []bool{true, false} {
		for i := range w.static {
			e := &w.static[i]
			if e.Kind != temporal.Coded || w.v.Linked(e.Peer) != linked {
				continue
			}
			if !linked {
				if room <= 0 || !w.free(e.Peer) || !slices.ContainsFunc(e.Rows, func(r uint16) bool { return !slices.Contains(rows, r) }) {
					continue
				}
				w.offer(e.Peer)
			}
			rows, room = append(rows, e.Rows...), room-1
		}
	}
}
