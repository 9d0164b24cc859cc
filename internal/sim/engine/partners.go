package engine

import (
	"iter"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/unit"
)

// roster drives a viewing's partners machine, and holds its links.
type roster struct {
	v         *Viewing
	machine   *partners.Machine // nil in history, and once closed
	due       timer
	links     []*link
	searchers []func(partners.Action)
}

func (r *roster) open(v *Viewing) {
	r.v, r.due = v, timer{w: v.w, fire: r.review}
	r.machine = partners.New(partners.Config{Self: v.Node.Name, Download: download{r}, Seed: v.w.rng.Uint64()})
	origins := []partners.ID{v.Video.Origin.Name}
	r.Tell(partners.Reached{Reach: v.Node.Reach}, partners.Resolved{Duration: v.Video.Layout.Duration, Origins: origins},
		partners.Opened{Hints: origins, Prefetch: v.prefetching()})
}

// Tell passes events to the partners machine.
func (r *roster) Tell(events ...partners.Event) {
	if r.machine != nil && len(events) > 0 {
		r.act(r.machine.Handle(r.v.w.now, events...))
		r.due.arm(r.v.w.now)
	}
}

// Consult calls f with the partners machine, which it must not change or keep.
func (r *roster) Consult(f func(*partners.Machine)) { f(r.machine) }

// Status returns the partners machine's.
func (r *roster) Status() partners.Status { return r.machine.Status() }

// OnSearch registers f for the machine's lookups and questions to the neighbours.
func (r *roster) OnSearch(f func(partners.Action)) { r.searchers = append(r.searchers, f) }

// review steps the machine, once the scheduler has had the same news.
func (r *roster) review() {
	if r.machine == nil {
		return
	}
	if len(r.v.inbox) > 0 {
		r.v.step()
	}
	r.due.stop()
	r.act(r.machine.Step(r.v.w.now))
	if at, ok := r.machine.Deadline(); ok {
		r.due.arm(max(at, r.v.w.now.Add(r.v.w.batch)))
	}
}

func (r *roster) act(actions []partners.Action) {
	for _, action := range actions {
		switch a := action.(type) {
		case partners.Dial:
			r.dial(a)
		case partners.Resume:
			r.v.inbox = append(r.v.inbox, a.Pending(r.linkTo(a.Peer).handle, &r.v.Video.Layout))
			r.v.soon(r.v.w.now)
		case partners.Drop:
			r.unlink(r.linkTo(a.Peer))
		case partners.Ping: // a partner that is up is never silent
		default:
			for _, f := range r.searchers {
				r.v.w.After(0, func() { f(a) })
			}
		}
	}
}

func (r *roster) linkTo(p partners.ID) *link {
	if i := slices.IndexFunc(r.links, func(l *link) bool { return l.from.Name == p }); i >= 0 {
		return r.links[i]
	}
	return nil
}

func (r *roster) dial(d partners.Dial) {
	v, n := r.v, r.v.w.Named(d.Peer)
	l := v.w.newLink(n, v.Node)
	if l.viewing, r.links = v, append(r.links, l); n == v.Video.Origin {
		v.origin, v.hold.origin = l, l
	}
	if len(d.Has) > 0 {
		v.inbox = append(v.inbox, d.Pending(l.handle, r.linkTo(d.From).rtt()))
	}
	l.connect()
	at, fresh := v.hold.blocks.NextAbsent(v.playing()), v.hold.size == 0 && len(r.links) == 1 && !v.prefetching()
	l.toSupplier(call(func() { l.hello(v.Video, at, fresh && at == 0) }))
}

func (r *roster) unlink(l *link) {
	v := r.v
	if r.links = slices.DeleteFunc(r.links, func(other *link) bool { return other == l }); l == v.origin {
		v.origin, v.hold.origin = nil, nil
	}
	v.inbox = append(v.inbox, schedule.SupplierLeft{Peer: l.handle})
	v.soon(v.w.now)
	l.hangUp()
}

// lose ends a link that the machine has not dropped.
func (r *roster) lose(l *link) {
	r.unlink(l)
	r.Tell(partners.Closed{Peer: l.from.Name, Delivered: l.acked > 0, Busy: l.conn == nil && l.from.Up() && l.to.Reach.Meets(l.from.Reach)})
}

// download is partners.Download.
type download struct{ *roster }

func (d download) Report() schedule.Report { return d.v.Report() }
func (download) Banned(partners.ID) bool   { return false }

func (d download) Connected(p partners.ID) bool { return d.v.Node.connTo(d.v.w.Named(p)) != nil }

func (d download) Useful(p partners.ID) bool {
	l := d.linkTo(p)
	return l != nil && d.v.sched.Useful(l.handle)
}

func (d download) Silence(p partners.ID) time.Duration {
	if n := d.v.w.Named(p); n.gone {
		return d.v.w.now.Sub(n.goneAt)
	}
	return 0
}

// Partners yields the suppliers other than the origin, and whether each has
// something of interest or is still being dialled.
func (v *Viewing) Partners() iter.Seq2[*Node, bool] {
	return func(yield func(*Node, bool) bool) {
		for _, l := range slices.Clone(v.links) {
			if l != v.origin && !yield(l.from, !l.ready || v.sched.Useful(l.handle)) {
				return
			}
		}
	}
}

// Members returns the peers that it fetches from or supplies. Some may come twice.
func (v *Viewing) Members() (members []*Node) {
	for _, l := range v.links {
		if l != v.origin && l.ready {
			members = append(members, l.from)
		}
	}
	for _, l := range v.hold.receivers {
		members = append(members, l.to)
	}
	return members
}

// Offer and Drop are for the baselines, which choose partners by rules of their own.
func (v *Viewing) Offer(n *Node) { v.Tell(partners.Offered{Peer: n.Name, Needed: true}) }

// Drop ends a partnership.
func (v *Viewing) Drop(n *Node) { v.Tell(partners.Dismissed{Peer: n.Name}) }

// restrict shows the scheduler a Restricted origin only while it may be used.
func (v *Viewing) restrict() {
	next := v.hold.blocks.NextAbsent(v.playing())
	if v.origin == nil || !v.origin.ready || next >= v.Video.Layout.Blocks() {
		return
	}
	admit := !v.partnerHolds(next) && (v.admitted || !v.machine.Dialling())
	switch {
	case admit && !v.admitted:
		v.inbox = append(v.inbox, schedule.SupplierJoined{
			Peer: v.origin.handle, RTT: v.origin.rtt(), Uplink: v.Video.Origin.Uplink, Has: unit.SetOf(unit.Run{End: v.Video.Layout.Blocks()}),
		})
	case !admit && v.admitted:
		v.inbox = append(v.inbox, schedule.SupplierLeft{Peer: v.origin.handle})
	}
	v.admitted = admit
}

func (v *Viewing) partnerHolds(b unit.Block) bool {
	return slices.ContainsFunc(v.links, func(l *link) bool { return l != v.origin && l.source != nil && l.source.shared().Has(b) })
}
