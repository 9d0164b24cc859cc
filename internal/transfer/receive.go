package transfer

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/exchange"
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
		log.Debugw("no welcome", "peer", l.info.ID, "cause", err)
		return ErrUnreachable
	}
	_ = st.raw.SetReadDeadline(time.Time{})
	rtt := st.rtt()
	if rtt == 0 {
		rtt = time.Since(began)
	}
	v, err := l.identify(&tell)
	if err == nil {
		err = l.heard(v, &tell, rtt)
	}
	for err == nil {
		var f wire.Frame
		if f, err = frames.Next(); err == nil {
			err = l.apply(v, f)
		}
	}
	if errors.Is(err, store.ErrBadData) {
		l.s.e.ban(l.info.ID, err)
		return errBanned
	}
	return err
}

func (l *link) apply(v *store.Video, f wire.Frame) error {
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
		return l.gotPiece(v, piece, data)
	}
	return nil // a kind from a later version
}

// identify returns the video, and stores its manifest if it is new.
func (l *link) identify(tell *wire.Tell) (*store.Video, error) {
	if !tell.GetWelcome().GetHolds() {
		return nil, ErrNotHeld
	}
	if v := l.s.Video(); v != nil {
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
func acceptListing(v *store.Video, raw []byte) (seq uint64) {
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
func (l *link) heard(v *store.Video, tell *wire.Tell, rtt time.Duration) error {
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
	var events []schedule.Event
	l.listingSeq = max(l.listingSeq, seq)
	if w := tell.Welcome; w != nil {
		events = l.welcomed(v, w, rtt)
		l.rows = rows
		events = append(events, schedule.SupplierJoined{
			Peer: l.handle, Origin: l.origin, Generous: w.Generous, RTT: rtt, Uplink: unit.Rate(w.Uplink),
			Has: unit.SetOf(added...), Rows: slices.Clone(rows), Seeded: unit.SetOf(seeded...),
			Sending: unit.Run{End: unit.Block(min(w.Sending, unit.PageBlocks))},
		})
	} else {
		events = append(events, schedule.Announced{Peer: l.handle, Added: added, Dropped: dropped})
		if tell.Rows != nil {
			l.rows = rows
			events = append(events, schedule.RowsAnnounced{Peer: l.handle, Rows: slices.Clone(rows)})
		}
	}
	if tell.WaitMs > 0 {
		events = append(events, schedule.Warned{Peer: l.handle, Wait: time.Duration(tell.WaitMs) * time.Millisecond})
	}
	refusals, err := l.refusals(tell)
	if err != nil {
		return err
	}
	// The origin knows the swarm best. Its answer to a search for a block that no
	// partner holds is worth more partners than usual.
	room := Partners * 3 / 4
	switch {
	case l.origin && slices.ContainsFunc(refusals, s.sched.Locates):
		room = 2 * Partners
	case l.origin:
		room = Partners
	case len(l.rows) > 0:
		room = maxLinks
	}
	introduced := l.introductions(tell, room, events)
	if l.ctx.Err() != nil {
		events, refusals = nil, nil // it has just made room for one of those
	}
	s.step(slices.Concat(events, refusals, introduced)...)
	return nil
}

// welcomed makes a partner of a peer that has answered. It needs s.mu.
func (l *link) welcomed(v *store.Video, w *wire.Welcome, rtt time.Duration) (events []schedule.Event) {
	s := l.s
	if s.sched == nil {
		s.resolve(v)
		s.window = v.Window()
		events = append(events, schedule.WindowSet{Blocks: s.window})
		if s.player.expected {
			events = append(events, schedule.Primed{})
		}
	}
	l.ready, l.rtt, l.origin = true, rtt, s.isPublisher(l.info.ID)
	l.listingSeq = max(l.listingSeq, w.ListingSeq)
	l.offerListing(v.Listing())
	if w.Sending > 0 {
		l.pagesAsked.Add(0)
	}
	if l.origin && !s.e.cfg.NoShare {
		have := v.Blocks()
		for run := range have.Runs() {
			l.news.add(run)
		}
	}
	s.remember(l.info, l.via)
	s.poke.Send()
	return events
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

func (l *link) introductions(tell *wire.Tell, room int, before []schedule.Event) (events []schedule.Event) {
	s := l.s
	if len(tell.Peers) == 0 {
		return nil
	}
	primed := slices.ContainsFunc(before, func(ev schedule.Event) bool { return ev == schedule.Primed{} })
	if !primed && !s.sched.Report().Incomplete && s.seeks+len(s.wants) > 0 {
		return nil
	}
	for _, intro := range tell.Peers {
		info, err1 := intro.Info()
		has, err2 := wire.DecodeRuns(intro.Has, s.layout)
		if err1 != nil || err2 != nil {
			continue
		}
		if ev := s.introduce(l, info, has, unit.Rate(intro.Uplink), room); ev != nil {
			events = append(events, ev)
		}
	}
	return events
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

func (l *link) gotPiece(v *store.Video, piece exchange.Piece, data []byte) error {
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
	run := unit.Run{Start: b, End: b + 1}
	if fresh && err == nil {
		s.e.supplier.added(s.id, run)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	l.acked++
	l.wake.Send()
	source := FromPeer
	if l.origin {
		source = FromOrigin
	}
	refusal := schedule.Refused{Peer: l.handle, Pieces: []exchange.Piece{piece}, Reason: exchange.Missing}
	switch {
	case size == 0:
		s.step(refusal)
	case err != nil:
		// The page is missing, or there is no room: ask again in a while.
		log.Debugw("could not store a block", "video", s.id, "block", b, "cause", err)
		l.pagesAsked.Remove(unit.Block(b.Page()))
		refusal.Reason = exchange.Busy
		s.step(refusal)
	case !original:
		counters.Coded.Add(size)
		if l.ctx.Err() == nil && s.keepPiece(l, piece, data) {
			s.step(schedule.Arrived{Peer: l.handle, Piece: piece})
		}
	default:
		if !fresh {
			counters.Duplicate.Add(size)
		}
		s.step(schedule.Arrived{Peer: l.handle, Piece: piece}, s.stored(run, source))
	}
	return nil
}
