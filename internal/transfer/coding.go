package transfer

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// maxPieces bounds the coded pieces kept for one stripe.
const maxPieces = 3 * unit.StripeBlocks

// codedPiece cannot be verified alone, so who sent it is kept with it.
type codedPiece struct {
	row  unit.Row
	from peer.ID
	data []byte
}

// stripe holds the coded pieces of a stripe that is not whole yet.
type stripe struct {
	pieces []codedPiece
	// polluted says that a decoding has failed, so the pieces are audited once
	// the stripe is whole.
	polluted bool
}

// job is a stripe to decode, or only to audit.
type job struct {
	stripe unit.Stripe
	pieces []codedPiece
	audit  bool
}

// coding keeps a swarm's coded pieces, and decodes them on a goroutine of its own so
// that no timer waits for it. All but work and what it calls need s.mu.
type coding struct {
	s       *Swarm
	stripes map[unit.Stripe]*stripe
	jobs    []job // at most one for each stripe in memory
	working bool
	decoder *decoder // only work uses it
}

// keep stores a coded piece that l was asked for.
func (c *coding) keep(l *link, piece exchange.Piece, data []byte) bool {
	st := c.stripes[piece.Stripe]
	if l.codedOwed == 0 || !slices.Contains(l.rows, piece.Row) || st != nil && len(st.pieces) == maxPieces {
		return false
	}
	l.codedOwed--
	if st == nil {
		if st = new(stripe); c.stripes == nil {
			c.stripes = map[unit.Stripe]*stripe{}
		}
		c.stripes[piece.Stripe] = st
	}
	if !slices.ContainsFunc(st.pieces, func(p codedPiece) bool { return p.row == piece.Row }) {
		st.pieces = append(st.pieces, codedPiece{piece.Row, l.peer, bytes.Clone(data)})
	}
	return true
}

func (c *coding) decode(n unit.Stripe) {
	j := job{stripe: n}
	if st := c.stripes[n]; st != nil {
		j.pieces = slices.Clone(st.pieces)
	}
	c.queue(j)
}

func (c *coding) release(n unit.Stripe) {
	if st := c.stripes[n]; st != nil && st.polluted {
		c.queue(job{n, st.pieces, true})
	}
	delete(c.stripes, n)
}

// forget drops the pieces of a peer that has sent wrong data.
func (c *coding) forget(from peer.ID) {
	for _, st := range c.stripes {
		st.pieces = slices.DeleteFunc(slices.Clone(st.pieces), func(p codedPiece) bool { return p.from == from })
	}
}

func (c *coding) queue(j job) {
	if c.jobs = append(c.jobs, j); !c.working {
		c.working = c.s.e.spawn(c.work)
	}
}

// work does the queued jobs, and ends with the last.
func (c *coding) work() {
	for {
		c.s.mu.Lock()
		if c.working = len(c.jobs) > 0 && c.s.ctx.Err() == nil; !c.working {
			c.s.mu.Unlock()
			return
		}
		j := c.jobs[0]
		c.jobs = slices.Delete(c.jobs, 0, 1)
		c.s.mu.Unlock()
		if j.audit {
			c.audit(j)
		} else {
			c.restore(j)
		}
	}
}

func (c *coding) restore(j job) {
	s := c.s
	j.pieces = slices.DeleteFunc(j.pieces, func(p codedPiece) bool { return s.e.Banned(p.from) })
	if c.decoder == nil {
		c.decoder = newDecoder(s.layout.BlockSize)
	}
	made, attempts, err := c.decoder.restore(s.stored(), j)
	for _, b := range made {
		s.e.supplier.added(s.id, b)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if st := c.stripes[j.stripe]; st != nil && (attempts > 1 || errors.Is(err, store.ErrBadData)) {
		st.polluted = true
	}
	events := []schedule.Event{schedule.Decoded{Stripe: j.stripe, Made: made, Polluted: errors.Is(err, store.ErrBadData)}}
	for _, b := range made {
		events = append(events, s.gained(b, FromRows))
	}
	if err != nil {
		log.Debugw("could not decode a stripe", "video", s.id, "stripe", j.stripe, "cause", err)
	}
	if errors.Is(err, store.ErrNoPage) {
		for _, l := range s.roster.links {
			l.pagesAsked.Remove(unit.Block(j.stripe.First().Page()))
		}
	}
	s.step(events...)
}

// audit encodes each contributed row again from the verified stripe, and bans
// exactly those who sent something else.
func (c *coding) audit(j job) {
	s := c.s
	buf := make([]byte, s.layout.BlockSize)
	for _, p := range j.pieces {
		if want, err := s.stored().ReadCoded(j.stripe, p.row, buf); err == nil && !bytes.Equal(want, p.data) {
			s.e.Counters.Rejected.Add(int64(len(p.data)))
			s.e.ban(p.from, fmt.Errorf("row %d of stripe %d is polluted", p.row, j.stripe))
		}
	}
}
