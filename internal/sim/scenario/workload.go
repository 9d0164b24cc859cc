package scenario

import (
	"math/rand/v2"
	"sort"
	"time"

	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/unit"
)

// stream returns the n-th of the workload's generators. Each peer has its own,
// so what a scheme does to one peer changes nothing that another draws.
func (r *run) stream(n int) *rand.Rand { return rand.New(rand.NewPCG(r.Seed, uint64(n))) }

// class is a kind of access link, and the share of peers that have it.
type class struct {
	share    float64
	up, down unit.Rate
}

// host draws a peer's equipment. The user's settings override the mix.
func (r *run) host(rng *rand.Rand, mix ...class) engine.Host {
	var c class
	left := rng.Float64()
	for _, c = range mix {
		if left -= c.share; left < 0 {
			break
		}
	}
	if r.Uplink > 0 {
		c.up = r.Uplink
	}
	if r.Downlink > 0 {
		c.down = r.Downlink
	}
	return engine.Host{Uplink: c.up, Downlink: c.down, Cache: r.cache()}
}

func scale(d time.Duration, by float64) time.Duration { return time.Duration(float64(d) * by) }

// departure returns how a peer will go: in good order, or without notice.
func (r *run) departure(n *engine.Node, rng *rand.Rand) func() {
	if rng.Float64() < r.Churn {
		return n.Vanish
	}
	return n.Leave
}

// zipf draws ranks with chances in inverse proportion. It holds their running sum.
type zipf []float64

func newZipf(n int) zipf {
	z, sum := make(zipf, n), 0.0
	for i := range z {
		sum += 1 / float64(i+1)
		z[i] = sum
	}
	return z
}

func (z zipf) draw(rng *rand.Rand) int { return sort.SearchFloat64s(z, rng.Float64()*z[len(z)-1]) }

func (z zipf) share(rank int) float64 { return 1 / float64(rank+1) / z[len(z)-1] }
