//go:build (amd64 || arm64) && !noasm

package codec

import (
	"math/rand/v2"
	"runtime"
	"testing"
)

// The library keeps its tables for good, so it does not matter which test came first.
func TestCodingKeepsNoLargeTables(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	rows := randomRows(rng, 0)
	if err := new(Decoder).Decode(emptyStripe(tile), rows, encodeAll(t, tile, rows, randomStripe(rng, tile))); err != nil {
		t.Fatal(err)
	}
	runtime.GC()
	var memory runtime.MemStats
	if runtime.ReadMemStats(&memory); memory.HeapAlloc > 8<<20 {
		t.Errorf("%d bytes stay in use", memory.HeapAlloc)
	}
}
