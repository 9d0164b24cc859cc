package transfer

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/unit"
)

var (
	errBanned  = errors.New("it sent wrong data")
	errDropped = errors.New("no longer needed")
	errSilent  = errors.New("it stopped answering")
)

// PeerError says why a peer could not supply a video.
type PeerError struct {
	Peer  peer.ID
	Cause error
}

func (e *PeerError) Error() string { return "peer " + e.Peer.String() + ": " + e.Cause.Error() }

func (e *PeerError) Unwrap() error { return e.Cause }

// roster drives the partners machine: it owns a swarm's links. Its methods need s.mu.
type roster struct {
	s       *Swarm
	machine *partners.Machine
	alarm   alarm

	links   []*link
	handles unit.Peer
	// hints are the addresses that links have given, which are trusted anew at each dial.
	hints   []peer.AddrInfo
	origins []partners.ID
	failure error // why the last dial led nowhere
	// searches are the actions that wait for the observers.
	searches   []partners.Action
	pagesAsked unit.BlockSet // by page number, of any link
}

func (r *roster) init(s *Swarm) {
	r.s, r.alarm = s, newAlarm()
	r.machine = partners.New(partners.Config{Self: partners.ID(s.e.self), Download: r, Private: s.e.cfg.NoShare, Contended: s.e.cfg.Contended, Seed: rand.Uint64()})
}

// handle gives the machine events, and returns the scheduler's news of the peers
// that are dialled on an introduction.
func (r *roster) handle(events ...partners.Event) []schedule.Event {
	actions := r.machine.Handle(r.s.e.now(), events...)
	trace("partners", events, actions)
	r.s.poke.Send()
	return r.perform(actions)
}

// readOrigins tells the machine who seeds the video, if that is news. A mirror
// fetches from the publisher.
func (r *roster) readOrigins(v Video) {
	e, publisher := r.s.e, v.Manifest().Publisher
	origins := []partners.ID{partners.ID(publisher)}
	if !e.isMirror(v) {
		for _, m := range v.Listing().Mirrors {
			origins = append(origins, partners.ID(m.ID))
		}
	}
	if !slices.Equal(origins, r.origins) {
		r.origins = origins
		r.handle(partners.Resolved{Duration: r.s.layout.Duration, Origins: origins})
	}
}

func (r *roster) step() {
	now := r.s.e.now()
	actions := r.machine.Step(now)
	trace[partners.Event]("partners", nil, actions)
	if pending := r.perform(actions); len(pending) > 0 {
		r.s.step(pending...)
	}
	r.alarm.reset()
	r.alarm.set(now, r.machine)
}

func (r *roster) perform(actions []partners.Action) (pending []schedule.Event) {
	for _, action := range actions {
		switch a := action.(type) {
		case partners.Dial:
			r.handles++
			l := newLink(r.s, r.handles, peer.ID(a.Peer), a.Via)
			r.links = append(r.links, l)
			r.s.e.spawn(l.run)
			if len(a.Has) > 0 {
				pending = append(pending, a.Pending(l.handle, r.linkTo(a.From).rtt))
			}
		case partners.Resume:
			pending = append(pending, a.Pending(r.linkTo(a.Peer).handle, r.s.layout))
		case partners.Drop:
			cause := errDropped
			if a.Silent {
				cause = errSilent
			}
			r.remove(r.linkTo(a.Peer), cause)
		case partners.Ping:
			l := r.linkTo(a.Peer)
			l.out.Ping = true
			l.wake.Send()
		case partners.SetPaths:
			r.linkTo(a.Peer).setPaths(a.Further)
		default:
			r.searches = append(r.searches, a)
		}
	}
	return pending
}

// closed ends a link that the machine has not dropped.
func (r *roster) closed(l *link, cause error) {
	if slices.Contains(r.links, l) {
		r.remove(l, cause)
		r.handle(partners.Closed{Peer: partners.ID(l.peer), Delivered: l.received.Load() > 0, Busy: errors.Is(cause, ErrBusy)})
	}
}

