package transfer

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/supply"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

const (
	// writeTime is how long a receiver may leave a write unread.
	writeTime = time.Minute
	// reachEvery is how often an origin looks at a receiver's reach, which it may learn late.
	reachEvery = 250 * time.Millisecond
	// maxRefusals bounds what waits for a receiver that asks but does not read.
	maxRefusals = 4 * exchange.MaxQueued
)

var errNotReading = errors.New("it does not read")

// session is the supplying end of a stream. Its fields below wake are guarded by u.mu.
type session struct {
	u      *supplier
	handle unit.Peer
	offer  *offer
	stop   context.CancelCauseFunc
	wake   nudge.Chan // of the first path's writer

	Receiver
	origin     bool // this node is its seed of last resort
	old        bool // it is a released node, which knows neither mirrors nor browsers
	rows       []unit.Row
	listingSeq uint64
	named      partners.Named
	reach      unit.Reach
	reachAt    time.Time
	paths      []*path

	// What the writers send next.
	out       *wire.Tell
	pong      bool
	refused   int
	news      news
	newsDelay time.Duration
	pieces    []supply.Send
}

// serve runs one receiver's stream. A nil result asks for an orderly close.
func (u *supplier) serve(st *stream, stop context.CancelCauseFunc) error {
	frames, ask := wire.NewReader(st), &wire.Ask{}
	_ = st.SetReadDeadline(time.Now().Add(handshakeTime))
	if err := st.readAsk(frames, ask); err != nil {
		return err
	}
	_ = st.SetReadDeadline(time.Time{})
	hello := ask.GetHello()
	id, err := manifest.IDFromBytes(hello.GetVideo())
	if err != nil {
		return wire.ErrMalformed
	}
	v, ok := u.e.cfg.Store.Video(id)
	switch {
	case !ok, u.e.cfg.Blocked != nil && u.e.cfg.Blocked(id):
		return st.send(wire.AppendControl(nil, &wire.Tell{Welcome: &wire.Welcome{}}), false)
	case hello.Attachment > 0:
		return u.sendAttachment(st, v, int(hello.Attachment)-1)
	case hello.Further:
		return u.serveFurther(st, frames, id, stop)
	}
	n := &session{u: u, stop: stop, wake: nudge.New(), news: newNews(), newsDelay: exchange.MinNewsDelay, listingSeq: hello.ListingSeq, Receiver: Receiver{
		AddrInfo: peer.AddrInfo{ID: st.Peer(), Addrs: wire.DecodeAddrs(hello.Addrs)},
		Shares:   hello.Shares, Uplink: unit.Rate(hello.Uplink), Since: time.Now(),
	}}
	first := &path{n: n, st: st, wake: n.wake, stop: stop, first: true}
	n.paths = []*path{first}
	swarm := u.e.Swarm(id)
	n.join(v, hello, st.Stats(), swarm)
	defer n.leave()

	var writer sync.WaitGroup
	defer writer.Wait()
	if err = n.heard(ask); err == nil {
		writer.Go(func() { stop(first.write()) })
		if n.Shares {
			u.e.cfg.Transport.Learn(n.ID, n.AddrInfo)
			if swarm != nil {
				swarm.Tell(partners.Visited{Peer: partners.ID(n.ID)})
			}
		}
	}
	for err == nil {
		if err = st.readAsk(frames, ask); err == nil {
			err = n.heard(ask)
			ask.Reset()
		}
	}
	stop(err)
	return err
}

func (n *session) leave() {
	u, o := n.u, n.offer
	u.mu.Lock()
	defer u.mu.Unlock()
	u.step(supply.Left{Peer: n.handle})
	if u.policy.Remembers(n.handle) {
		n.Addrs, _ = u.e.cfg.Transport.Contact(n.ID, n.Addrs)
		o.away[n.ID] = n
	} else {
		delete(u.sessions, n.handle)
	}
	for _, p := range n.paths[1:] {
		p.stop(errDropped)
	}
	o.sessions = slices.DeleteFunc(o.sessions, func(other *session) bool { return other == n })
	if id := o.video.Manifest().ID; len(o.sessions) == 0 && u.offers[id] == o {
		delete(u.offers, id)
	}
}

// forget ends the memory of a receiver that has left. It needs u.mu.
func (n *session) forget() {
	if delete(n.u.sessions, n.handle); n.offer.away[n.ID] == n {
		delete(n.offer.away, n.ID)
	}
}

