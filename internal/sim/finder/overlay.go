package finder

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/evict"
	"github.com/tdht-project/tdht/internal/policy/index"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/prefetch"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// The live overlay first looks over a swarm after meetAfter.
	meetAfter = 1500 * time.Millisecond
	meetEvery = 5 * time.Second
)

// Overlay is the neighbours that outlast a swarm, the search through them, and
// the prefetching of related videos.
type Overlay struct {
	// Followed counts the starts of videos that came after another, and Hits those
	// that found their prefix. Prefetched is the size of all prefixes.
	Followed, Hits int
	Prefetched     unit.Bytes
	// Searches counts the searches for a video to watch, and Found those that gave a holder.
	Searches, Found int

	w       *engine.World
	related func(*engine.Video) []*engine.Video
	quota   int
	members map[*engine.Node]*member
	videos  map[*engine.Video]*listed
}

type member struct {
	node    *engine.Node
	table   index.Table
	filter  index.Filter
	ledger  prefetch.Ledger[*engine.Video]
	watched bool
}

type listed struct {
	key index.Key
	// recent viewers stand for the swarm in history, where there are no partners.
	recent []*engine.Node
}

// NewOverlay returns an overlay whose viewers prefetch quota starts in each viewing.
func NewOverlay(w *engine.World, related func(*engine.Video) []*engine.Video, quota int) *Overlay {
	return &Overlay{w: w, related: related, quota: quota, members: map[*engine.Node]*member{}, videos: map[*engine.Video]*listed{}}
}

func (o *Overlay) listed(v *engine.Video) *listed {
	if o.videos[v] == nil {
		o.videos[v] = &listed{key: index.KeyOf(binary.BigEndian.AppendUint32(nil, uint32(v.ID)))}
	}
	return o.videos[v]
}

func (o *Overlay) member(id unit.Peer) *member { return o.members[o.w.Node(id)] }

// Leave takes a peer out of its neighbours' tables.
func (o *Overlay) Leave(n *engine.Node) {
	if m := o.members[n]; m != nil {
		o.part(m, m.table.Peers())
		delete(o.members, n)
	}
}

func (o *Overlay) part(m *member, from []unit.Peer) {
	for _, id := range from {
		o.member(id).table.Remove(m.node.ID)
	}
}

// visit is the overlay's work during one viewing.
type visit struct {
	*Overlay
	m        *member
	v, job   *engine.Viewing
	round    *prefetch.Round[*engine.Video]
	meetings int
	spare    bool
	searched bool
	complete bool // as the neighbours were last told
}

// Watch is Node.Watch for a peer that is part of the overlay.
func (o *Overlay) Watch(n *engine.Node, video *engine.Video, plan engine.Plan) *engine.Viewing {
	m := o.members[n]
	if m == nil {
		m = &member{node: n}
		o.members[n] = m
	}
	held := n.Holding(video)
	if held == nil {
		m.ledger.Dropped(video)
	}
	if hit := m.ledger.Started(video, held == nil); m.watched && !o.w.History() {
		if o.Followed++; hit {
			o.Hits++
		}
	}
	m.watched = true
	t := &visit{Overlay: o, m: m, v: n.Watch(video, plan), round: prefetch.NewRound[*engine.Video](o.quota)}
	t.round.SetRelated(o.related(video))
	t.v.OnSearch(t.searcher(t.v))
	o.w.After(meetAfter, t.tend)
	return t.v
}

func (t *visit) tend() {
	if t.v.Closed() {
		if t.job != nil {
			t.job.Close()
		}
		return
	}
	t.meetings++
	if complete := t.v.Holding().Complete(); t.meetings == 1 || complete != t.complete {
		t.complete = complete
		t.advertise()
	}
	if t.meetings <= 3 {
		t.meet()
	}
	if t.prefetch() || !t.complete {
		t.w.After(meetEvery, t.tend)
	}
}

// advertise gives the neighbours a new filter.
func (t *visit) advertise() {
	var held []index.Holding
	for _, h := range t.m.node.Holdings() {
		held = append(held, index.Holding{Key: t.listed(h.Video).key, Whole: h.Complete()})
	}
	t.m.filter = index.NewFilter(held)
	for _, id := range t.m.table.Peers() {
		t.member(id).table.SetFilter(t.m.node.ID, t.m.filter)
	}
}

