package codec

import "github.com/klauspost/reedsolomon"

// element is a + bω, with a in the low byte and b in the high one. a and b are in the
// library's GF(2^8), whose polynomial is 0x11D, and ω² = ω + beta. This is the rows'
// field in other coordinates, in which the library multiplies without the 74 MiB of
// tables that it builds for GF(2^16).
type element uint16

const beta = 0x71

// cantor is the basis that symbols are stored in: bit i of a symbol stands for cantor[i].
var cantor = [16]element{
	0x0001, 0x00D7, 0x004E, 0x000B, 0x0012, 0x0007, 0x00D4, 0x0071,
	0x0100, 0xD736, 0x4EAB, 0x0B06, 0x12AD, 0x0727, 0xD49F, 0x7181,
}

// span returns the sum of those of basis that bits selects.
func span(basis *[16]element, bits uint16) (e element) {
	for i, term := range basis {
		e ^= term * element(bits>>i&1)
	}
	return e
}

var logs, powers = logarithms()

// logarithms returns the tables of GF(2^8) to the base 2.
func logarithms() (logs [256]byte, powers [2 * 255]byte) {
	for i, x := 0, byte(1); i < 255; i, x = i+1, x<<1^0x1D*(x>>7) {
		logs[x], powers[i], powers[i+255] = byte(i), x, x
	}
	return logs, powers
}

func mul8(a, b byte) byte {
	if a == 0 || b == 0 {
		return 0
	}
	return powers[int(logs[a])+int(logs[b])]
}

func (e element) halves() (a, b byte) { return byte(e), byte(e >> 8) }

func elementOf(a, b byte) element { return element(a) | element(b)<<8 }

// factors are what a, b and a+b are multiplied by to make a product with e. By
// Karatsuba's method, results p, q and r give the product (p+q) + (p+r)ω.
func (e element) factors() [3]byte {
	c, d := e.halves()
	return [3]byte{c, mul8(d, beta), c ^ d}
}

func (e element) times(other element) element {
	f := e.factors()
	a, b := other.halves()
	p := mul8(f[0], a)
	return elementOf(p^mul8(f[1], b), p^mul8(f[2], a^b))
}

// reciprocal returns 1/e: its conjugate, divided by its norm.
func (e element) reciprocal() element {
	a, b := e.halves()
	scale := reedsolomon.Inv(mul8(a, a^b) ^ mul8(beta, mul8(b, b)))
	return elementOf(mul8(a^b, scale), mul8(b, scale))
}

// vector is one row of a K by K matrix.
type vector [K]element

// generator returns the coefficients of row r.
func generator(r Row) (v vector) {
	if r < K {
		v[r] = 1
		return v
	}
	for j := range v {
		v[j] = span(&cantor, uint16(r)^uint16(j)).reciprocal()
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
		scale := m[col][col].reciprocal()
		for j := range K {
			m[col][j] = scale.times(m[col][j])
			inverse[col][j] = scale.times(inverse[col][j])
		}
		for i := range K {
			if c := m[i][col]; i != col && c != 0 {
				for j := range K {
					m[i][j] ^= c.times(m[col][j])
					inverse[i][j] ^= c.times(inverse[col][j])
				}
			}
		}
	}
	return inverse
}