// heard applies an Ask.
func (n *session) heard(ask *wire.Ask) error {
	u, v := n.u, n.offer.video
	layout := &v.Manifest().Layout
	seq := acceptListing(v, ask.Listing)
	added, err1 := wire.DecodeRuns(ask.Added, layout)
	dropped, err2 := wire.DecodeRuns(ask.Dropped, layout)
	cancels, err3 := wire.DecodePieces(ask.Cancel, layout)
	requests, err4 := wire.DecodeRequests(ask.Requests, layout)
	if errors.Join(err1, err2, err3, err4) != nil || len(ask.Pages) > wire.MaxPages {
		return wire.ErrMalformed
	}
	rows, missing := v.Rows(), supply.Refuse{Reason: exchange.Missing}
	requests = slices.DeleteFunc(requests, func(r exchange.Request) bool {
		if r.Recall || holds(v, rows, r.Piece) {
			return false
		}
		missing.Pieces = append(missing.Pieces, r.Piece)
		return true
	})
	u.mu.Lock()
	defer u.mu.Unlock()
	// A receiver that acknowledges what it has not been sent would grow our queue.
	if slices.ContainsFunc(n.paths, func(p *path) bool { return len(p.pages)+len(ask.Pages) > 2*wire.MaxPages }) || n.refused > maxRefusals || len(n.pieces) > supply.MaxFlight {
		return errNotReading
	}
	n.listingSeq = max(n.listingSeq, seq)
	for _, page := range ask.Pages {
		if unit.Page(page) < layout.Pages() {
			// Whichever path a block takes, its page must have gone ahead of it.
			for _, p := range n.paths {
				p.pages = append(p.pages, unit.Page(page))
			}
			n.wakePaths()
		}
	}
	if ask.Uplink > 0 {
		n.Uplink = unit.Rate(ask.Uplink)
	}
	if ask.Ping {
		n.pong = true
		n.wake.Send()
	}
	if len(missing.Pieces) > 0 {
		n.refuse(missing)
	}
	if len(requests) > 0 {
		if n.Active.IsZero() {
			v.Requested()
		}
		n.Active, n.newsDelay = time.Now(), exchange.NewsDelay(requests)
	}
	if n.origin && time.Since(n.reachAt) >= reachEvery {
		was := n.reach
		if n.readReach(); n.reach != was {
			u.step(supply.Reached{Peer: n.handle, Reach: n.reach})
		}
		n.reachAt = time.Now()
	}
	u.step(
		supply.Acked{Peer: n.handle, Count: ask.Acked},
		supply.Announced{Peer: n.handle, Added: added, Dropped: dropped},
		supply.Cancelled{Peer: n.handle, Pieces: cancels},
		supply.Requested{Peer: n.handle, Requests: requests},
	)
	return nil
}

// refuse and offerListing need u.mu.
func (n *session) refuse(r supply.Refuse) {
	refusal := &wire.Refusal{Reason: uint32(r.Reason), Pieces: wire.EncodePieces(r.Pieces)}
	if r.Reason == exchange.Elsewhere {
		refusal.Seeded = wire.EncodeRuns(slices.Values([]unit.Run{r.Seeded}))
		n.name(r.Holders, r.Seeded.Start, len(r.Pieces) == 1)
	}
	n.out.Refusals = append(n.out.Refusals, refusal)
	n.refused += len(r.Pieces)
	n.wake.Send()
}

func (n *session) offerListing(listing manifest.Listing) {
	if listing.Seq > n.listingSeq {
		n.listingSeq, n.out.Listing = listing.Seq, listing.Bytes()
		n.wake.Send()
	}
}

// takeTell needs u.mu. It returns nil if there is nothing to say.
func (n *session) takeTell() *wire.Tell {
	t := n.out
	if n.news.any() {
		t.Added, t.Dropped = n.news.take()
		if len(n.pieces) == 0 && t.Welcome == nil {
			n.newsDelay = min(2*n.newsDelay, exchange.MaxNewsDelay)
		}
	}
	if !n.pong && t.Welcome == nil && t.Rows == nil && t.Congestion == nil && t.WaitMs == 0 && !t.Release && len(t.Added)+len(t.Dropped)+len(t.Listing)+len(t.Refusals) == 0 {
		return nil
	}
	n.out, n.pong, n.refused = &wire.Tell{}, false, 0
	return t
}
