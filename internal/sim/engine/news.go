package engine

import (
	"slices"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/unit"
)

// news is an announcement on its way.
type news struct {
	made, at unit.Instant
	link     unit.Peer
	run      unit.Run
	dropped  bool
}

// hear takes an announcement that a partner has just made.
func (v *Viewing) hear(l *link, run unit.Run, dropped bool) {
	if v.window == int(v.Video.Layout.Blocks()) && v.hold.blocks.HasRun(run) {
		return // it will never need them
	}
	if l.newsAt <= v.w.now {
		l.newsAt, l.newsDelay = v.w.now.Add(l.newsDelay), min(2*l.newsDelay, exchange.MaxNewsDelay)
	}
	at := max(l.newsAt.Add(l.delay), l.welcomedAt+1)
	v.news = append(v.news, news{v.w.now, at, l.handle, run, dropped})
	if !dropped && v.lacks(run) || len(v.news) > 256 {
		v.soon(at)
	}
}

// takeNews moves the announcements that have arrived to the inbox.
func (v *Viewing) takeNews() {
	w := v.w
	// The inbox points into these, so they must not move as they grow.
	events := slices.Grow(w.scratch.announced[:0], len(v.news))
	runs := slices.Grow(w.scratch.runs[:0], len(v.news))
	later := v.news[:0]
	for _, n := range v.news {
		switch {
		case n.at > w.now:
			if later = append(later, n); !n.dropped && v.lacks(n.run) {
				v.soon(n.at)
			}
		default:
			runs = append(runs, n.run)
			e := schedule.Announced{Peer: n.link, Added: runs[len(runs)-1:]}
			if n.dropped {
				e.Added, e.Dropped = nil, e.Added
			}
			events = append(events, e)
			v.inbox = append(v.inbox, &events[len(events)-1])
		}
	}
	v.news, w.scratch.announced, w.scratch.runs = later, events, runs
}

// lacks reports whether run has blocks that the scheduler might ask for now.
func (v *Viewing) lacks(run unit.Run) bool {
	at := v.read.Block
	return !v.hold.blocks.HasRun(run) && (len(v.wanted) > 0 || run.End > at && int(run.Start) < int(at)+v.window)
}
