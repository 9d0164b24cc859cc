package codec

import (
	"fmt"
	"slices"
)

// cachedInverses covers the mixes of rows that one viewer alternates between.
const cachedInverses = 32

// Decoder recovers stripes. It remembers the inverses of the sets of rows it saw
// last, and does not allocate. The zero value is ready to use. A Decoder is not
// safe for concurrent use.
type Decoder struct {
	cache [cachedInverses]solution
	clock uint64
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

	var missing [K][]byte
	for j := range K {
		if at := slices.Index(sorted[:], Row(j)); at < 0 {
			missing[j] = dst[j]
		} else if &dst[j][0] != &in[at][0] {
			copy(dst[j], in[at])
		}
	}
	if sorted[K-1] >= K {
		multiply(missing[:], d.inverse(&sorted)[:], &in, size)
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
