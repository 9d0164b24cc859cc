package transfer

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

// read handles a supplier's frames until the stream ends.
func (l *link) read(st *stream) error {
	frames, began := wire.NewReader(st), time.Now()
	var tell wire.Tell
	if err := frames.Control(&tell); err != nil {
		log.Debugw("no welcome", "peer", l.peer, "cause", err)
		if errors.Is(err, ErrBusy) {
			return ErrBusy
		}
		return ErrUnreachable
	}
	_ = st.SetReadDeadline(time.Time{})
	rtt := st.Stats().RTT
	if rtt == 0 {
		rtt = time.Since(began)
	}
	v, err := l.identify(&tell)
	if err == nil {
		err = l.heard(v, &tell, rtt)
	}
	if err == nil {
		return l.readFrames(v, frames)
	}
	return l.blame(err)
}

func (l *link) readFrames(v Video, frames *wire.Reader) (err error) {
	for more := false; err == nil; {
		var f wire.Frame
		if f, err = frames.Next(); err == nil {
			err = l.apply(v, f, more)
			more = f.Kind == wire.KindMore
		}
	}
	return l.blame(err)
}

// blame bans the supplier if err says that it has sent wrong data.
func (l *link) blame(err error) error {
	if errors.Is(err, store.ErrBadData) {
		l.s.e.ban(l.peer, err)
		return errBanned
	}
	return err
}

// apply takes a frame. more says that it is a piece, and not the last of its burst.
func (l *link) apply(v Video, f wire.Frame, more bool) error {
	layout := &v.Manifest().Layout
	switch f.Kind {
	case wire.KindControl:
		var tell wire.Tell
		if err := f.Control(&tell); err != nil || tell.Welcome != nil {
			return wire.ErrMalformed
		}
		return l.heard(v, &tell, 0)
	case wire.KindPage:
		page, raw, err := f.Page(layout)
		if err != nil {
			return err
		}
		err = v.PutPage(page, raw)
		l.s.mu.Lock()
		l.pagesAsked.Remove(unit.Block(page))
		l.s.mu.Unlock()
		return err
	case wire.KindPiece:
		piece, data, err := f.Piece(layout)
		if err != nil {
			return err
		}
		return l.gotPiece(v, piece, data, more)
	}
	return nil // a kind from a later version
}

// identify returns the video, and stores its manifest if it is new.
func (l *link) identify(tell *wire.Tell) (Video, error) {
	if !tell.GetWelcome().GetHolds() {
		return nil, ErrNotHeld
	}
	if v := l.s.stored(); v != nil {
		return v, nil
	}
	if manifest.IDOf(tell.Welcome.Manifest) != l.s.id {
		return nil, fmt.Errorf("the manifest: %w", store.ErrBadData)
	}
	m, err := manifest.Decode(tell.Welcome.Manifest)
	if err != nil {
		return nil, err
	}
	listing, err := m.DecodeListing(tell.Listing)
	if err != nil {
		return nil, err
	}
	if err := l.ctx.Err(); err != nil {
		return nil, err
	}
	return l.s.e.cfg.Store.Add(m, listing)
}

// acceptListing keeps a listing that a peer has sent, if it is signed and newer.
func acceptListing(v Video, raw []byte) (seq uint64) {
	if len(raw) == 0 {
		return 0
	}
	if current := v.Listing(); slices.Equal(raw, current.Bytes()) {
		return current.Seq
	}
	listing, err := v.Manifest().DecodeListing(raw)
	if err == nil {
		_, err = v.SetListing(listing)
	}
	if err != nil {
		log.Debugw("ignored a listing", "video", v.Manifest().ID, "cause", err)
	}
	return listing.Seq
}

