package index

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

func key(i int) Key { return KeyOf(fmt.Append(nil, i)) }

// filterOf holds the videos from first up to end.
func filterOf(first, end int, whole bool) Filter {
	var held []Holding
	for i := first; i < end; i++ {
		held = append(held, Holding{key(i), whole})
	}
	return NewFilter(held)
}

func peers(first, end unit.Peer) (list []unit.Peer) {
	for p := first; p < end; p++ {
		list = append(list, p)
	}
	return list
}

func TestFalsePositivesAreRare(t *testing.T) {
	for _, videos := range []int{0, 5, 85, 1000, 2700} {
		f, wrong := filterOf(0, videos, true), 0
		for i := range videos + 20_000 {
			if has := f.Has(key(i)); i < videos && !has {
				t.Fatalf("video %d of %d is missing", i, videos)
			} else if has && i >= videos {
				wrong++
			}
		}
		// A filter that is well filled must err now and then, or nothing was counted.
		if wrong > 200 || videos >= 85 && wrong == 0 {
			t.Errorf("%d videos in %d bytes: %d false positives in 20,000", videos, f.Size(), wrong)
		}
	}
}

// The table must always say what the filters say, whatever their sizes.
func TestTableAgreesWithFilters(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var table Table
	filters := map[unit.Peer]Filter{}
	for step := range 1500 {
		now, p := unit.Instant(step)*unit.Instant(time.Second), unit.Peer(rng.IntN(60))
		var drop []unit.Peer
		switch rng.IntN(6) {
		case 0:
			_, drop = table.Choose(now, key(rng.IntN(9)), []unit.Peer{p, p + 1})
		case 1:
			_, drop = table.Admit(now, p)
		case 2:
			table.Remove(p)
			drop = []unit.Peer{p}
		default:
			first := rng.IntN(100)
			if f := filterOf(first, first+1<<rng.IntN(8), false); table.Has(p) {
				table.SetFilter(p, f)
				filters[p] = f
			}
		}
		for _, p := range drop {
			delete(filters, p)
		}
		k := key(rng.IntN(200))
		want := slices.DeleteFunc(table.Peers(), func(p unit.Peer) bool { return !filters[p].Has(k) })
		if got := table.Holding(k); !slices.Equal(got, want) || table.Len() > Budget {
			t.Fatalf("step %d: %v of %d neighbours, want %v", step, got, table.Len(), want)
		}
	}
}

func TestNeighboursComeFromManySwarms(t *testing.T) {
	var table Table
	for swarm := range unit.Peer(20) {
		table.Choose(0, key(int(swarm)), peers(swarm*100, swarm*100+30))
	}
	var swarms []unit.Peer
	for _, p := range table.Peers() {
		swarms = append(swarms, p/100)
	}
	if want := []unit.Peer{19, 19, 19, 19, 18, 17, 16, 15, 14, 13, 12, 11}; !slices.Equal(swarms, want) {
		t.Errorf("neighbours are from swarms %v, want %v", swarms, want)
	}
}

func TestGuestsDisplaceOnlyOldGuests(t *testing.T) {
	var table Table
	table.Choose(0, key(0), peers(100, 104))
	for p := range unit.Peer(50) {
		if ok, drop := table.Admit(0, p); ok != (p < Guests) || drop != nil {
			t.Fatalf("guest %d: admitted %v, dropping %v", p, ok, drop)
		}
	}
	if ok, drop := table.Admit(unit.Instant(guestStay), 50); !ok || !slices.Equal(drop, []unit.Peer{0}) {
		t.Errorf("admitted %v, dropping %v", ok, drop)
	}
}

func fullTable() *Table {
	var table Table
	for p := range unit.Peer(Budget) {
		if !table.Restore(0, p) {
			table.Admit(0, p)
		}
		table.SetFilter(p, filterOf(0, 0, false))
	}
	return &table
}

func TestSearchPrefersHolders(t *testing.T) {
	table := fullTable()
	table.SetFilter(1, filterOf(7, 8, false))
	table.SetFilter(2, filterOf(7, 8, true))
	table.SetFilter(23, Filter{}) // it does not share
	s := table.Search(0, key(7))
	if want := []Holder{{2, true}, {1, false}}; !slices.Equal(s.Near, want) {
		t.Errorf("near: %v, want %v", s.Near, want)
	}
	if len(s.Ask) != FanOut || !slices.Equal(s.Ask[:3], []unit.Peer{2, 1, 22}) {
		t.Errorf("asks %v", s.Ask)
	}
	if named, _ := table.Answer(0, 2, key(7)); !slices.Equal(named, []Holder{{1, false}}) {
		t.Errorf("named %v to a holder", named)
	}
	taken := len(s.Near)
	for i := range 100 {
		if s.Take(i >= 50) {
			taken++
		}
	}
	if taken != maxWhole+maxPart {
		t.Errorf("a search took %d holders", taken)
	}
}

func TestSearchesAreBounded(t *testing.T) {
	table := fullTable()
	for _, p := range table.Peers() {
		table.SetFilter(p, filterOf(0, 1, true))
	}
	searches, answers, named := 0, 0, map[unit.Peer]bool{}
	for ms := range 10_000 {
		now := unit.Instant(ms) * unit.Instant(time.Millisecond)
		if len(table.Search(now, key(1)).Ask) > 0 {
			searches++
		}
		holders, ok := table.Answer(now, 0, key(0))
		if len(holders) > MaxNamed {
			t.Fatalf("named %v", holders)
		}
		for _, h := range holders {
			named[h.Peer] = true
		}
		if ok {
			answers++
		}
	}
	if searches != searchBurst+19 || answers != 2*searchBurst+39 || len(named) != Budget-1 {
		t.Errorf("in ten seconds: %d searches, and %d answers that named %d peers", searches, answers, len(named))
	}
	if _, ok := table.Answer(0, 99, key(0)); ok {
		t.Error("a stranger was answered")
	}
}

func FuzzParseFilter(f *testing.F) {
	f.Add(filterOf(0, 30, true).Bytes())
	f.Add(make([]byte, 24))
	f.Fuzz(func(t *testing.T, raw []byte) {
		filter, err := ParseFilter(raw)
		if err != nil {
			return
		}
		var table Table
		table.Admit(0, 1)
		table.SetFilter(1, filter)
		if !bytes.Equal(filter.Bytes(), raw) || filter.Has(key(1)) != (len(table.Holding(key(1))) == 1) {
			t.Errorf("filter %x was misread", raw)
		}
	})
}
