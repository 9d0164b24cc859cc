package popularity

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

const segments = 120

type swarm struct {
	rng   *rand.Rand
	now   unit.Instant
	peers []*Averager[int] // nil once gone
	knows [][]int
}

// newSwarm has viewers that each play one stretch, most of them near the start.
func newSwarm(seed uint64, n int) *swarm {
	s := &swarm{rng: rand.New(rand.NewPCG(seed, 0))}
	for i := range n {
		own := NewProfile(segments)
		start := int(s.rng.ExpFloat64() * 15)
		for c := range 5 + s.rng.IntN(60) {
			own.Play(temporal.Segment(start + c))
		}
		s.peers, s.knows = append(s.peers, NewAverager[int](own)), append(s.knows, nil)
		for _, j := range s.rng.Perm(n)[:6] {
			if j != i {
				s.knows[i] = append(s.knows[i], j)
			}
		}
	}
	return s
}

// run loses each message with the given chance. Nobody is told of a departure.
func (s *swarm) run(d time.Duration, loss float64) {
	for end := s.now.Add(d); s.now < end; s.now = s.now.Add(Period) {
		for i, a := range s.peers {
			if a == nil {
				continue
			}
			var alive []int
			for _, j := range s.knows[i] {
				if s.peers[j] != nil {
					alive = append(alive, j)
				}
			}
			j, ok := a.Next(s.now, alive)
			if !ok || s.peers[j] == nil || s.rng.Float64() < loss {
				continue
			}
			answer, err := s.peers[j].Answer(s.now, i, a.Offer(j))
			if err != nil {
				s.knows[i] = append(s.knows[i][1:], s.knows[i][0])
			} else if s.rng.Float64() >= loss {
				_ = a.Settle(s.now, j, answer)
			}
		}
	}
}

// meanError is the L1 distance from true popularity, both scaled to sum to 1.
func (s *swarm) meanError() float64 {
	scaled := func(v Vector) Vector {
		var sum float32
		for _, f := range v {
			sum += f
		}
		for i := range v {
			v[i] /= sum
		}
		return v
	}
	truth := make(Vector, segments)
	for _, a := range s.peers {
		for bin := 0; a != nil && bin < segments; bin++ {
			truth[bin] += a.own.played[bin]
		}
	}
	scaled(truth)
	var total, peers float64
	for _, a := range s.peers {
		if a != nil {
			peers++
			for bin, f := range scaled(a.Estimate()) {
				total += math.Abs(float64(f - truth[bin]))
			}
		}
	}
	return total / peers
}

func TestAveragesSurviveLossAndDepartures(t *testing.T) {
	for seed := range uint64(5) {
		s := newSwarm(seed, 100)
		before := s.meanError()
		s.run(time.Minute, 0.1)
		// Those who watched the most leave, so that the true average moves.
		for gone, bin := 0, segments-1; gone < 20; bin-- {
			for i, a := range s.peers {
				if a != nil && a.own.played[bin] == 1 && gone < 20 {
					s.peers[i] = nil
					gone++
				}
			}
		}
		s.run(5*time.Minute, 0.1)
		t.Logf("seed %d: L1 error %.4f, from %.2f", seed, s.meanError(), before)
		if s.meanError() > 0.05 {
			t.Fail()
		}
	}
}

func TestLiarCountsAsFewViewers(t *testing.T) {
	const peers, victims, liar = 200, 4, -1
	s := newSwarm(1, peers)
	s.run(3*time.Minute, 0)
	honest := s.peers[50].Estimate()[segments-1]
	lie := make(Vector, segments)
	lie[segments-1] = 1e30
	s.peers = append(s.peers, nil)
	s.knows = append(s.knows, nil)
	for range 100 {
		for _, a := range s.peers[:victims] {
			_, _ = a.Answer(s.now, liar+len(s.peers), lie)
		}
		s.run(Period, 0)
	}
	moved := s.peers[50].Estimate()[segments-1] - honest
	if moved <= 0 || moved > 1.1*MaxFlow*victims/peers {
		t.Fatalf("the liar moved the average by %v", moved)
	}
}

func TestMalformedVectorsAreRefused(t *testing.T) {
	a := NewAverager[int](NewProfile(2))
	for _, v := range []Vector{nil, {1, 1, 1}, {0, float32(math.NaN())}, {float32(math.Inf(-1)), 0}} {
		if _, err := a.Answer(0, 1, v); !errors.Is(err, ErrMalformed) || !errors.Is(a.Settle(0, 1, v), ErrMalformed) {
			t.Errorf("%v was taken", v)
		}
	}
	for p := range MaxLedgers + 1 {
		if _, err := a.Answer(0, p, Vector{1, 1}); errors.Is(err, ErrBusy) != (p == MaxLedgers) {
			t.Errorf("ledger %d: %v", p, err)
		}
	}
}

func TestMedianIgnoresOneWildReport(t *testing.T) {
	if got := Median([]Vector{{0.2, 0.5}, {1, 0}, {0.3, 0.6}}); got[0] != 0.3 || got[1] != 0.5 {
		t.Fatal(got)
	}
}

func TestProfile(t *testing.T) {
	p := NewProfile(1000)
	p.Play(999)
	p.Play(5000)
	if got := p.played.Segments(1000); got[999] != 1 || got[990] != 0 {
		t.Errorf("the last segments have %v", got[990:])
	}
	second := unit.Instant(time.Second)
	if p.Jump(second); p.Scanning(second) {
		t.Error("one jump counts as scanning")
	}
	if p.Jump(5 * second); !p.Scanning(6*second) || p.Scanning(40*second) {
		t.Error("two jumps must count as scanning, for a while")
	}
}
