package finder

import (
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// These are the live discovery's.
const (
	startQuiet      = 2 * time.Second
	tightQuiet      = 10 * time.Second
	idleRetry       = time.Minute
	restTime        = time.Minute
	partialGap      = 15 * time.Second
	maxCandidates   = 256
	rowHolders      = 32
	enoughSuppliers = 4
)

// sighting is the last news of a viewer.
type sighting struct {
	lips.Peer[*engine.Node]
	until unit.Instant
}

// holder is a static record that a lookup has given.
type holder struct {
	Peer *engine.Node
	*temporal.Record
}

// watch is the discovery for one viewing.
type watch struct {
	d     *DHT
	swarm *swarm
	v     *engine.Viewing
	began unit.Instant
	self  lips.Counter
	audience

	updater            temporal.Updater
	storedAt, lookedAt unit.Instant
	wanted             bool // a lookup is due
	fresh              bool // there are candidates that have not been considered

	params  lips.Params
	due     unit.Instant // of the next replacement
	replace int          // how many partners may be replaced then
	viewers []sighting
	sighted []unit.Peer // of each in viewers, which is quicker to search
	static  []holder
	offered []offer
}

// Attend implements engine.Discovery.
func (d *DHT) Attend(v *engine.Viewing) engine.Finder {
	now := d.w.Now()
	w := &watch{d: d, swarm: d.swarm(v.Video), v: v, began: now, storedAt: now, wanted: true, params: lips.Default(), replace: 1}
	w.join()
	d.w.After(startQuiet, func() {
		if !v.Closed() {
			w.Tick(false)
		}
	})
	return w
}

func (w *watch) Close() {
	w.leave()
	if w.v.Node.Up() {
		w.d.withdraw(w.swarm, w.v.Node, temporal.Playing)
	}
}

func (w *watch) Tick(jumped bool) {
	now := w.d.w.Now()
	changed := jumped || w.v.Speed() != w.self.Speed
	w.self = lips.Counter{At: now, Lifetime: now.Sub(w.began), Position: w.v.Position(), Speed: w.v.Speed()}
	if changed {
		w.due = 0
	}
	if jumped {
		w.wanted, w.replace = true, w.params.Partners/2
	}
	w.played(jumped, changed)
	age := now.Sub(w.began)
	if age < tightQuiet && w.v.Incomplete() {
		if report := w.v.Report(); report.Buffered.Duration() < 2*report.Hurry {
			return // the start is left to the transfer alone
		}
	}
	if age >= startQuiet {
		w.gossip(now)
		if w.v.Incomplete() {
			w.look(now)
			w.choose()
		}
	}
	w.publish(now)
}

func (w *watch) publish(now unit.Instant) {
	h, layout := w.v.Holding(), &w.v.Video.Layout
	if now.Sub(w.storedAt) >= partialGap && !h.Complete() {
		w.storedAt = now
		w.d.Changed(h)
	}
	at := min(w.self.Position, layout.Duration-1)
	if !h.Blocks().Has(layout.BlockOf(layout.OffsetAt(at))) {
		return
	}
	// Intervals cost more than a trial step, so they are worked out only for a record that is due.
	trial := w.updater
	if _, due := trial.Step(time.Duration(now), temporal.Position(at), w.self.Speed, 1); due {
		r, _ := w.updater.Step(time.Duration(now), temporal.Position(at), w.self.Speed, w.intervals().At(segmentOf(at)))
		w.d.put(w.swarm, w.v.Node, r)
	}
}

func (w *watch) look(now unit.Instant) {
	if !w.wanted {
		if now.Sub(w.lookedAt) < idleRetry {
			return
		}
		if partners, useful := w.partners(); len(partners) >= w.params.Partners && useful > 0 {
			return
		}
	}
	w.wanted, w.lookedAt = false, now
	w.d.lookup(w.swarm, segmentOf(w.self.Position), w.profile.Scanning(now), w.intervals(), w.found)
}

func (w *watch) found(entries []*entry) {
	if w.v.Closed() || len(entries) == 0 {
		return
	}
	now := w.d.w.Now()
	for _, e := range entries {
		if e.Kind == temporal.Playing {
			at := unit.MediaTime(e.PositionAt(w.d.now() - e.Made))
			w.sight(e.Peer, lips.Counter{At: now, Lifetime: at.Duration(), Position: at, Speed: e.Speed}, unit.Instant(e.Made+e.TTL))
			continue
		}
		h := holder{e.Peer, e.Value}
		switch i := slices.IndexFunc(w.static, func(old holder) bool { return old.Peer == h.Peer && old.Kind == h.Kind }); {
		case i >= 0:
			w.static[i] = h
		case len(w.static) == maxCandidates:
			w.static[w.d.w.Rand().IntN(maxCandidates)] = h
		default:
			w.static = append(w.static, h)
		}
		w.fresh = true
	}
	if w.v.Incomplete() {
		w.choose()
	}
}

func (w *watch) sighting(n *engine.Node) *sighting {
	if i := slices.Index(w.sighted, n.ID); i >= 0 {
		return &w.viewers[i]
	}
	return nil
}

func (w *watch) sight(n *engine.Node, c lips.Counter, until unit.Instant) {
	s := sighting{lips.Peer[*engine.Node]{ID: n, Counter: c}, until}
	switch old := w.sighting(n); {
	case n == w.v.Node:
	case old != nil:
		old.Counter, old.until = c, max(old.until, until)
	case len(w.viewers) == maxCandidates:
		i := w.d.w.Rand().IntN(maxCandidates)
		w.viewers[i], w.sighted[i], w.fresh = s, n.ID, true
	default:
		w.viewers, w.sighted, w.fresh = append(w.viewers, s), append(w.sighted, n.ID), true
	}
}
