//go:build !race

// Under the race detector the count is not zero.

package codec

import (
	"errors"
	"math/rand/v2"
	"testing"
)

func TestNoStripeAllocates(t *testing.T) {
	const size = 4096
	rng := rand.New(rand.NewPCG(7, 8))
	stripe, dst, rows := randomStripe(rng, size), emptyStripe(size), randomRows(rng, 3)
	stripe[K-1] = stripe[K-1][:100]
	blocks := encodeAll(t, size, rows, stripe)
	d := new(Decoder)
	if n := testing.AllocsPerRun(20, func() {
		if err := errors.Join(Encode(dst[0], 999, stripe), d.Decode(dst, rows, blocks)); err != nil {
			t.Fatal(err)
		}
	}); n > 0 {
		t.Fatalf("%v allocations for each stripe", n)
	}
}
