package push

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// One copy of these videos serves 16 viewers.
var policy = Policy{Uplink: 1e5, Threshold: 2, Floor: 1.25, Period: time.Minute}

func video(requests, rows int, cached float64, keep int) Video {
	v := Video{Bitrate: 1e5, Rows: rows, Cached: cached, Keep: keep}
	v.Demand.Add(0, requests)
	return v
}

func TestIndexIsSupplyOverDemand(t *testing.T) {
	v := video(8, 8, 1, 0)
	if got := policy.Index(0, &v); got != 3 {
		t.Errorf("got %v, want 16 × 1.5 / 8", got)
	}
	if got := policy.Index(unit.Instant(time.Hour), &v); math.Abs(got-3*math.E) > 1e-9 {
		t.Errorf("an hour later, got %v", got)
	}
}

func TestShortfall(t *testing.T) {
	for name, c := range map[string]struct {
		v    Video
		want int
	}{
		"a new video gets the floor":          {video(0, 0, 0, 0), 20},
		"rows whose holders went are made up": {video(0, 17, 0, 0), 3},
		"caches count towards the floor":      {video(1, 0, 1, 0), 4},
		"a supplied video gets nothing":       {video(8, 20, 0, 0), 0},
		"demand raises it to the threshold":   {video(16, 20, 0, 0), 12},
		"but not without end":                 {video(1e6, 20, 0, 0), 44},
		"caches do not count towards a wish":  {video(0, 5, 9, 8), 3},
		"a small wish replaces the floor":     {video(0, 8, 0, 8), 0},
	} {
		if got := policy.Shortfall(0, &c.v); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

func TestTheLeastSuppliedGoesFirstAndThenRests(t *testing.T) {
	videos := []Video{video(0, 0, 0, 0), video(100, 32, 0, 0), video(1, 40, 0, 0), video(20, 4, 0, 0), video(1, 0, 0, 0), video(2, 0, 0, 0)}
	if _, rows := policy.Next(0, videos, false); rows > 0 {
		t.Fatal("pushed on a busy uplink")
	}
	var order []int
	for i, rows := policy.Next(0, videos, true); rows > 0; i, rows = policy.Next(0, videos, true) {
		order = append(order, i)
		policy.Pushed(0, &videos[i])
	}
	if want := []int{5, 4, 3, 1, 0}; !slices.Equal(order, want) {
		t.Fatalf("got %v, want %v", order, want)
	}
	if i, rows := policy.Next(unit.Instant(policy.Period), videos, true); i != 5 || rows == 0 {
		t.Fatalf("after the rest, got %d rows of video %d", rows, i)
	}
}

func TestOnePeerCannotMoveTheUplinkFar(t *testing.T) {
	p := policy
	if p.ObserveUplink(1e18); p.Uplink > 1.2*policy.Uplink {
		t.Fatalf("moved to %v", p.Uplink)
	}
	for range 200 {
		p.ObserveUplink(1e6)
		p.ObserveUplink(0)
	}
	if math.Abs(float64(p.Uplink)-1e6) > 1e3 {
		t.Fatalf("settled at %v", p.Uplink)
	}
}

func TestPlacePrefersThoseThatStayUp(t *testing.T) {
	volunteers := []Volunteer{
		{1, 10, time.Minute, 0}, {2, 10, 5 * time.Hour, 0}, {3, 9, 9 * time.Hour, 0}, {4, 10, time.Hour, 0}, {5, 10, 9 * time.Hour, 1},
	}
	rng := rand.New(rand.NewPCG(1, 2))
	if got := Place(2, 10, volunteers, rng); !slices.Equal(got, []unit.Peer{2, 4}) {
		t.Errorf("two rows go to %v", got)
	}
	if got := Place(9, 10, volunteers, rng); !slices.Equal(got, []unit.Peer{2, 4, 1}) {
		t.Errorf("nine rows go first to %v", got)
	}
}

func TestRowsSpreadEvenly(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		volunteers := make([]Volunteer, 1+rng.IntN(30))
		for i := range volunteers {
			volunteers[i] = Volunteer{Peer: unit.Peer(i), Room: 1, Uptime: time.Duration(rng.IntN(99)) * time.Hour}
		}
		want := rng.IntN(80)
		left := want
		for wave := Place(left, 1, volunteers, rng); len(wave) > 0; wave = Place(left, 1, volunteers, rng) {
			for _, p := range wave {
				volunteers[p].Rows++
				left--
			}
		}
		byRows := func(a, b Volunteer) int { return a.Rows - b.Rows }
		if want-left != min(want, MaxRowsEach*len(volunteers)) || slices.MaxFunc(volunteers, byRows).Rows > slices.MinFunc(volunteers, byRows).Rows+1 {
			t.Fatalf("%d rows became %+v", want, volunteers)
		}
	}
}
