package transfer

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/codec"
	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// maxPieces bounds the coded pieces kept for one stripe.
	maxPieces = 3 * unit.StripeBlocks
	// maxAttempts bounds the search for clean pieces: enough for every way to
	// leave out three of 19.
	maxAttempts = 1024
)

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

// keepPiece stores a coded piece that l was asked for. It needs s.mu, as do
// queueDecode, releaseStripe and forgetPieces.
func (s *Swarm) keepPiece(l *link, piece exchange.Piece, data []byte) bool {
	st := s.stripes[piece.Stripe]
	if l.codedOwed == 0 || !slices.Contains(l.rows, piece.Row) || st != nil && len(st.pieces) == maxPieces {
		return false
	}
	l.codedOwed--
	if st == nil {
		st = &stripe{}
		s.stripes[piece.Stripe] = st
	}
	if !slices.ContainsFunc(st.pieces, func(p codedPiece) bool { return p.row == piece.Row }) {
		st.pieces = append(st.pieces, codedPiece{piece.Row, l.info.ID, bytes.Clone(data)})
	}
	return true
}

func (s *Swarm) queueDecode(a schedule.Decode) {
	j := job{stripe: a.Stripe}
	if st := s.stripes[a.Stripe]; st != nil {
		j.pieces = slices.Clone(st.pieces)
	}
	s.jobs = append(s.jobs, j)
	s.poke.Send()
}

func (s *Swarm) releaseStripe(n unit.Stripe) {
	if st := s.stripes[n]; st != nil && st.polluted {
		s.jobs = append(s.jobs, job{n, st.pieces, true})
		s.poke.Send()
	}
	delete(s.stripes, n)
}

func (s *Swarm) forgetPieces(liar peer.ID) {
	for _, st := range s.stripes {
		st.pieces = slices.DeleteFunc(slices.Clone(st.pieces), func(p codedPiece) bool { return p.from == liar })
	}
}

// work does the queued jobs. There is at most one for each stripe in memory.
func (s *Swarm) work() {
	for s.ctx.Err() == nil {
		s.mu.Lock()
		if len(s.jobs) == 0 {
			s.mu.Unlock()
			return
		}
		j := s.jobs[0]
		s.jobs = slices.Delete(s.jobs, 0, 1)
		s.mu.Unlock()
		if j.audit {
			s.audit(j)
		} else {
			s.decode(j)
		}
	}
}

func (s *Swarm) decode(j job) {
	v := s.Video()
	j.pieces = slices.DeleteFunc(j.pieces, func(p codedPiece) bool { return s.e.Banned(p.from) })
	if s.decoder == nil {
		s.decoder = newDecoder(s.layout.BlockSize)
	}
	made, attempts, err := s.decoder.restore(v, j)
	for _, b := range made {
		s.e.supplier.added(s.id, unit.Run{Start: b, End: b + 1})
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if st := s.stripes[j.stripe]; st != nil && (attempts > 1 || errors.Is(err, store.ErrBadData)) {
		st.polluted = true
	}
	events := []schedule.Event{schedule.Decoded{Stripe: j.stripe, Made: made, Polluted: errors.Is(err, store.ErrBadData)}}
	for _, b := range made {
		events = append(events, s.stored(unit.Run{Start: b, End: b + 1}, FromRows))
	}
	if err != nil {
		log.Debugw("could not decode a stripe", "video", s.id, "stripe", j.stripe, "cause", err)
		page := unit.Block(j.stripe.First().Page())
		if errors.Is(err, store.ErrNoPage) {
			for _, l := range s.links {
				l.pagesAsked.Remove(page)
			}
		}
	}
	s.step(events...)
}

// audit encodes each contributed row again from the verified stripe, and bans
// exactly those who sent something else.
func (s *Swarm) audit(j job) {
	buf := make([]byte, s.layout.BlockSize)
	for _, p := range j.pieces {
		if want, err := s.Video().ReadCoded(j.stripe, p.row, buf); err == nil && !bytes.Equal(want, p.data) {
			s.e.Counters.Rejected.Add(int64(len(p.data)))
			s.e.ban(p.from, fmt.Errorf("row %d of stripe %d is polluted", p.row, j.stripe))
		}
	}
}

// decoder holds the buffers of one stripe.
type decoder struct {
	codec.Decoder
	blocks [codec.K][]byte
}

func newDecoder(blockSize unit.Bytes) *decoder {
	d := &decoder{}
	for i := range d.blocks {
		d.blocks[i] = make([]byte, blockSize)
	}
	return d
}

var errTooFew = errors.New("too few pieces")

// restore stores the missing blocks of a stripe. If it has spare pieces, it looks
// for a choice of them whose result passes verification.
func (d *decoder) restore(v *store.Video, j job) (made []unit.Block, attempts int, err error) {
	layout := &v.Manifest().Layout
	var rows [codec.K]codec.Row
	var missing []int
	in := d.blocks
	for i, buf := range d.blocks {
		rows[i] = codec.Row(i)
		n := 0
		if b := j.stripe.First() + unit.Block(i); b < layout.Blocks() {
			data, err := v.ReadBlock(b, buf)
			if n = copy(buf, data); err != nil {
				missing = append(missing, i)
			}
		}
		clear(buf[n:])
	}
	block := func(i int) (unit.Block, []byte) {
		b := j.stripe.First() + unit.Block(i)
		return b, d.blocks[i][:layout.Len(b)]
	}
	// Sorted rows let stripes from the same peers share a cached inverse.
	slices.SortFunc(j.pieces, func(a, b codedPiece) int { return int(a.row) - int(b.row) })
	err = errTooFew
	for choice := range choices(len(j.pieces), len(missing)) {
		for n, i := range missing {
			rows[i], in[i] = codec.Row(j.pieces[choice[n]].row), j.pieces[choice[n]].data
		}
		attempts++
		err = d.Decode(&d.blocks, &rows, &in)
		for _, i := range missing {
			if err == nil {
				err = v.CheckBlock(block(i))
			}
		}
		if !errors.Is(err, store.ErrBadData) || attempts == maxAttempts {
			break
		}
	}
	for _, i := range missing {
		if b, data := block(i); err == nil {
			if err = v.PutBlock(b, data); err == nil {
				made = append(made, b)
			}
		}
	}
	return made, attempts, err
}

// choices yields every way to pick k of n indexes. The slice is reused.
func choices(n, k int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		picked := make([]int, 0, k)
		var from func(next int) bool
		from = func(next int) bool {
			if len(picked) == k {
				return yield(picked)
			}
			for i := next; i <= n-k+len(picked); i++ {
				picked = append(picked, i)
				if !from(i + 1) {
					return false
				}
				picked = picked[:len(picked)-1]
			}
			return true
		}
		from(0)
	}
}
