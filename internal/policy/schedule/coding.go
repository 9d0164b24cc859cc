package schedule

import (
	"slices"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// coding is a stripe that coded pieces are helping to fill.
type coding struct {
	stripe unit.Stripe
	asked  []unit.Row
	held   []unit.Row
	from   []unit.Peer // of each in held
	// spare is how many more pieces than unknowns it takes to find a polluted one.
	spare    int
	decoding bool
	forgot   bool // a liar's piece went while decoding
}

// codings are the stripes in progress.
type codings struct {
	v    *video
	list []*coding
}

func (cs *codings) find(stripe unit.Stripe) *coding {
	for _, c := range cs.list {
		if c.stripe == stripe {
			return c
		}
	}
	return nil
}

func (cs *codings) start(stripe unit.Stripe) *coding {
	c := cs.find(stripe)
	if c == nil {
		c = &coding{stripe: stripe}
		cs.list = append(cs.list, c)
	}
	return c
}

func (cs *codings) limit() int {
	return int(codingMemory / (unit.StripeBlocks * cs.v.layout.BlockSize))
}

func (cs *codings) mayCode(stripe unit.Stripe) bool {
	return len(cs.list) < cs.limit() || cs.find(stripe) != nil
}

// unknowns counts a stripe's missing originals, and those of them that are not requested.
func (cs *codings) unknowns(stripe unit.Stripe) (missing, unasked int) {
	for b := range cs.v.missing(cs.v.layout.StripeRun(stripe)) {
		missing++
		if !cs.v.requested.Has(b) {
			unasked++
		}
	}
	return missing, unasked
}

// short returns how many more pieces a stripe needs than are held or requested.
func (cs *codings) short(stripe unit.Stripe) int {
	_, n := cs.unknowns(stripe)
	if c := cs.find(stripe); c != nil {
		n += c.spare - len(c.held) - len(c.asked)
	}
	return n
}

// filled reports whether coded pieces make more requests for a stripe needless.
func (cs *codings) filled(stripe unit.Stripe) bool {
	return cs.find(stripe) != nil && cs.short(stripe) <= 0
}

// spareRow returns a row of p that the stripe does not use yet, or 0.
func (cs *codings) spareRow(p *supplier, stripe unit.Stripe) unit.Row {
	if len(p.rows) == 0 {
		return 0
	}
	c := cs.find(stripe)
	for _, row := range p.rows {
		if c == nil || !slices.Contains(c.asked, row) && !slices.Contains(c.held, row) {
			return row
		}
	}
	return 0
}

// rowsSuffice reports whether peers' rows can give what a stripe is short of.
func (cs *codings) rowsSuffice(ps suppliers, stripe unit.Stripe) bool {
	return cs.spareRows(ps, stripe) >= cs.short(stripe)
}

// spareRows counts the distinct rows on offer that a stripe does not use yet.
func (cs *codings) spareRows(ps suppliers, stripe unit.Stripe) int {
	var rows []unit.Row
	if c := cs.find(stripe); c != nil {
		rows = slices.Concat(c.asked, c.held)
	}
	used := len(rows)
	for _, p := range ps {
		for _, row := range p.rows {
			if !p.failing() && !slices.Contains(rows, row) {
				rows = append(rows, row)
			}
		}
	}
	return len(rows) - used
}

func (cs *codings) forgetRowsFrom(liar unit.Peer) {
	for _, c := range cs.list {
		for i := slices.Index(c.from, liar); i >= 0; i = slices.Index(c.from, liar) {
			c.held, c.from, c.spare = slices.Delete(c.held, i, i+1), slices.Delete(c.from, i, i+1), 0
			c.forgot = c.decoding
		}
	}
}

func (s *Scheduler) keepRow(from unit.Peer, piece exchange.Piece) {
	c := s.codings.find(piece.Stripe)
	switch {
	case c == nil:
		s.actions = append(s.actions, Release{piece.Stripe})
	case !slices.Contains(c.held, piece.Row):
		c.held, c.from = append(c.held, piece.Row), append(c.from, from)
	}
}

// decode starts on the stripes that have enough pieces, and ends those that are whole.
func (s *Scheduler) decode() {
	for _, c := range slices.Clone(s.codings.list) {
		switch missing, _ := s.codings.unknowns(c.stripe); {
		case c.decoding:
		case missing == 0, len(c.held)+len(c.asked) == 0:
			s.release(c)
		case len(c.held) >= missing+c.spare:
			c.decoding = true
			s.actions = append(s.actions, Decode{c.stripe, slices.Clone(c.held)})
		}
	}
}

func (e Decoded) apply(s *Scheduler) {
	for _, b := range e.Made {
		s.have.Add(b)
	}
	c := s.codings.find(e.Stripe)
	switch {
	case c == nil:
	case !e.Polluted:
		s.release(c) // if the driver failed, the stripe starts again
	case c.forgot:
		c.decoding, c.forgot = false, false // the cause has been found meanwhile
	default:
		c.decoding = false
		c.spare++
	}
}

func (s *Scheduler) release(c *coding) {
	whole := s.have.HasRun(s.layout.StripeRun(c.stripe))
	s.cancelWhere(func(r *request) bool { return r.piece.Stripe == c.stripe && (whole || r.piece.Row.Coded()) })
	s.codings.list = slices.DeleteFunc(s.codings.list, func(d *coding) bool { return d == c })
	s.actions = append(s.actions, Release{c.stripe})
}

// releaseIdle frees the stripes that a seek has left behind.
func (s *Scheduler) releaseIdle() {
	for _, c := range slices.Clone(s.codings.list) {
		piece := exchange.Piece{Stripe: c.stripe, Row: unit.MaxRow}
		needed := c.decoding || len(c.asked) > 0 || s.isWanted(piece) ||
			slices.ContainsFunc(s.cursors, func(d *cursor) bool { return s.overlaps(d.zone(s.hurry), piece) })
		if !needed {
			s.release(c)
		}
	}
}
