package node

import (
	"context"
	"iter"
	"strings"
	"sync"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/transfer"
)

// EventKind says what happened. Later versions may add kinds.
type EventKind string

// The kinds of event.
const (
	// EventStarted says that a player that had to wait, after an opening or a seek, has
	// enough to play. Downloads and pins neither start nor stall.
	EventStarted EventKind = "started"
	// EventStalled says that a playhead has met a part that has not arrived.
	EventStalled EventKind = "stalled"
	// EventResumed says that a stalled player has two seconds ahead of it, or all that is
	// left. One that closes its Reader first gets none.
	EventResumed EventKind = "resumed"
	// EventPartnerJoined says that the node now fetches a video from a peer.
	EventPartnerJoined EventKind = "partner_joined"
	// EventPartnerLeft says that it no longer does: the peer has gone, or is not needed.
	EventPartnerLeft EventKind = "partner_left"
	// EventReach says that the scope or advice of [Node.Reach] has changed.
	EventReach EventKind = "reach"
	// EventEvicted says that the cache gave up a video to make room. [Node.Video] says
	// whether a coded row of it is left.
	EventEvicted EventKind = "evicted"
)

// Event is something that happened on a node. Fields that its kind lacks are zero.
type Event struct {
	Kind EventKind `json:"kind"`
	Time time.Time `json:"time"`
	// Video is the id of the video, for every kind but EventReach.
	Video string `json:"video,omitempty"`
	// PeerID is the partner that joined or left.
	PeerID string `json:"peer_id,omitempty"`
	// At is the playhead of a player that started, stalled or resumed.
	At time.Duration `json:"at_ns,omitempty"`
	// Wait is how long it took to start or resume.
	Wait time.Duration `json:"wait_ns,omitempty"`
	// Scope is how far links reach now, for EventReach.
	Scope Scope `json:"scope,omitempty"`
	// Missed is how many events just before this one were dropped, unread.
	Missed int `json:"missed,omitempty"`
}

// maxEvents may wait for one subscriber.
const maxEvents = 1024

// Events returns what happens from this call on, in order, beginning with an EventReach
// for the present reach. The sequence can be ranged over once, and ends with ctx or after
// the node has closed. Each call gets every event.
//
// A slow loop never holds the node up: past 1,024 waiting events, the oldest is dropped.
func (n *Node) Events(ctx context.Context) iter.Seq[Event] {
	s := n.events.subscribe(n.Reach)
	stop := context.AfterFunc(ctx, func() { n.events.unsubscribe(s) })
	return func(yield func(Event) bool) {
		defer stop()
		defer n.events.unsubscribe(s)
		for ctx.Err() == nil {
			e, ok, ended := n.events.next(s)
			switch {
			case ok && !yield(e), !ok && ended:
				return
			case !ok:
				<-s.wake
			}
		}
	}
}

// eventHub hands events to subscribers. Its methods never wait for one, and all but
// subscribe and reviewReach may be called under any other lock.
type eventHub struct {
	// reviewing orders the reports of reach, and is taken before mu.
	reviewing sync.Mutex

	mu          sync.Mutex
	subscribers map[*subscriber]bool
	closed      bool
}

// subscriber's fields below wake are guarded by the hub's mu.
type subscriber struct {
	wake   nudge.Chan
	queue  []Event
	missed int
	// scope and advice are the reach that it was last told of.
	scope  Scope
	advice string
}

func (s *subscriber) add(e Event) {
	if len(s.queue) == maxEvents {
		s.queue = s.queue[1:]
		s.missed++
	}
	e.Time = time.Now()
	s.queue = append(s.queue, e)
	s.wake.Send()
}

func (s *subscriber) addReach(r Reach) {
	if r.Scope != s.scope || r.Advice != s.advice {
		s.scope, s.advice = r.Scope, r.Advice
		s.add(Event{Kind: EventReach, Scope: r.Scope})
	}
}

func (h *eventHub) subscribe(reach func() Reach) *subscriber {
	h.reviewing.Lock()
	defer h.reviewing.Unlock()
	s, now := &subscriber{wake: nudge.New()}, reach()
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.subscribers == nil {
		h.subscribers = map[*subscriber]bool{}
	}
	if !h.closed {
		h.subscribers[s] = true
		s.addReach(now)
	}
	return s
}

func (h *eventHub) unsubscribe(s *subscriber) {
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.subscribers, s)
	s.queue = nil
	s.wake.Send()
}

// next takes s's oldest event, if it has one. ended says that no more will be added.
func (h *eventHub) next(s *subscriber) (e Event, ok, ended bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if ok = len(s.queue) > 0; ok {
		e, s.queue = s.queue[0], s.queue[1:]
		e.Missed, s.missed = s.missed, 0
	}
	return e, ok, !h.subscribers[s]
}

func (h *eventHub) each(f func(*subscriber)) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for s := range h.subscribers {
		f(s)
	}
}

// close lets subscribers read what is waiting, and then end.
func (h *eventHub) close() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for s := range h.subscribers {
		s.wake.Send()
	}
	h.subscribers, h.closed = nil, true
}

// reviewReach tells of a change in reach. It costs nothing while nobody listens.
func (h *eventHub) reviewReach(reach func() Reach) {
	h.reviewing.Lock()
	defer h.reviewing.Unlock()
	heard := false
	if h.each(func(*subscriber) { heard = true }); heard {
		now := reach()
		h.each(func(s *subscriber) { s.addReach(now) })
	}
}

var noticeKinds = [...]EventKind{
	transfer.PlayerStarted: EventStarted, transfer.PlayerStalled: EventStalled, transfer.PlayerResumed: EventResumed,
	transfer.PartnerJoined: EventPartnerJoined, transfer.PartnerLeft: EventPartnerLeft,
}

func (h *eventHub) notice(n transfer.Notice) {
	h.tell(n.Video, Event{Kind: noticeKinds[n.Kind], PeerID: n.Peer.String(), At: n.At.Duration(), Wait: n.Wait})
}

func (h *eventHub) evicted(m *manifest.Manifest) { h.tell(m, Event{Kind: EventEvicted}) }

// tell leaves out subtitles, posters and indexes, whose ids no caller knows.
func (h *eventHub) tell(m *manifest.Manifest, e Event) {
	if family, _, _ := strings.Cut(m.ContentType, "/"); m.Owner != (manifest.ID{}) && family != "video" && family != "audio" {
		return
	}
	e.Video = m.ID.String()
	h.each(func(s *subscriber) { s.add(e) })
}