func (r *roster) remove(l *link, cause error) {
	log.Debugw("partner left", "video", r.s.id, "peer", l.peer, "cause", cause)
	l.stop(cause)
	if l.ready {
		r.s.notice(Notice{Kind: PartnerLeft, Peer: l.peer})
	}
	r.links = slices.DeleteFunc(r.links, func(other *link) bool { return other == l })
	if r.s.sched != nil {
		r.s.step(schedule.SupplierLeft{Peer: l.handle, Corrupt: errors.Is(cause, errBanned)})
	}
	// A link names its origin first, and that one's failure says the most.
	if !errors.Is(cause, errDropped) && (r.failure == nil || r.hint(l.peer) == 0) {
		r.failure = &PeerError{l.peer, cause}
	}
	r.s.broadcast()
}

func (r *roster) find(match func(*link) bool) *link {
	if i := slices.IndexFunc(r.links, match); i >= 0 {
		return r.links[i]
	}
	return nil
}

func (r *roster) linkTo(p partners.ID) *link {
	return r.find(func(l *link) bool { return l.peer == peer.ID(p) })
}

func (r *roster) linkOf(handle unit.Peer) *link {
	return r.find(func(l *link) bool { return l.handle == handle })
}

// The next five are partners.Download.

func (r *roster) Report() schedule.Report      { return r.s.sched.ReportAt(r.s.e.now()) }
func (r *roster) Connected(p partners.ID) bool { return r.s.e.cfg.Transport.Connected(peer.ID(p)) }
func (r *roster) Banned(p partners.ID) bool    { return r.s.e.Banned(peer.ID(p)) }

func (r *roster) Useful(p partners.ID) bool {
	l := r.linkTo(p)
	return l != nil && r.s.sched != nil && r.s.sched.Useful(l.handle)
}

func (r *roster) Silence(p partners.ID) time.Duration { return r.linkTo(p).stream.Load().silence() }

// Open says that the video is wanted, and dials the peers that its link names. With
// no link's peers and no manifest, it searches at once.
func (s *Swarm) Open(hints ...peer.AddrInfo) {
	s.mu.Lock()
	defer s.mu.Unlock()
	r, opened := &s.roster, partners.Opened{}
	for _, info := range slices.Backward(hints) {
		opened.Hints = slices.Insert(opened.Hints, 0, partners.ID(info.ID))
		if i := r.hint(info.ID); i >= 0 {
			if len(info.Addrs) == 0 {
				info = r.hints[i]
			}
			r.hints = slices.Delete(r.hints, i, i+1)
		}
		r.hints = slices.Insert(r.hints[:min(len(r.hints), partners.MaxLinks)], 0, info)
		s.e.cfg.Transport.Learn("", info)
	}
	r.handle(opened)
}

// hint returns p's index in r.hints, or -1.
func (r *roster) hint(p peer.ID) int {
	return slices.IndexFunc(r.hints, func(info peer.AddrInfo) bool { return info.ID == p })
}

// Hints returns the peers that links to this video have named, the latest link's first.
func (s *Swarm) Hints() []peer.AddrInfo {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.roster.hints)
}

// Tell passes events to the partners machine. The network must have learned the
// addresses of the peers in them.
func (s *Swarm) Tell(events ...partners.Event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.roster.handle(events...); s.sched == nil {
		s.broadcast()
	}
}

// Consult calls f with the partners machine, which it must not change or keep.
func (s *Swarm) Consult(f func(*partners.Machine)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f(s.roster.machine)
}

// Now returns the time on the partners machine's clock.
func (s *Swarm) Now() unit.Instant { return s.e.now() }

// Settle blocks until the manifest is known or the neighbours and every peer offered
// so far have been tried. The error then says what went wrong with the link's first peer, or else with another.
func (s *Swarm) Settle(ctx context.Context) (resolved bool, err error) {
	var failure error
	err = s.await(ctx, func() bool {
		resolved, failure = s.sched != nil, s.roster.failure
		return resolved || s.roster.machine.Settled()
	})
	switch {
	case resolved || s.stored() != nil:
		return true, nil
	case err != nil && !errors.Is(failure, ErrBusy):
		return false, err
	}
	return false, failure
}

func (s *Swarm) banned(p peer.ID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.coding.forget(p)
	s.roster.closed(s.roster.linkTo(partners.ID(p)), errBanned)
}
