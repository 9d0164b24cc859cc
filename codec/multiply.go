package codec

import (
	"crypto/subtle"
	"encoding/binary"
	"sync" //nolint:depguard // for a pool and tables, on which no result depends

	"github.com/klauspost/reedsolomon"
)

const (
	// tile is how many bytes of each block are worked on at a time, which keeps them
	// in the processor's cache.
	tile = 4096
	// half is the number of symbols in Align bytes.
	half = Align / 2
)

// kernels are the library's SIMD routines.
var kernels reedsolomon.LowLevel

// planes hold the elements of one tile: every a, every b, and every a+b.
type planes [3][tile / 2]byte

type scratch struct {
	in  [K]planes
	sum planes
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// multiply sets each out[j] that is not nil to m[j] times in. Those have size bytes,
// and inputs that are shorter count as padded with zeros.
func multiply(out [][]byte, m []vector, in *[K][]byte, size int) {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	toElements, toSymbols := conversions()
	for from := 0; from < size; from += tile {
		n := min(tile, size-from) / 2
		for i, block := range in {
			s.in[i].load(toElements, block[min(from, len(block)):], n)
		}
		for j, block := range out {
			if block == nil {
				continue
			}
			for p := range s.sum {
				sum := s.sum[p][:n]
				clear(sum)
				for i, c := range &m[j] {
					kernels.GalMulSliceXor(c.factors()[p], s.in[i][p][:n], sum)
				}
			}
			s.sum.storeProduct(toSymbols, block[from:], n)
		}
	}
}

// load takes the first n symbols of data.
func (p *planes) load(c *conversion, data []byte, n int) {
	var padded [Align]byte
	for i := 0; i < n; i += half {
		if len(data) < Align {
			clear(padded[copy(padded[:], data):])
			data = padded[:]
		}
		c.apply((*[half]byte)(p[0][i:]), (*[half]byte)(p[1][i:]), (*[half]byte)(data), (*[half]byte)(data[half:]))
		data = data[Align:]
	}
	subtle.XORBytes(p[2][:n], p[0][:n], p[1][:n])
}

// storeProduct writes n symbols, given the results of multiplying by factors.
func (p *planes) storeProduct(c *conversion, data []byte, n int) {
	subtle.XORBytes(p[1][:n], p[1][:n], p[0][:n])
	subtle.XORBytes(p[2][:n], p[2][:n], p[0][:n])
	for i := 0; i < n; i += half {
		c.apply((*[half]byte)(data[2*i:]), (*[half]byte)(data[2*i+half:]), (*[half]byte)(p[1][i:]), (*[half]byte)(p[2][i:]))
	}
}

// conversion changes the basis of four 16-bit values at a time. It is indexed by their
// four low bytes and then their four high ones, and gives the results in that order.
type conversion [8][256]uint64

var conversions = sync.OnceValues(func() (toElements, toSymbols *conversion) {
	// Gauss-Jordan elimination turns the basis into the identity, and that into its inverse.
	m, inverse := cantor, [16]element{}
	for i := range inverse {
		inverse[i] = 1 << i
	}
	for col := range m {
		pivot := col
		for m[pivot]>>col&1 == 0 {
			pivot++
		}
		m[col], m[pivot], inverse[col], inverse[pivot] = m[pivot], m[col], inverse[pivot], inverse[col]
		for i := range m {
			if i != col && m[i]>>col&1 == 1 {
				m[i], inverse[i] = m[i]^m[col], inverse[i]^inverse[col]
			}
		}
	}
	return newConversion(&cantor), newConversion(&inverse)
})

func newConversion(basis *[16]element) *conversion {
	c := new(conversion)
	for i := range c {
		for x := range c[i] {
			low, high := span(basis, uint16(x)<<(i/4*8)).halves()
			c[i][x] = (uint64(low) | uint64(high)<<32) << (i % 4 * 8)
		}
	}
	return c
}

func (c *conversion) apply(toLow, toHigh, low, high *[half]byte) {
	for i := 0; i <= half-4; i += 4 {
		v := c[0][low[i]] ^ c[1][low[i+1]] ^ c[2][low[i+2]] ^ c[3][low[i+3]] ^
			c[4][high[i]] ^ c[5][high[i+1]] ^ c[6][high[i+2]] ^ c[7][high[i+3]]
		binary.LittleEndian.PutUint32(toLow[i:i+4], uint32(v))
		binary.LittleEndian.PutUint32(toHigh[i:i+4], uint32(v>>32))
	}
}
