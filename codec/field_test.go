package codec

import (
	"bytes"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/klauspost/reedsolomon"
)

// heapAfterFirstUse is taken before any test has run.
var heapAfterFirstUse = func() uint64 {
	rows := randomRows(rand.New(rand.NewPCG(1, 2)), 0)
	_ = Encode(make([]byte, Align), rows[0], emptyStripe(Align))
	_ = new(Decoder).Decode(emptyStripe(Align), rows, emptyStripe(Align))
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}()

func TestCodingBuildsNoLargeTables(t *testing.T) {
	if heapAfterFirstUse > 4<<20 {
		t.Fatalf("the heap holds %d bytes", heapAfterFirstUse)
	}
}

func TestEveryKernelAgreesWithLeopardForEveryConstant(t *testing.T) {
	var library reedsolomon.LowLevel
	stripe := randomStripe(rand.New(rand.NewPCG(3, 4)), 2*Align+1)
	src, start := stripe[0][1:], stripe[1][1:] // not aligned in memory
	var tab table
	for i := range 1 << 16 {
		c, want := uint16(i), bytes.Clone(start)
		library.GF16MulSliceXor(c, src, want)
		tab.set(c)
		for k, kernel := range []func(*table, []byte, []byte){addScaled, addScaledPortable} {
			got := bytes.Clone(start)
			if kernel(&tab, got, src); !bytes.Equal(got, want) || mul(c, c*31+7) != library.GF16Mul(c, c*31+7) {
				t.Fatalf("kernel %d multiplies wrongly by %d", k, c)
			}
		}
	}
}
