package transfer

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

const (
	// askGap gathers the acknowledgements and requests of a fast link into fewer packets.
	askGap = 2 * time.Millisecond
	// pagesAhead are fetched from one supplier before all of them are asked for their blocks.
	pagesAhead = 2
)

// link is the receiving end of a stream. Its fields below wake are guarded by s.mu.
type link struct {
	s        *Swarm
	handle   unit.Peer
	peer     peer.ID
	via      partners.Via
	ctx      context.Context
	stop     context.CancelCauseFunc
	stream   atomic.Pointer[stream]
	received atomic.Int64 // bytes
	wake     nudge.Chan   // of the writer

	ready, origin bool
	rtt           time.Duration
	rows          []unit.Row
	listingSeq    uint64
	pagesAsked    unit.BlockSet   // by page number: those that it is sure to send
	codedOwed     int             // coded pieces that it may still send
	further       []chan struct{} // closing one gives up its path

	// What the writer sends next.
	out         *wire.Ask
	pending     exchange.Outbox
	acked, told uint64
	inBurst     bool // the writer waits for its last piece
	news        news
}

func newLink(s *Swarm, handle unit.Peer, p peer.ID, via partners.Via) *link {
	l := &link{s: s, handle: handle, peer: p, via: via, wake: nudge.New(), out: &wire.Ask{}, news: newNews()}
	l.ctx, l.stop = context.WithCancelCause(s.ctx)
	return l
}

// run owns the stream and the goroutine that writes to it.
func (l *link) run() {
	s := l.s
	s.mu.Lock()
	if i := s.roster.hint(l.peer); i >= 0 {
		s.e.cfg.Transport.Learn("", s.roster.hints[i])
	}
	if v := s.stored(); v != nil {
		for _, m := range v.Listing().Mirrors {
			if m.ID == l.peer {
				s.e.cfg.Transport.Learn(v.Manifest().Publisher, m)
			}
		}
	}
	s.mu.Unlock()
	var writer sync.WaitGroup
	st, err := s.e.open(l.ctx, l.peer, s.e.cfg.Transport.Open)
	if err == nil {
		l.stream.Store(st)
		writer.Go(func() { l.stop(l.write(st)) })
		err = l.read(st)
	}
	l.stop(err)
	cause := context.Cause(l.ctx)
	writer.Wait()
	s.mu.Lock()
	s.roster.closed(l, cause)
	s.mu.Unlock()
	if errors.Is(cause, errSilent) {
		st.Abandon()
	}
}

func (l *link) write(st *stream) error {
	s := l.s
	hello := &wire.Hello{Video: s.id[:], Shares: !s.e.cfg.NoShare, Mirrors: true}
	if hello.Shares {
		addrs, _ := s.e.cfg.Transport.Contact(s.e.self, nil)
		hello.Addrs, hello.Uplink = wire.EncodeAddrs(addrs), uint64(s.e.supplier.uplink())
	}
	s.mu.Lock()
	if v := s.stored(); v == nil {
		hello.WantManifest, hello.Eager = true, s.demand.expected && l == s.roster.find(func(l *link) bool { return l.stream.Load() != nil })
	} else {
		hello.ListingSeq, hello.At, hello.Mirrors = v.Listing().Seq, uint32(s.sched.Report().Next), !s.e.isMirror(v)
	}
	l.out.Hello = hello
	s.mu.Unlock()
	var buf []byte
	for withNews := false; ; {
		s.mu.Lock()
		ask := l.takeAsk(withNews)
		s.mu.Unlock()
		if len(ask.Added) > 0 {
			ask.Uplink = uint64(s.e.supplier.uplink())
		}
		buf = wire.AppendControl(buf[:0], ask)
		if err := st.send(buf, false); err != nil {
			return err
		}
		next := time.Now().Add(askGap)
		select {
		case <-l.wake:
			withNews = false
			time.Sleep(time.Until(next))
		case <-l.news.timer.C:
			withNews = true
		case <-l.ctx.Done():
			return nil
		}
	}
}

// The rest of this file needs s.mu.

func (l *link) takeAsk(withNews bool) *wire.Ask {
	select {
	case <-l.wake:
	default:
	}
	ask := l.out
	l.out = &wire.Ask{}
	ask.Requests, ask.Cancel = wire.EncodeRequests(l.pending.Requests), wire.EncodePieces(l.pending.Cancels)
	l.pending.Reset()
	if l.acked != l.told {
		ask.Acked, l.told = l.acked, l.acked
	}
	if withNews {
		ask.Added, ask.Dropped = l.news.take()
		l.scheduleNews()
	}
	return ask
}

// reports says whether the supplier is told what we hold.
func (l *link) reports() bool { return l.origin && !l.s.e.cfg.NoShare }

func (l *link) scheduleNews() { l.news.schedule(exchange.OriginNews) }

func (l *link) request(r exchange.Request) {
	l.pending.Requests = append(l.pending.Requests, r)
	if !l.inBurst || r.Hurry || r.Recall {
		l.wake.Send()
	}
	if r.Recall {
		return
	}
	if r.Piece.Row.Coded() {
		l.codedOwed++
	}
	page := r.Piece.Block().Page()
	if !l.s.stored().HasPage(page) && !l.pagesAsked.Has(unit.Block(page)) {
		l.pagesAsked.Add(unit.Block(page))
		l.askPage(page)
	}
	for next := page + 1; next <= page+pagesAhead && next < l.s.layout.Pages(); next++ {
		if !l.s.roster.pagesAsked.Has(unit.Block(next)) && !l.s.stored().HasPage(next) {
			if l.askPage(next); l.origin {
				l.pagesAsked.Add(unit.Block(next)) // only the origin is sure to have it
			}
		}
	}
}

func (l *link) askPage(page unit.Page) {
	l.s.roster.pagesAsked.Add(unit.Block(page))
	if !slices.Contains(l.out.Pages, uint32(page)) && len(l.out.Pages) < wire.MaxPages {
		l.out.Pages = append(l.out.Pages, uint32(page))
	}
}

func (l *link) cancel(p exchange.Piece) {
	l.pending.Cancel(p)
	l.wake.Send()
}

// offerListing sends a listing that is newer than the supplier's.
func (l *link) offerListing(listing manifest.Listing) {
	if l.ready && listing.Seq > l.listingSeq && !l.s.e.cfg.NoShare {
		l.listingSeq, l.out.Listing = listing.Seq, listing.Bytes()
		l.wake.Send()
	}
}