// meet chooses neighbours among the swarm.
func (t *visit) meet() {
	m, l, now := t.m, t.listed(t.v.Video), t.w.Now()
	swarm := t.v.Members()
	if t.v.Replayed() {
		swarm, l.recent = l.recent, append(l.recent[max(0, len(l.recent)-7):], m.node)
	}
	var candidates []unit.Peer
	for _, i := range t.w.Rand().Perm(len(swarm)) {
		if n := swarm[i]; n != m.node && t.members[n] != nil {
			candidates = append(candidates, n.ID)
		}
	}
	add, drop := m.table.Choose(now, l.key, candidates)
	t.part(m, drop)
	for _, id := range add {
		other := t.member(id)
		ok, dropped := other.table.Admit(now, m.node.ID)
		if t.part(other, dropped); !ok {
			m.table.Remove(id)
			continue
		}
		m.table.SetFilter(id, other.filter)
		other.table.SetFilter(m.node.ID, m.filter)
	}
}

// searcher answers v's questions to the neighbours. The visit's own first one is counted.
func (t *visit) searcher(v *engine.Viewing) func(partners.Action) {
	return func(a partners.Action) {
		if _, ok := a.(partners.AskNeighbours); !ok || v.Closed() {
			return
		}
		if found := t.search(v); v == t.v && !t.searched {
			if t.searched, t.Searches = true, t.Searches+1; found {
				t.Found++
			}
		}
	}
}

// search offers v the holders within two hops, and reports whether there are any.
func (t *visit) search(v *engine.Viewing) bool {
	key, now := t.listed(v.Video).key, t.w.Now()
	offer := func(id unit.Peer) { v.Tell(partners.Offered{Peer: t.w.Node(id).Name, Via: partners.ViaNeighbour}) }
	s := t.m.table.Search(now, key)
	seen := []unit.Peer{t.m.node.ID}
	for _, h := range s.Near {
		seen = append(seen, h.Peer)
		offer(h.Peer)
	}
	near := len(seen)
	for _, id := range s.Ask {
		holders, _ := t.member(id).table.Answer(now, t.m.node.ID, key)
		for _, h := range holders {
			if !slices.Contains(seen, h.Peer) && s.Take(h.Whole) {
				seen = append(seen, h.Peer)
			}
		}
	}
	t.w.After(t.w.RTT(), func() {
		for _, id := range seen[near:] {
			offer(id)
		}
		v.Tell(partners.NeighboursAnswered{})
	})
	return len(seen) > 1
}

// prefetch starts on the next prefix if the link has room, and reports whether
// any is still to be fetched.
func (t *visit) prefetch() bool {
	n, report := t.m.node, t.v.Report()
	if t.spare = prefetch.Spare(t.spare, report.Safe, report.Buffered); t.job != nil && (!t.spare || t.job.Closed()) {
		t.job.Close()
		t.job = nil
	}
	if t.job != nil {
		return true
	}
	video, ok := t.round.Next(t.w.Now(), t.v.Video.Layout.Size, func(v *engine.Video) bool {
		h := n.Holding(v)
		return h != nil && (!h.Prefix() || h.Blocks().HasRun(v.Layout.Span(0, prefetch.Length)))
	})
	if !ok || !t.spare {
		return ok
	}
	runs, size := prefetch.Prefix(&video.Layout, n.Cache/evict.PrefixShare)
	if len(runs) == 0 {
		return false
	}
	t.job = n.Watch(video, engine.Plan{Prefix: runs[0], Ended: func(job *engine.Viewing) {
		job.Close()
		t.round.Fetched(video, size)
		if t.m.ledger.Fetched(video, size, true); !job.Replayed() {
			t.Prefetched += size
		}
		if t.job = nil; !t.v.Closed() && !t.prefetch() {
			t.advertise()
		}
	}})
	t.job.OnSearch(t.searcher(t.job))
	return true
}
