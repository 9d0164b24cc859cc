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
	info     peer.AddrInfo
	via      Via
	since    time.Time
	ctx      context.Context
	stop     context.CancelCauseFunc
	stream   atomic.Pointer[stream]
	received atomic.Int64 // bytes
	wake     nudge.Chan   // of the writer

	ready, origin bool
	retry         bool // an earlier dial has failed
	rtt           time.Duration
	rows          []unit.Row
	listingSeq    uint64
	pinged        time.Time
	pagesAsked    unit.BlockSet // by page number: those that it is sure to send
	codedOwed     int           // coded pieces that it may still send

	// What the writer sends next.
	out         *wire.Ask
	requests    []exchange.Request
	cancels     []exchange.Piece
	acked, told uint64
	news        news
	tellNews    bool
	toldNews    time.Time
}

func newLink(s *Swarm, info peer.AddrInfo, via Via) *link {
	s.handles++
	l := &link{s: s, handle: s.handles, info: info, via: via, since: time.Now(), wake: nudge.New(), out: &wire.Ask{}}
	l.ctx, l.stop = context.WithCancelCause(s.ctx)
	return l
}

// run owns the stream and the goroutine that writes to it.
func (l *link) run() {
	s, host := l.s, l.s.e.host
	tag := "tdht/" + s.id.String()
	host.ConnManager().Protect(l.info.ID, tag)
	var writer sync.WaitGroup
	st, err := l.connect()
	if err == nil {
		l.stream.Store(st)
		writer.Go(func() { l.stop(l.write(st)) })
		err = l.read(st)
	}
	l.stop(err)
	cause := context.Cause(l.ctx)
	writer.Wait()
	s.mu.Lock()
	s.unlink(l, cause)
	if s.linkTo(l.info.ID) == nil {
		host.ConnManager().Unprotect(l.info.ID, tag)
	}
	s.mu.Unlock()
	if errors.Is(cause, errSilent) {
		// The transport would take much longer to notice, and be used for the next dial.
		_ = st.raw.Conn().Close()
	}
}

func (l *link) connect() (*stream, error) {
	if l.via == ViaLink {
		l.s.e.cfg.Network.Learn("", l.info)
	} else {
		forgetBackoff(l.s.e.host, l.info.ID)
	}
	return l.s.e.open(l.ctx, l.info.ID)
}

func (l *link) silence() time.Duration {
	if st := l.stream.Load(); st != nil {
		return time.Since(time.Unix(0, st.heard.Load()))
	}
	return 0
}

func (l *link) write(st *stream) error {
	s := l.s
	hello := &wire.Hello{Video: s.id[:], Shares: !s.e.cfg.NoShare}
	if hello.Shares {
		hello.Addrs, hello.Uplink = wire.EncodeAddrs(s.e.cfg.Network.Addrs()), uint64(s.e.supplier.uplink())
	}
	s.mu.Lock()
	if v := s.Video(); v == nil {
		hello.WantManifest, hello.Eager = true, s.player.expected && l == s.findLink(func(l *link) bool { return l.stream.Load() != nil })
	} else {
		hello.ListingSeq, hello.At = v.Listing().Seq, uint32(s.sched.Report().Next)
	}
	l.out.Hello = hello
	s.mu.Unlock()
	var buf []byte
	for {
		s.mu.Lock()
		ask := l.takeAsk()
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
			time.Sleep(time.Until(next))
		case <-l.ctx.Done():
			return nil
		}
	}
}

// The rest of this file needs s.mu.

func (l *link) takeAsk() *wire.Ask {
	select {
	case <-l.wake:
	default:
	}
	ask := l.out
	l.out = &wire.Ask{}
	ask.Requests, ask.Cancel = wire.EncodeRequests(l.requests), wire.EncodePieces(l.cancels)
	l.requests, l.cancels = l.requests[:0], l.cancels[:0]
	if l.acked != l.told {
		ask.Acked, l.told = l.acked, l.acked
	}
	if l.tellNews {
		ask.Added, ask.Dropped = l.news.take()
		l.tellNews = false
	}
	return ask
}

func (l *link) request(r exchange.Request) {
	l.requests = append(l.requests, r)
	l.wake.Send()
	if r.Recall {
		return
	}
	if r.Piece.Row.Coded() {
		l.codedOwed++
	}
	page := r.Piece.Block().Page()
	if !l.s.Video().HasPage(page) && !l.pagesAsked.Has(unit.Block(page)) {
		l.pagesAsked.Add(unit.Block(page))
		l.askPage(page)
	}
	for next := page + 1; next <= page+pagesAhead && next < l.s.layout.Pages(); next++ {
		if !l.s.pagesAsked.Has(unit.Block(next)) && !l.s.Video().HasPage(next) {
			if l.askPage(next); l.origin {
				l.pagesAsked.Add(unit.Block(next)) // only the origin is sure to have it
			}
		}
	}
}

func (l *link) askPage(page unit.Page) {
	l.s.pagesAsked.Add(unit.Block(page))
	if !slices.Contains(l.out.Pages, uint32(page)) && len(l.out.Pages) < wire.MaxPages {
		l.out.Pages = append(l.out.Pages, uint32(page))
	}
}

func (l *link) cancel(p exchange.Piece) {
	left := true
	l.requests = slices.DeleteFunc(l.requests, func(r exchange.Request) bool {
		left = left && (r.Piece != p || r.Recall)
		return r.Piece == p
	})
	if left && len(l.cancels) < 4*exchange.MaxQueued {
		l.cancels = append(l.cancels, p)
	}
	l.wake.Send()
}

// offerListing sends a listing that is newer than the supplier's.
func (l *link) offerListing(listing manifest.Listing) {
	if l.ready && listing.Seq > l.listingSeq && !l.s.e.cfg.NoShare {
		l.listingSeq, l.out.Listing = listing.Seq, listing.Bytes()
		l.wake.Send()
	}
}
