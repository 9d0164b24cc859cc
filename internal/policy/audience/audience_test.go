package audience

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

func TestStoredSegmentsAreWhole(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		l := &unit.Layout{Size: 1 + unit.Bytes(rng.IntN(1<<22)), BlockSize: 4 * unit.KiB, Duration: unit.MediaTime(1+rng.IntN(3000)) * unit.Second}
		var held unit.BlockSet
		for range rng.IntN(100) {
			start := unit.Block(rng.IntN(int(l.Blocks())))
			held.AddRun(unit.Run{Start: start, End: min(start+unit.Block(rng.IntN(20)), l.Blocks())})
		}
		r := temporal.Record{Kind: temporal.Stored, TTL: time.Second, Segments: segmentsOf(l, &held)}
		if err := temporal.DefaultScheme().Check(&r); err != nil {
			t.Fatal(err)
		}
		for c := range segmentCount(l) {
			whole := held.HasRun(l.Span(unit.MediaTime(c.Start()), unit.MediaTime((c + 1).Start())))
			if said := temporal.DefaultScheme().Holds(&r, 0, c); said && !whole || whole && !said && len(r.Segments) < temporal.MaxRuns {
				t.Fatalf("seed %d: segment %d: announced %v, held %v", seed, c, said, whole)
			}
		}
	}
}

// lone is a viewer with no neighbours, which holds the first blocks of an hour's film.
type lone struct{ held unit.Block }

func (l *lone) Has(b unit.Block) bool             { return b < l.held }
func (*lone) Window() int                         { return 3600 }
func (*lone) Consult(func(*partners.Machine))     {}
func (*lone) Neighbour() (p partners.ID, ok bool) { return "", false }
func (*lone) Present(partners.ID) bool            { return false }

func TestARecordAndGossipWaitForTheStart(t *testing.T) {
	v := &lone{}
	m := New(Config{Layout: &unit.Layout{Size: 3600 * unit.KiB, BlockSize: unit.KiB, Duration: 3600 * unit.Second}, Viewing: v})
	st := partners.Status{Playhead: partners.Playhead{Playing: true, Counter: lips.Counter{Speed: 1}}, Starting: true}
	if p := m.Step(0, st); p.Record != nil || p.Join {
		t.Fatalf("with no blocks: %+v", p)
	}
	v.held, st.Pressed = 10, true
	if p := m.Step(1, st); p.Record != nil || p.Join {
		t.Fatalf("while the start needs everything: %+v", p)
	}
	st.Pressed, st.Starting = false, false
	if p := m.Step(2, st); p.Record == nil || !p.Join {
		t.Fatalf("after the start: %+v", p)
	}
	if p := m.Step(3, st); p.Record != nil || p.Join {
		t.Fatalf("with nothing new: %+v", p)
	}
	if p := m.Step(4, partners.Status{}); !p.Leave {
		t.Fatalf("after the end: %+v", p)
	}
}

func TestPopularSegmentsAreKeptMoreOften(t *testing.T) {
	shares, rng := slices.Repeat([]float64{0.1}, 100), rand.New(rand.NewPCG(1, 1))
	shares[10], shares[90] = 0.5, 0.5
	var kept [100]int
	for range 2000 {
		var s static
		for c := range temporal.Segment(len(shares)) {
			s = s.enter(c, shares, rng)
		}
		for _, ticket := range s {
			kept[ticket.segment]++
		}
		if len(s) != staticSegments {
			t.Fatalf("the buffer is %v", s)
		}
	}
	if min(kept[10], kept[90]) < 2*max(kept[11], kept[89]) || kept[0] == 0 {
		t.Errorf("times that each segment was kept: %v", kept)
	}
}