// heard applies a Tell. rtt comes with the first.
func (l *link) heard(v Video, tell *wire.Tell, rtt time.Duration) error {
	s, layout := l.s, &v.Manifest().Layout
	seq := acceptListing(v, tell.Listing)
	added, err1 := wire.DecodeRuns(tell.Added, layout)
	dropped, err2 := wire.DecodeRuns(tell.Dropped, layout)
	seeded, err3 := wire.DecodeRuns(tell.GetWelcome().GetSeeded(), layout)
	rows, err4 := wire.DecodeRows(tell.Rows)
	if errors.Join(err1, err2, err3, err4) != nil || len(tell.Peers) > wire.MaxPeers {
		return wire.ErrMalformed
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := l.ctx.Err(); err != nil {
		return err
	}
	if s.resolve(v); tell.Welcome != nil {
		s.roster.readOrigins(v) // its listing may be newer
	}
	refusals, err := l.refusals(tell)
	if err != nil {
		return err
	}
	l.listingSeq = max(l.listingSeq, seq)
	var events []schedule.Event
	var told []partners.Event
	if tell.Welcome != nil || len(tell.Peers) > 0 {
		_, reach := s.e.cfg.Transport.Contact(s.e.self, nil)
		told = append(told, partners.Reached{Reach: reach})
	}
	answered := partners.Answered{Peer: partners.ID(l.peer), Rows: len(rows) > 0, Relayed: l.stream.Load().Stats().Relayed}
	if w := tell.Welcome; w != nil {
		has := unit.SetOf(added...)
		answered.Partial = !has.HasRun(unit.Run{End: layout.Blocks()}) || !w.Origin && l.peer != v.Manifest().Publisher
		l.rows = rows
		s.roster.handle(append(told, answered)...)
		told = nil
		l.welcomed(v, w, rtt)
		events = append(events, schedule.SupplierJoined{
			Peer: l.handle, Origin: l.origin, Generous: w.Generous, RTT: rtt, Uplink: unit.Rate(w.Uplink),
			Has: has, Rows: slices.Clone(rows), Seeded: unit.SetOf(seeded...),
			Sending: unit.Run{End: unit.Block(min(w.Sending, unit.PageBlocks))},
		})
	} else if events = append(events, schedule.Announced{Peer: l.handle, Added: added, Dropped: dropped}); tell.Rows != nil {
		events = append(events, schedule.RowsAnnounced{Peer: l.handle, Rows: slices.Clone(rows)})
		l.rows, told = rows, append(told, answered)
	}
	if tell.Release {
		told = append(told, partners.Released{Peer: partners.ID(l.peer), RTT: l.rtt})
	}
	if tell.WaitMs > 0 {
		events = append(events, schedule.Warned{Peer: l.handle, Wait: time.Duration(tell.WaitMs) * time.Millisecond})
	}
	if len(tell.Peers) > 0 {
		told = append(told, partners.Introduced{From: partners.ID(l.peer), Peers: l.introductions(tell), Locating: slices.ContainsFunc(refusals, s.sched.Locates)})
	}
	if c := tell.Congestion; c != nil {
		told = append(told, partners.Congested{Peer: partners.ID(l.peer), Lost: int(c.Lost), Queue: time.Duration(c.QueueMs) * time.Millisecond, RTT: l.rtt})
	}
	var pending []schedule.Event
	if len(told) > 0 || tell.Welcome != nil {
		pending = s.roster.handle(told...)
		s.broadcast()
	}
	if l.ctx.Err() != nil { // the machine has dropped it
		events, refusals = nil, nil
	}
	s.step(slices.Concat(events, refusals, pending)...)
	return l.ctx.Err()
}

// welcomed makes a partner of a peer that has answered. It needs s.mu.
func (l *link) welcomed(v Video, w *wire.Welcome, rtt time.Duration) {
	l.ready, l.rtt, l.origin = true, rtt, l.s.roster.machine.Role(partners.ID(l.peer)) == partners.Origin
	l.s.notice(Notice{Kind: PartnerJoined, Peer: l.peer})
	l.listingSeq = max(l.listingSeq, w.ListingSeq)
	l.offerListing(v.Listing())
	if w.Sending > 0 {
		l.pagesAsked.Add(0)
	}
	if l.reports() {
		l.news.addAll(v)
		l.news.schedule(0)
	}
}

func (l *link) refusals(tell *wire.Tell) (events []schedule.Event, err error) {
	for _, r := range tell.Refusals {
		pieces, err1 := wire.DecodePieces(r.Pieces, l.s.layout)
		seeded, err2 := wire.DecodeRuns(r.Seeded, l.s.layout)
		if err1 != nil || err2 != nil {
			return nil, wire.ErrMalformed
		}
		reason := exchange.Busy // which is safe for a reason from a later version
		if r.Reason <= uint32(exchange.Recalled) {
			reason = exchange.Reason(r.Reason)
		}
		events = append(events, schedule.Refused{Peer: l.handle, Pieces: pieces, Reason: reason, Seeded: seeded})
	}
	return events, nil
}

func (l *link) introductions(tell *wire.Tell) (all []partners.Introduction) {
	for _, intro := range tell.Peers {
		info, err1 := intro.Info()
		has, err2 := wire.DecodeRuns(intro.Has, l.s.layout)
		if err1 == nil && err2 == nil {
			l.s.e.cfg.Transport.Learn(l.peer, info)
			all = append(all, partners.Introduction{Peer: partners.ID(info.ID), Reach: unit.Reach(min(intro.Reach, math.MaxUint8)), Has: has, Uplink: unit.Rate(intro.Uplink)})
		}
	}
	return all
}

// count notes bytes received. It runs before a reader can have them, so that a
// status taken after a read includes all that was read.
func (l *link) count(size int64) {
	l.received.Add(size)
	if l.origin {
		l.s.e.Counters.FromOrigin.Add(size)
	} else {
		l.s.e.Counters.FromPeers.Add(size)
	}
}

func (l *link) gotPiece(v Video, piece exchange.Piece, data []byte, more bool) error {
	s, counters := l.s, &l.s.e.Counters
	b, size := piece.Block(), int64(len(data))
	original := size > 0 && !piece.Row.Coded()
	fresh := original && !v.Has(b)
	var err error
	if original {
		if err = v.PutBlockAfter(b, data, func() { l.count(size) }); errors.Is(err, store.ErrBadData) {
			counters.Rejected.Add(size)
			return fmt.Errorf("block %d: %w", b, err)
		}
	} else if size > 0 && unit.Bytes(size) != s.layout.BlockSize {
		return wire.ErrMalformed
	} else {
		l.count(size)
	}
	if fresh && err == nil {
		s.e.supplier.added(s.id, b)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	l.acked++
	if l.inBurst = more; !more {
		l.wake.Send()
	}
	// The first sample of the round trip may have been queued.
	if rtt := l.stream.Load().Stats().RTT; rtt > 0 && rtt < l.rtt*9/10 {
		l.rtt = rtt
		s.step(schedule.Pinged{Peer: l.handle, RTT: rtt})
	}
	arrived := schedule.Arrived{Peer: l.handle, Piece: piece}
	switch {
	case size == 0:
		s.step(schedule.Refused{Peer: l.handle, Pieces: []exchange.Piece{piece}, Reason: exchange.Missing})
	case errors.Is(err, store.ErrNoPage):
		// It has not sent the page that it was asked for.
		l.pagesAsked.Remove(unit.Block(b.Page()))
		s.step(schedule.Refused{Peer: l.handle, Pieces: []exchange.Piece{piece}, Reason: exchange.Busy})
	case err != nil:
		log.Debugw("could not store a block", "video", s.id, "block", b, "cause", err)
		s.demand.unstored, s.demand.unstoredErr = b, err
		s.broadcast()
		s.step(schedule.Unstored(arrived))
	case !original:
		counters.Coded.Add(size)
		if l.ctx.Err() == nil && s.coding.keep(l, piece, data) {
			s.step(arrived)
		}
	case l.origin:
		s.step(arrived, s.gained(b, FromOrigin))
	default:
		s.step(arrived, s.gained(b, FromPeer))
	}
	if original && !fresh {
		counters.Duplicate.Add(size)
	}
	return nil
}
