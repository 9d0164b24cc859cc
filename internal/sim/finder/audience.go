package finder

import (
	"time"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/policy/popularity"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// These are the live gossip's.
const (
	floorShare     = 0.05
	staticSegments = 4
	staticAfter    = time.Minute
)

// audience is a viewer's part in gossip. An announcement reaches every member at
// its next turn, and none is lost.
type audience struct {
	seat     int // in swarm.members, or -1
	heard    int // of swarm.said
	next     unit.Instant
	segments int
	drawn    bool
	pace     lips.Pace
	profile  *popularity.Profile
	averager *popularity.Averager[*watch]
}

func (w *watch) join() {
	s := w.swarm
	w.seat, w.heard, w.segments = len(s.members), s.said, segmentCount(&w.v.Video.Layout)
	w.next = w.began.Add(startQuiet + popularity.Period/2)
	w.profile = popularity.NewProfile(w.segments)
	w.averager = popularity.NewAverager[*watch](w.profile)
	s.members = append(s.members, w)
}

func (w *watch) leave() {
	s := w.swarm
	last := s.members[len(s.members)-1]
	s.members[w.seat], last.seat = last, w.seat
	s.members, w.seat = s.members[:len(s.members)-1], -1
	w.averager, w.viewers, w.sighted, w.static = nil, nil, nil, nil
}

func (w *watch) played(jumped, changed bool) {
	w.profile.Play(segmentOf(w.self.Position))
	if jumped {
		w.profile.Jump(w.self.At)
	}
	if changed {
		w.pace.Changed()
	}
}

func (w *watch) gossip(now unit.Instant) {
	if now < w.next {
		return
	}
	w.next = max(w.next.Add(popularity.Period), now)
	s, rng := w.swarm, w.d.w.Rand()
	for ; w.heard < s.said; w.heard++ {
		if a := s.heard[w.heard%len(s.heard)]; a.ID != w.v.Node {
			if w.pace.Heard(); s.said-w.heard <= len(s.heard) {
				w.sight(a.ID, a.Counter, w.forgetAt(now))
			}
		}
	}
	if len(s.members) == 1 {
		return
	}
	if w.pace.Due(now, len(w.viewers)+1, rng) {
		s.heard[s.said%len(s.heard)].Peer = lips.Peer[*engine.Node]{ID: w.v.Node, Counter: w.self}
		s.said++
	}
	w.average(now)
	if !w.drawn && now.Sub(w.began) >= staticAfter && !w.profile.Scanning(now) && w.v.Window() == int(w.v.Video.Layout.Blocks()) {
		w.drawStatic()
	}
}

func (w *watch) forgetAt(now unit.Instant) unit.Instant {
	return now.Add(3 * w.pace.Interval(len(w.viewers)+1))
}

// average does one exchange. Any member may be a neighbour in the topic's mesh.
func (w *watch) average(now unit.Instant) {
	members := w.swarm.members
	stranger := members[(w.seat+1+w.d.w.Rand().IntN(len(members)-1))%len(members)]
	other, ok := w.averager.Next(now, []*watch{stranger})
	if !ok {
		return
	}
	if other.seat < 0 {
		w.averager.Leave(other)
		return
	}
	other.sight(w.v.Node, w.self, other.forgetAt(now))
	w.sight(other.v.Node, other.self, w.forgetAt(now))
	answer, err := other.averager.Answer(now, w, w.averager.Offer(other))
	if err != nil || w.averager.Settle(now, other, answer) != nil {
		w.averager.Leave(other)
	}
}

// shares returns the popularity of each segment, or nil to a viewer that is alone.
func (w *watch) shares() []float64 {
	if w.averager.Neighbours() == 0 {
		return nil
	}
	shares := w.averager.Estimate().Segments(w.segments)
	for i := range shares {
		shares[i] += floorShare
	}
	return shares
}

func (w *watch) intervals() temporal.Intervals {
	return w.d.scheme.Intervals(w.d.rule, temporal.DefaultInterval, w.shares())
}

// drawStatic fills the static buffer from what partners store.
func (w *watch) drawStatic() {
	shares, layout := w.shares(), &w.v.Video.Layout
	if shares == nil || w.v.Holding().Complete() {
		return
	}
	offered := make([]float64, len(shares))
	for _, e := range w.static {
		for _, run := range e.Segments {
			if w.v.Linked(e.Peer) {
				copy(offered[run.Start:run.End], shares[run.Start:])
			}
		}
	}
	var runs []unit.Run
	for _, c := range temporal.StaticBuffer(offered, staticSegments, w.d.w.Rand()) {
		if offered[c] > 0 {
			runs = append(runs, blocksOf(layout, c))
		}
	}
	if w.drawn = len(runs) > 0; w.drawn {
		w.v.Keep(runs)
	}
}
