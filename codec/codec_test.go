package codec

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/klauspost/reedsolomon"
)

func randomStripe(rng *rand.Rand, size int) *[K][]byte {
	stripe := emptyStripe(size)
	for _, block := range stripe {
		for i := range block {
			block[i] = byte(rng.Uint32())
		}
	}
	return stripe
}

func emptyStripe(size int) *[K][]byte {
	var stripe [K][]byte
	for j := range stripe {
		stripe[j] = make([]byte, size)
	}
	return &stripe
}

func encodeAll(t testing.TB, size int, rows *[K]Row, stripe *[K][]byte) *[K][]byte {
	blocks := emptyStripe(size)
	for i, r := range rows {
		if err := Encode(blocks[i], r, stripe); err != nil {
			t.Fatal(err)
		}
	}
	return blocks
}

// randomRows returns K distinct rows in any order, that many of them original.
func randomRows(rng *rand.Rand, originals int) *[K]Row {
	var rows [K]Row
	seen := map[Row]bool{}
	for i, j := range rng.Perm(K) {
		rows[i] = Row(j)
		for i >= originals && (rows[i] < K || seen[rows[i]]) {
			rows[i] = Row(rng.IntN(int(MaxRow) + 1))
		}
		seen[rows[i]] = true
	}
	rng.Shuffle(K, func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	return &rows
}

func TestAnyMixOfRowsDecodesAnyRaggedStripe(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var d Decoder
	for round := range 1700 {
		size := Align * (1 + rng.IntN(3))
		if round%50 == 0 {
			size += 2 * tile
		}
		padded := randomStripe(rng, size)
		ragged := *padded
		if round%2 == 0 {
			left := 1 + rng.IntN(K*size)
			for j := range ragged {
				n := max(0, min(size, left-j*size))
				ragged[j] = ragged[j][:n]
				clear(padded[j][n:])
			}
		}
		rows := randomRows(rng, round%(K+1))
		blocks := encodeAll(t, size, rows, &ragged)
		got := randomStripe(rng, size)
		for i, r := range rows {
			if r < K && round%3 == 0 {
				got[r] = blocks[i]
			}
		}
		if err := d.Decode(got, rows, blocks); err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(bytes.Join(got[:], nil), bytes.Join(padded[:], nil)) {
			t.Fatalf("round %d: rows %v decode wrongly", round, *rows)
		}
	}
}

func TestACachedInverseServesTheSameRowsInAnyOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	rows := randomRows(rng, 5)
	var d Decoder
	for range 10 {
		rng.Shuffle(K, func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		stripe, got := randomStripe(rng, Align), emptyStripe(Align)
		err := d.Decode(got, rows, encodeAll(t, Align, rows, stripe))
		if err != nil || !bytes.Equal(bytes.Join(got[:], nil), bytes.Join(stripe[:], nil)) {
			t.Fatalf("rows %v decode wrongly: %v", *rows, err)
		}
	}
	if d.cache[1].used != 0 {
		t.Fatal("one set of rows was inverted twice")
	}
}

// slowMul multiplies from the definition of the field, without the library.
func slowMul(a, b uint16) uint16 {
	basis := [16]uint16{
		0x0001, 0xACCA, 0x3C0E, 0x163E, 0xC582, 0xED2E, 0x914C, 0x4012,
		0x6C98, 0x10D8, 0x6A72, 0xB900, 0xFDB8, 0xFB34, 0xFF38, 0x991E,
	}
	polynomial := func(x uint16) (p uint32) {
		for i, term := range basis {
			p ^= uint32(term * (x >> i & 1))
		}
		return p
	}
	var product uint32
	for x, y := polynomial(a), polynomial(b); y > 0; y >>= 1 {
		product ^= x * (y & 1)
		x = x<<1 ^ 0x1002D*(x>>15)
	}
	c := uint16(0)
	for polynomial(c) != product {
		c++
	}
	return c
}

func TestRowsAreTheDocumentedCauchyRows(t *testing.T) {
	for r, j := range map[Row]int{16: 0, 4242: 7, MaxRow: 15} {
		stripe, got := emptyStripe(Align), make([]byte, Align)
		stripe[j][3], stripe[j][32+3] = 0x34, 0x12
		if err := Encode(got, r, stripe); err != nil {
			t.Fatal(err)
		}
		if symbol := uint16(got[3]) | uint16(got[32+3])<<8; slowMul(symbol, uint16(r)^uint16(j)) != 0x1234 {
			t.Errorf("row %d does not divide block %d by their XOR", r, j)
		}
	}
}

// Stored rows depend on these vectors, so there is no flag to write them anew.
func TestGoldenRows(t *testing.T) {
	stripe := emptyStripe(2 * Align)
	for j, block := range stripe {
		for i := range block {
			block[i] = byte(i*i + 31*j + i*j)
		}
	}
	var got []byte
	row := make([]byte, 2*Align)
	for _, r := range []Row{0, 15, 16, 17, 255, 256, 4242, MaxRow} {
		if err := Encode(row, r, stripe); err != nil {
			t.Fatal(err)
		}
		got = fmt.Appendf(got, "%d %x\n", r, row)
	}
	want, err := os.ReadFile("testdata/rows.txt")
	if err != nil || !bytes.Equal(got, bytes.ReplaceAll(want, []byte("\r"), nil)) {
		t.Fatalf("the rows changed (%v):\n%s", err, got)
	}
}

func TestBadArgumentsAreRefused(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	stripe, good := emptyStripe(2*Align), *randomRows(rng, 3)
	twice, high, uneven := good, good, *stripe
	twice[3], high[3], uneven[9] = good[12], MaxRow+1, uneven[9][:Align]
	var d Decoder
	for name, c := range map[string][2]error{
		"a row twice":     {d.Decode(emptyStripe(2*Align), &twice, stripe), ErrRow},
		"decode high row": {d.Decode(emptyStripe(2*Align), &high, stripe), ErrRow},
		"uneven blocks":   {d.Decode(emptyStripe(2*Align), &good, &uneven), ErrSize},
		"short output":    {d.Decode(emptyStripe(Align), &good, stripe), ErrSize},
		"empty blocks":    {d.Decode(emptyStripe(0), &good, emptyStripe(0)), ErrSize},
		"encode high row": {Encode(make([]byte, 2*Align), MaxRow+1, stripe), ErrRow},
		"unaligned":       {Encode(make([]byte, 2*Align+2), 20, stripe), ErrSize},
		"long blocks":     {Encode(make([]byte, Align), 20, stripe), ErrSize},
	} {
		if !errors.Is(c[0], c[1]) {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
}

// BenchmarkStripe counts the bytes of the stripe. Decode recovers it from 16 coded
// rows, on one goroutine. The library's GF(2^8) code recovers 16 data shards from 16
// parity shards: on one goroutine too, and on every core as it does by default.
func BenchmarkStripe(b *testing.B) {
	for _, size := range []int{4 << 10, 16 << 10, 64 << 10} {
		rng := rand.New(rand.NewPCG(9, 10))
		stripe, dst, rows := randomStripe(rng, size), emptyStripe(size), randomRows(rng, 0)
		blocks := encodeAll(b, size, rows, stripe)
		run := func(name string, op func() error) {
			b.Run(fmt.Sprintf("%dKiB/%s", size>>10, name), func(b *testing.B) {
				b.SetBytes(int64(K * size))
				b.ReportAllocs()
				for b.Loop() {
					if err := op(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		run("encode", func() error { return Encode(dst[0], rows[0], stripe) })
		d := new(Decoder)
		run("decode", func() error { return d.Decode(dst, rows, blocks) })
		run("library-one-goroutine", reconstruction(b, stripe, reedsolomon.WithMaxGoroutines(1)))
		run("library", reconstruction(b, stripe))
	}
}

// reconstruction returns a function that loses the stripe, and has the library recover it.
func reconstruction(b *testing.B, stripe *[K][]byte, options ...reedsolomon.Option) func() error {
	library, err := reedsolomon.New(K, K, options...)
	if err != nil {
		b.Fatal(err)
	}
	size := len(stripe[0])
	shards := append(emptyStripe(size)[:], emptyStripe(size)[:]...)
	for j, block := range stripe {
		copy(shards[j], block)
	}
	if err := library.Encode(shards); err != nil {
		b.Fatal(err)
	}
	return func() error {
		for j := range K {
			shards[j] = shards[j][:0]
		}
		return library.ReconstructData(shards)
	}
}
