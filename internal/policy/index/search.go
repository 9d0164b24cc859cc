package index

import (
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// FanOut is how many neighbours one search asks. They answer from their own
	// tables and pass nothing on, so it is also the number of queries.
	FanOut = 12
	// MaxNamed is how many holders one table gives.
	MaxNamed = 4
	// A search yields up to maxWhole holders of the whole video, and up to maxPart others.
	maxWhole = 6
	maxPart  = 3

	// A node makes one search every searchGap, or searchBurst at once. It answers
	// each neighbour twice as often, so delay on the way never costs an answer.
	searchGap   = 500 * time.Millisecond
	searchBurst = 16
)

// Holder is a peer that probably has a video, or only some of it.
type Holder struct {
	Peer  unit.Peer
	Whole bool
}

// Search is one search for the suppliers of a video.
type Search struct {
	// Near are neighbours that probably hold it, to be tried at once.
	Near []Holder
	// Ask are the neighbours to ask for theirs; none if searches come too fast.
	Ask []unit.Peer

	whole, part int
}

// Search begins a search. The first to be asked are the neighbours that hold the
// video, since they have been in its swarm; then those of the latest swarms.
func (t *Table) Search(now unit.Instant, k Key) Search {
	var s Search
	for _, h := range t.holders(k, t.used) {
		if s.Take(h.Whole) {
			s.Near = append(s.Near, h)
		}
	}
	var sharing members
	for m := t.used; m != 0; m &= m - 1 {
		if t.slots[m.first()].filter.Size() > 0 {
			sharing |= m & -m
		}
	}
	if sharing != 0 && t.asks.take(now, searchGap, searchBurst) {
		holding := t.match(k.part)
		s.Ask = t.newest(t.newest(nil, holding), sharing&^holding)
		s.Ask = s.Ask[:min(len(s.Ask), FanOut)]
	}
	return s
}

// Take reports whether a further holder, not seen before in this search, is worth trying.
func (s *Search) Take(whole bool) bool {
	switch {
	case whole && s.whole < maxWhole:
		s.whole++
	case !whole && s.part < maxPart && s.whole < MaxNamed:
		s.part++
	default:
		return false
	}
	return true
}

// Answer returns the holders to name to a neighbour that asks. It returns false
// to a stranger, and to a neighbour that asks too often.
func (t *Table) Answer(now unit.Instant, from unit.Peer, k Key) ([]Holder, bool) {
	i := t.find(from)
	if i < 0 || !t.slots[i].answers.take(now, searchGap/2, 2*searchBurst) {
		return nil, false
	}
	return t.holders(k, t.used&^(1<<i)), true
}

// holders returns up to MaxNamed of among, those with the whole video first.
func (t *Table) holders(k Key, among members) (found []Holder) {
	holding := t.match(k.part) & among
	if holding == 0 {
		return nil
	}
	whole := holding & t.match(k.whole)
	t.turn = (t.turn + 7) % Budget // 7 is coprime to Budget
	later := ^members(0) << t.turn
	for _, m := range [...]members{whole & later, whole &^ later, holding &^ whole & later, holding &^ whole &^ later} {
		for ; m != 0 && len(found) < MaxNamed; m &= m - 1 {
			found = append(found, Holder{t.slots[m.first()].peer, whole&m&-m != 0})
		}
	}
	return found
}

// bucket limits a rate. It holds the instant at which it will be full again.
type bucket struct{ full unit.Instant }

func (b *bucket) take(now unit.Instant, gap time.Duration, burst int) bool {
	next := max(b.full, now).Add(gap)
	if next.Sub(now) > gap*time.Duration(burst) {
		return false
	}
	b.full = next
	return true
}
