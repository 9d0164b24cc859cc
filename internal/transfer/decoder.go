package transfer

import (
	"errors"
	"iter"
	"slices"

	"github.com/tdht-project/tdht/codec"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// maxAttempts bounds the search for clean pieces: enough for every way to leave out three of 19.
const maxAttempts = 1024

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
func (d *decoder) restore(v Video, j job) (made []unit.Block, attempts int, err error) {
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
		// A block that passes is right, whatever the others are.
		for _, i := range missing {
			if b, data := block(i); err == nil && !slices.Contains(made, b) {
				if err = v.PutBlockAfter(b, data, func() {}); err == nil {
					made = append(made, b)
				}
			}
		}
		if !errors.Is(err, store.ErrBadData) || attempts == maxAttempts {
			break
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
