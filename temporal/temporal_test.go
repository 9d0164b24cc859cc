package temporal

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

type index = Index[int, struct{}]
type entry = Entry[int, struct{}]

func search(s Scheme, x *index, now time.Duration, c Segment, iv Intervals) (peers []int) {
	first, last := s.Keys(s.Reformulate(c, iv))
	for key := first; key <= last; key++ {
		for e := range x.Find(now, key, c) {
			peers = append(peers, e.Peer)
		}
	}
	slices.Sort(peers)
	return peers
}

// viewer is the brute-force model: it moves a playhead and lists what it played.
type viewer struct {
	Updater
	at      Position
	speed   float64
	played  []Segment
	crashed bool
	expires time.Duration
}

func (v *viewer) holds(k int, c Segment) bool {
	return slices.Contains(v.played[max(0, len(v.played)-k):], c)
}

func TestSearchMatchesBruteForce(t *testing.T) {
	const tick, segments = time.Second / 2, 60
	matches := 0
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 0))
		s := Scheme{Window: 1 + rng.IntN(12), MaxInterval: 1 + rng.IntN(15), Span: 1 + rng.IntN(10)}
		intervals := make(Intervals, segments)
		for i := range intervals {
			intervals[i] = 1 + rng.IntN(s.MaxInterval)
		}
		x, viewers := NewIndex[int, struct{}](s, 100), make([]viewer, 12)
		for now := tick; now < 5*time.Minute; now += tick {
			for i := range viewers {
				v := &viewers[i]
				v.at += Position(float64(tick) * v.speed)
				switch n := rng.IntN(600); {
				case v.crashed:
				case v.played == nil || n < 3:
					to := Position(rng.Int64N(int64(Segment(segments).Start())))
					if v.played == nil || to > v.at+maxDrift || to < v.last.Position-maxDrift {
						v.at, v.played = to, nil
					}
				case n < 12:
					v.speed = []float64{0, 0.5, 1, 1, 2, 4}[rng.IntN(6)]
				case n == 12:
					v.crashed = v.expires > 0
				}
				if !slices.Contains(v.played, v.at.Segment()) {
					v.played = append(v.played, v.at.Segment())
				}
				if v.crashed {
					continue
				}
				if r, due := v.Step(now, v.at, v.speed, intervals.At(v.at.Segment())); due {
					v.expires = now + r.TTL
					if err := x.Put(now, entry{Record: r, Peer: i, Seq: uint64(now), Made: now}); err != nil {
						t.Fatalf("seed %d: %v", seed, err)
					}
				}
			}
			c := Segment(rng.IntN(segments))
			var want []int
			for i := range viewers {
				// A crashed viewer is believed until its record expires, and no longer.
				if v := &viewers[i]; v.holds(s.Window, c) && (!v.crashed || now < v.expires) {
					want = append(want, i)
				}
			}
			matches += len(want)
			for _, iv := range []Intervals{nil, intervals} {
				if got := search(s, x, now, c, iv); !slices.Equal(got, want) {
					t.Fatalf("seed %d, %+v, segment %d at %v: found %v, want %v", seed, s, c, now, got, want)
				}
			}
			if r := s.Reformulate(c, nil); int(r.End-r.Start) > s.Window+s.MaxInterval {
				t.Fatalf("range %v is wider than k + z of %+v", r, s)
			}
		}
	}
	if matches < 10000 {
		t.Fatalf("only %d holders were looked for", matches)
	}
}

func TestIndexRefuses(t *testing.T) {
	x := NewIndex[int, struct{}](DefaultScheme(), 2)
	put := func(now time.Duration, peer int, seq uint64, made time.Duration, want error) {
		t.Helper()
		r := Record{Kind: Stored, TTL: time.Minute, Segments: []Run{{0, 3}}}
		if err := x.Put(now, entry{Record: r, Peer: peer, Seq: seq, Made: made}); !errors.Is(err, want) {
			t.Fatalf("got %v, want %v", err, want)
		}
	}
	put(0, 1, 5, 0, nil)
	put(0, 1, 4, 0, ErrReplayed)
	put(0, 2, 1, -time.Minute, ErrExpired)
	put(0, 2, 1, 0, nil)
	put(0, 3, 1, 0, ErrFull)
	put(0, 2, 2, 0, nil)
	x.Withdraw(0, 2, Stored, 3)
	put(0, 2, 3, 0, ErrReplayed)
	put(50*time.Second, 1, 5, 50*time.Second, nil)
	if n := x.Len(time.Minute, StaticKey); n != 0 {
		t.Fatalf("a second copy kept %d records alive", n)
	}
	put(time.Minute, 1, 5, time.Minute, ErrReplayed)
	if n := x.Sweep(time.Minute+Lease, nil); n != 0 || len(x.Keys()) != 0 {
		t.Fatalf("%d entries outlived the sweep", n)
	}
}

