// Package codec is a systematic Reed-Solomon code over GF(2^16). A stripe is K
// blocks of one size. Each of the 65,535 rows turns a stripe into one block, and
// the blocks of any K distinct rows give the stripe back.
//
// Rows below K are the stripe's own blocks. Every other row r is the sum of
// block j times 1/(r XOR j), a Cauchy matrix, which is what makes every mix of
// original and coded rows solvable.
//
// Rows are stored data, so the format never changes. The field is that of
// Leopard-RS: polynomial 0x1002D in its Cantor basis. Each 64 bytes of a block
// hold 32 symbols, the low bytes first and then the high bytes.
//
// The arithmetic uses SIMD on amd64, arm64 and ppc64le. Elsewhere its first use
// builds 32 MiB of tables, which are never freed.
package codec

import (
	"errors"
	"fmt"
)

const (
	// K is the number of blocks in a stripe, and of rows needed to decode it.
	K = 16
	// MaxRow is the last row.
	MaxRow Row = 65534
	// Align divides every block size.
	Align = 64
)

// Row numbers a row of the code, from 0 to MaxRow.
type Row uint16

var (
	// ErrRow reports a row above MaxRow, or one given twice.
	ErrRow = errors.New("codec: bad row")
	// ErrSize reports blocks of differing sizes, or a size that is not a
	// positive multiple of Align.
	ErrSize = errors.New("codec: bad block size")
)

// Encode writes row r of a stripe to dst, whose length is the block size.
// Blocks that are shorter than dst, or nil, count as padded with zeros. dst must
// not overlap them. Encode does not allocate, and is safe for concurrent use.
func Encode(dst []byte, r Row, stripe *[K][]byte) error {
	if r > MaxRow {
		return fmt.Errorf("%w: %d is above %d", ErrRow, r, MaxRow)
	}
	if err := checkSize(len(dst)); err != nil {
		return err
	}
	for j, block := range stripe {
		if len(block) > len(dst) {
			return fmt.Errorf("%w: block %d has %d bytes, more than %d", ErrSize, j, len(block), len(dst))
		}
	}
	if r < K {
		clear(dst[copy(dst, stripe[r]):])
		return nil
	}
	multiply([][]byte{dst}, []vector{generator(r)}, stripe, len(dst))
	return nil
}

func checkSize(n int) error {
	if n == 0 || n%Align != 0 {
		return fmt.Errorf("%w: %d is not a positive multiple of %d", ErrSize, n, Align)
	}
	return nil
}
