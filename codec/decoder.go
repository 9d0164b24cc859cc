package codec

import (
	"fmt"
	"slices"
)

const (
	// cachedInverses covers the mixes of rows that one viewer alternates between.
	cachedInverses = 32
	// fused is how many outputs the widest kernel feeds from one input.
	fused = 8
	// tile keeps the fused outputs in the first-level cache while all K inputs
	// are added to them.
	tile = 4096
)

// Decoder recovers stripes. It remembers the inverses of the sets of rows it saw
// last, and does not allocate. The zero value is ready to use. A Decoder is not
// safe for concurrent use.
type Decoder struct {
	cache [cachedInverses]solution
	clock uint64
	outs  [fused][]byte
}

type solution struct {
	rows    [K]Row // sorted
	inverse [K]vector
	used    uint64
}

// Decode writes the stripe to dst, given that blocks[i] is its row rows[i]. The
// rows must be distinct and may come in any order. All of dst and blocks must
// have the same length, so pad a short original block with zeros.
//
// dst[j] may be the very slice given for original row j, which saves a copy. No
// other overlap is allowed. Wrong input gives wrong output, not an error: verify
// the stripe.
func (d *Decoder) Decode(dst *[K][]byte, rows *[K]Row, blocks *[K][]byte) error {
	size := len(blocks[0])
	if err := checkSize(size); err != nil {
		return err
	}
	sorted := *rows
	slices.Sort(sorted[:])
	var in [K][]byte
	for i, r := range rows {
		if len(blocks[i]) != size || len(dst[i]) != size {
			return fmt.Errorf("%w: not all blocks have %d bytes", ErrSize, size)
		}
		if r > MaxRow {
			return fmt.Errorf("%w: %d is above %d", ErrRow, r, MaxRow)
		}
		at := slices.Index(sorted[:], r)
		if in[at] != nil {
			return fmt.Errorf("%w: %d is given twice", ErrRow, r)
		}
		in[at] = blocks[i]
	}

	var list [K]int
	missing := list[:0]
	for j := range K {
		if at := slices.Index(sorted[:], Row(j)); at < 0 {
			missing = append(missing, j)
		} else if &dst[j][0] != &in[at][0] {
			copy(dst[j], in[at])
		}
	}
	if len(missing) > 0 {
		d.multiply(dst, missing, d.inverse(&sorted), &in)
	}
	return nil
}

// inverse returns the cached inverse for rows, replacing the least recent.
func (d *Decoder) inverse(rows *[K]Row) *[K]vector {
	d.clock++
	oldest := &d.cache[0]
	for i := range d.cache {
		s := &d.cache[i]
		if s.rows == *rows {
			s.used = d.clock
			return &s.inverse
		}
		if s.used < oldest.used {
			oldest = s
		}
	}
	*oldest = solution{*rows, invert(rows), d.clock}
	return &oldest.inverse
}

// multiply sets dst[j] to m[j] times in, for each j of wanted.
func (d *Decoder) multiply(dst *[K][]byte, wanted []int, m *[K]vector, in *[K][]byte) {
	size := len(in[0])
	for ; len(wanted) >= fused; wanted = wanted[fused:] {
		var scalars [K][fused]uint16
		for k, j := range wanted[:fused] {
			for i := range K {
				scalars[i][k] = m[j][i]
			}
		}
		for from := 0; from < size; from += tile {
			to := min(from+tile, size)
			for k, j := range wanted[:fused] {
				d.outs[k] = dst[j][from:to]
				clear(d.outs[k])
			}
			for i := range K {
				field.GF16MulSliceXor8(&scalars[i], in[i][from:to], &d.outs)
			}
		}
	}
	clear(d.outs[:])
	for _, j := range wanted {
		clear(dst[j])
		for i := range K {
			field.GF16MulSliceXor(m[j][i], in[i], dst[j])
		}
	}
}