func TestCheckRefusesMalformedRecords(t *testing.T) {
	for name, r := range map[string]Record{
		"no kind":        {TTL: time.Second},
		"endless":        {Kind: Stored, TTL: Lease + 1},
		"outruns":        {Kind: Playing, TTL: 2 * time.Minute, Speed: 2},
		"not a number":   {Kind: Playing, TTL: time.Second, Speed: math.NaN()},
		"before start":   {Kind: Playing, TTL: time.Second, Position: -1},
		"floor ahead":    {Kind: Playing, TTL: time.Second, Floor: 1},
		"unordered runs": {Kind: Stored, TTL: time.Second, Segments: []Run{{4, 6}, {0, 2}}},
		"no rows":        {Kind: Coded, TTL: time.Second},
		"too many rows":  {Kind: Coded, TTL: time.Second, Rows: make([]uint16, MaxRows+1)},
	} {
		if DefaultScheme().Check(&r) == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func zipf(segments int, alpha float64) []float64 {
	p, sum := make([]float64, segments), 0.0
	for i := range p {
		p[i] = math.Pow(float64(i+1), -alpha)
		sum += p[i]
	}
	for i := range p {
		p[i] /= sum
	}
	return p
}

// The budget is the paper's: the sum of the segments' update rates. The log also
// gives the rate that viewers produce, which weights each segment by its audience.
func TestSquareRootSearchesLeast(t *testing.T) {
	s := DefaultScheme()
	for _, alpha := range []float64{0.4, 0.8, 1.2, 2} {
		p, cost := zipf(720, alpha), map[Rule]float64{}
		for rule, name := range []string{"square root", "proportional", "fixed"} {
			iv := s.Intervals(Rule(rule), DefaultInterval, p)
			var budget, sent float64
			for c, z := range iv {
				cost[Rule(rule)] += p[c] * float64(s.Window+z)
				budget += DefaultInterval / float64(z) / float64(len(iv))
				sent += p[c] * DefaultInterval / float64(z)
			}
			t.Logf("alpha %.1f %-12s range %5.2f budget %.2f sent %.2f", alpha, name, cost[Rule(rule)], budget, sent)
			if math.Abs(budget-1) > 0.03 {
				t.Errorf("%s spends %.2f of the budget", name, budget)
			}
		}
		if cost[SquareRoot] >= min(cost[Proportional], cost[Fixed]) {
			t.Errorf("alpha %v: the default rule does not win: %v", alpha, cost)
		}
	}
}

func TestIntervalsStayInRange(t *testing.T) {
	s := DefaultScheme()
	for _, p := range [][]float64{{0, 0}, {math.Inf(1), 1, math.NaN(), -4}, {1e300, 1e300, 0}} {
		for rule := range Fixed + 1 {
			if iv := s.Intervals(rule, 6, p); slices.Min(iv) < 1 || slices.Max(iv) > s.MaxInterval {
				t.Errorf("rule %d on %v gives %v", rule, p, iv)
			}
		}
	}
}

func TestStaticBuffersFollowPopularity(t *testing.T) {
	rng, copies := rand.New(rand.NewPCG(1, 1)), make([]float64, 4)
	p := []float64{0.6, 0.3, 0.1, 0}
	for range 5000 {
		copies[StaticBuffer(p, 1, rng)[0]] += 1.0 / 5000
	}
	for c := range p {
		if math.Abs(copies[c]-p[c]) > 0.03 {
			t.Fatalf("copies %v for popularity %v", copies, p)
		}
	}
	if got := StaticBuffer(p, 9, rng); !slices.Equal(got, []Segment{0, 1, 2, 3}) {
		t.Fatalf("a buffer larger than the video holds %v", got)
	}
}
