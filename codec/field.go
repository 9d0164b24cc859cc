package codec

import "github.com/klauspost/reedsolomon"

// field holds the SIMD kernels. They build their tables on first use.
var field reedsolomon.LowLevel

// vector is one row of a K by K matrix.
type vector [K]uint16

// reciprocal returns 1/a, which is a^(2^16-2).
func reciprocal(a uint16) uint16 {
	product := uint16(1)
	for range 15 {
		a = field.GF16Mul(a, a)
		product = field.GF16Mul(product, a)
	}
	return product
}

// generator returns the coefficients of row r.
func generator(r Row) (v vector) {
	if r < K {
		v[r] = 1
		return v
	}
	// One reciprocal serves all K, by way of running products.
	product := uint16(1)
	for j := range v {
		v[j] = product
		product = field.GF16Mul(product, uint16(r)^uint16(j))
	}
	inverse := reciprocal(product)
	for j := K - 1; j >= 0; j-- {
		v[j] = field.GF16Mul(v[j], inverse)
		inverse = field.GF16Mul(inverse, uint16(r)^uint16(j))
	}
	return v
}

// invert returns the matrix that turns the blocks of K distinct rows into the
// stripe, by Gauss-Jordan elimination.
func invert(rows *[K]Row) (inverse [K]vector) {
	var m [K]vector
	for i, r := range rows {
		m[i] = generator(r)
		inverse[i][i] = 1
	}
	for col := range K {
		pivot := col
		for m[pivot][col] == 0 {
			pivot++
		}
		m[col], m[pivot] = m[pivot], m[col]
		inverse[col], inverse[pivot] = inverse[pivot], inverse[col]
		scale := reciprocal(m[col][col])
		for j := range K {
			m[col][j] = field.GF16Mul(m[col][j], scale)
			inverse[col][j] = field.GF16Mul(inverse[col][j], scale)
		}
		for i := range K {
			if c := m[i][col]; i != col && c != 0 {
				for j := range K {
					m[i][j] ^= field.GF16Mul(m[col][j], c)
					inverse[i][j] ^= field.GF16Mul(inverse[col][j], c)
				}
			}
		}
	}
	return inverse
}

// addScaled adds c times src to dst. src may be shorter, and of any length.
func addScaled(dst []byte, c uint16, src []byte) {
	whole := len(src) &^ (Align - 1)
	field.GF16MulSliceXor(c, src[:whole], dst[:whole])
	if whole < len(src) {
		var tail [Align]byte
		copy(tail[:], src[whole:])
		field.GF16MulSliceXor(c, tail[:], dst[whole:whole+Align])
	}
}
