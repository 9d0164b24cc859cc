package finder

import (
	"time"

	"github.com/tdht-project/tdht/internal/policy/audience"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// VMesh is Temporal-DHT's baseline. A peer shares only a few segments, drawn by
// popularity, and looks up the holders of each segment before it plays it. It
// serves one video, in a world whose scheme is KeptOnly.
//
// It is given the true popularity, and records that are never stale or refused.
type VMesh struct {
	Traffic
	w          *engine.World
	popularity []float64
	size       int
	holders    [][]*engine.Viewing // by segment
}

// parents is how many holders of a segment are dialled.
const parents = 4

// NewVMesh returns discovery whose peers store size segments each.
func NewVMesh(w *engine.World, popularity []float64, size int) *VMesh {
	return &VMesh{w: w, popularity: popularity, size: size, holders: make([][]*engine.Viewing, len(popularity))}
}

type meshed struct {
	*VMesh
	v *engine.Viewing
	// pending are the segments to store that have yet to come. asked says that the
	// first has been looked up, and kept that it is being fetched.
	pending     []temporal.Segment
	asked, kept bool
	// next is the first segment ahead that has not been looked up.
	next   temporal.Segment
	linked bool // the last lookup left content links to follow
}

// Attend implements engine.Discovery.
func (d *VMesh) Attend(v *engine.Viewing) engine.Finder {
	pending := temporal.StaticBuffer(d.popularity, d.size, d.w.Rand())
	d.w.Rand().Shuffle(len(pending), func(i, j int) { pending[i], pending[j] = pending[j], pending[i] })
	return &meshed{VMesh: d, v: v, pending: pending}
}

// Changed implements engine.Discovery. Records are published as segments complete.
func (d *VMesh) Changed(*engine.Holding) {}

func (m *meshed) Close() {}

func (m *meshed) Tick(jumped bool) {
	layout := &m.v.Video.Layout
	at := m.v.Position()
	if jumped || !m.linked {
		m.next, m.linked = audience.SegmentOf(at), false
	}
	if m.next <= m.reach(at) {
		for n, useful := range m.v.Partners() {
			if !useful && !m.holdsAhead(n) {
				m.v.Drop(n)
			}
		}
	}
	for ; m.next <= m.reach(at); m.next++ {
		m.lookup(m.next, m.linked)
		m.linked = true
	}

	// The stored segments are fetched one at a time, when the player is not waiting.
	if m.kept && m.v.Holding().Blocks().HasRun(audience.BlocksOf(layout, m.pending[0])) {
		m.publish(m.w, true)
		m.holders[m.pending[0]] = append(m.holders[m.pending[0]], m.v)
		m.pending, m.asked, m.kept = m.pending[1:], false, false
	}
	if len(m.pending) > 0 && !m.asked && !m.v.Report().Buffering {
		c := m.pending[0]
		m.asked = true
		m.lookup(c, false)
		// The holders get the time to answer, so that the origin is not asked first.
		m.w.After(time.Duration(2*hops(m.w)+3)*m.w.RTT(), func() {
			if !m.v.Closed() {
				m.kept = true
				m.v.Keep([]unit.Run{audience.BlocksOf(layout, c)})
			}
		})
	}
}

// reach returns the last segment to look up: the one after the fetching window.
func (m *meshed) reach(at unit.MediaTime) temporal.Segment {
	end := at + m.v.Video.Layout.BlockTime(unit.Block(m.v.Window()))
	return min(audience.SegmentOf(end)+1, temporal.Segment(len(m.holders)-1))
}

func (m *meshed) holdsAhead(n *engine.Node) bool {
	h := n.Holding(m.v.Video)
	for c := audience.SegmentOf(m.v.Position()); h != nil && c < m.next; c++ {
		if run := audience.BlocksOf(&m.v.Video.Layout, c); h.Shares(run) && !m.v.Holding().Blocks().HasRun(run) {
			return true
		}
	}
	return false
}

func (m *meshed) lookup(c temporal.Segment, byLink bool) {
	n := hops(m.w)
	if byLink {
		n = 1
	}
	m.Lookups++
	m.Keys++
	m.w.After(m.query(m.w, n), func() {
		for found := 0; found < parents && len(m.holders[c]) > 0 && !m.v.Closed(); {
			list := m.holders[c]
			i := m.w.Rand().IntN(len(list))
			if list[i].Closed() {
				list[i] = list[len(list)-1]
				m.holders[c] = list[:len(list)-1]
				continue
			}
			m.v.Offer(list[i].Node)
			found++
		}
	})
}
