package codec

import "crypto/subtle"

// polynomial defines the field. A symbol's bits are its coordinates in cantorBasis.
const polynomial = 0x1002D

var cantorBasis = [16]uint16{
	0x0001, 0xACCA, 0x3C0E, 0x163E, 0xC582, 0xED2E, 0x914C, 0x4012,
	0x6C98, 0x10D8, 0x6A72, 0xB900, 0xFDB8, 0xFB34, 0xFF38, 0x991E,
}

// table multiplies by one constant. Entry 16n+x is the low byte of the product with
// x<<4n, and the high byte is 64 further on.
type table [128]byte

// nibbleTables[n][x] multiplies by x<<4n. Multiplication is linear, so these 8 KiB
// give the table of any constant, where a library keeps all 65,536.
var nibbleTables = func() (tables [4][16]table) {
	// Gauss-Jordan elimination leaves the coordinates of x^i in the top of rows[i].
	var rows [16]uint32
	for i, b := range cantorBasis {
		rows[i] = 1<<(16+i) | uint32(b)
	}
	for i := range rows {
		for j := i + 1; rows[i]>>i&1 == 0; j++ {
			rows[i], rows[j] = rows[j], rows[i]
		}
		for j := range rows {
			if j != i && rows[j]>>i&1 == 1 {
				rows[j] ^= rows[i]
			}
		}
	}
	var nibbles [64]uint32 // as polynomials
	for a := range nibbles {
		for bit := range 4 {
			nibbles[a] ^= uint32(a>>bit&1) * uint32(cantorBasis[a/16*4+bit])
		}
	}
	for a, x := range nibbles {
		var shifted [16]uint16 // a times x^i, as symbols
		for i := range shifted {
			for bit, row := range rows {
				shifted[i] ^= uint16(x >> bit & 1 * (row >> 16))
			}
			x = x<<1 ^ polynomial*(x>>15)
		}
		for b, y := range nibbles {
			var product uint16
			for i, term := range shifted {
				product ^= uint16(y>>i&1) * term
			}
			tables[a/16][a%16][b], tables[a/16][a%16][64+b] = byte(product), byte(product>>8)
		}
	}
	return tables
}()

func (t *table) set(c uint16) {
	subtle.XORBytes(t[:], nibbleTables[0][c&15][:], nibbleTables[1][c>>4&15][:])
	subtle.XORBytes(t[:], t[:], nibbleTables[2][c>>8&15][:])
	subtle.XORBytes(t[:], t[:], nibbleTables[3][c>>12][:])
}

func (t *table) times(x uint16) uint16 {
	a, b, c, d := x&15, 16+x>>4&15, 32+x>>8&15, 48+x>>12
	return uint16(t[a]^t[b]^t[c]^t[d]) | uint16(t[64+a]^t[64+b]^t[64+c]^t[64+d])<<8
}

func mul(a, b uint16) (product uint16) {
	for n := range nibbleTables {
		product ^= nibbleTables[n][a>>(4*n)&15].times(b)
	}
	return product
}

// vector is one row of a K by K matrix.
type vector [K]uint16

// reciprocal returns 1/a, which is a^(2^16-2).
func reciprocal(a uint16) uint16 {
	product := uint16(1)
	for range 15 {
		a = mul(a, a)
		product = mul(product, a)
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
		product = mul(product, uint16(r)^uint16(j))
	}
	inverse := reciprocal(product)
	for j := K - 1; j >= 0; j-- {
		v[j] = mul(v[j], inverse)
		inverse = mul(inverse, uint16(r)^uint16(j))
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
			m[col][j] = mul(m[col][j], scale)
			inverse[col][j] = mul(inverse[col][j], scale)
		}
		for i := range K {
			if c := m[i][col]; i != col && c != 0 {
				for j := range K {
					m[i][j] ^= mul(m[col][j], c)
					inverse[i][j] ^= mul(inverse[col][j], c)
				}
			}
		}
	}
	return inverse
}

// combine sets dst to the sum of the blocks, each times its coefficient. Short
// blocks count as padded with zeros.
func combine(dst []byte, coefficients *vector, blocks *[K][]byte) {
	clear(dst)
	var t table
	for j, src := range blocks {
		t.set(coefficients[j])
		whole := len(src) &^ (Align - 1)
		addScaled(&t, dst[:whole], src[:whole])
		if whole < len(src) {
			var tail [Align]byte
			copy(tail[:], src[whole:])
			addScaled(&t, dst[whole:whole+Align], tail[:])
		}
	}
}

// addScaledPortable adds t times src to dst. Their length is a multiple of Align.
func addScaledPortable(t *table, dst, src []byte) {
	var byLow, byHigh [256]uint16
	for x := range uint16(16) {
		byLow[x], byLow[x<<4], byHigh[x], byHigh[x<<4] = t.times(x), t.times(x<<4), t.times(x<<8), t.times(x<<12)
	}
	for x := range 256 {
		byLow[x], byHigh[x] = byLow[x&15]^byLow[x&0xF0], byHigh[x&15]^byHigh[x&0xF0]
	}
	for ; len(src) > 0; dst, src = dst[Align:], src[Align:] {
		out, in := (*[Align]byte)(dst), (*[Align]byte)(src)
		for i := range Align / 2 {
			product := byLow[in[i]] ^ byHigh[in[Align/2+i]]
			out[i] ^= byte(product)
			out[Align/2+i] ^= byte(product >> 8)
		}
	}
}
