package index

import (
	"math/bits"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// A node chooses up to Chosen neighbours, and admits up to Guests that have
// chosen it. The two are counted apart, so strangers cannot crowd out its own.
const (
	Chosen = 12
	Guests = 12
	// Budget is the most neighbours, and so connections, that a node keeps.
	Budget = Chosen + Guests
	// PerSwarm is how many neighbours are chosen from one swarm.
	PerSwarm = 4
	// guestStay is how long a guest keeps its place against a newcomer.
	guestStay = time.Minute
)

// Table holds a node's neighbours and their filters. The zero value is empty.
//
// It is the paper's indexing table: each bit position lists the neighbours whose
// filter has it set, so a lookup costs the same however many they are.
type Table struct {
	slots   [Budget]neighbour
	used    members
	columns []members // as long as the longest filter; shorter ones repeat
	serial  uint64
	turn    int // rotates the holders that are named, to spread their load
	asks    bucket
}

// members is a set of slots.
type members uint32

func (m members) first() int { return bits.TrailingZeros32(uint32(m)) }

type neighbour struct {
	peer    unit.Peer
	guest   bool
	swarm   Key // where it was chosen
	since   unit.Instant
	serial  uint64 // orders neighbours by age
	filter  Filter
	answers bucket
}

// Choose picks neighbours among the members of a swarm, which are best first. It
// may be called again as more come. The driver parts from drop and greets add,
// calling Remove for any that refuses.
func (t *Table) Choose(now unit.Instant, swarm Key, candidates []unit.Peer) (add, drop []unit.Peer) {
	for _, p := range candidates {
		if t.from(swarm) >= PerSwarm {
			break
		}
		if t.Has(p) {
			continue
		}
		if t.count(false) == Chosen {
			drop = append(drop, t.release(t.spare(swarm)))
		}
		t.insert(neighbour{peer: p, swarm: swarm, since: now})
		add = append(add, p)
	}
	return add, drop
}

// Restore takes back a neighbour from before a restart, if there is room.
func (t *Table) Restore(now unit.Instant, p unit.Peer) bool {
	if t.Has(p) || t.count(false) == Chosen {
		return false
	}
	t.insert(neighbour{peer: p, since: now})
	return true
}

// Admit decides on a peer that has chosen this node. The driver parts from drop.
func (t *Table) Admit(now unit.Instant, p unit.Peer) (ok bool, drop []unit.Peer) {
	if t.Has(p) {
		return true, nil
	}
	if t.count(true) == Guests {
		oldest := -1
		for m := t.used; m != 0; m &= m - 1 {
			if n := &t.slots[m.first()]; n.guest && (oldest < 0 || n.serial < t.slots[oldest].serial) {
				oldest = m.first()
			}
		}
		if now.Sub(t.slots[oldest].since) < guestStay {
			return false, nil
		}
		drop = append(drop, t.release(oldest))
	}
	t.insert(neighbour{peer: p, guest: true, since: now})
	return true, drop
}

// Remove forgets a neighbour that has left.
func (t *Table) Remove(p unit.Peer) {
	if i := t.find(p); i >= 0 {
		t.release(i)
	}
}

// Has reports whether p is a neighbour.
func (t *Table) Has(p unit.Peer) bool { return t.find(p) >= 0 }

// Len returns the number of neighbours.
func (t *Table) Len() int { return bits.OnesCount32(uint32(t.used)) }

// Peers returns the neighbours, newest first.
func (t *Table) Peers() []unit.Peer { return t.newest(nil, t.used) }

// Holding returns the neighbours that probably have any of a video, newest first.
func (t *Table) Holding(k Key) []unit.Peer { return t.newest(nil, t.match(k.part)) }

// SetFilter replaces what a neighbour holds.
func (t *Table) SetFilter(p unit.Peer, f Filter) {
	if i := t.find(p); i >= 0 {
		t.setFilter(i, f)
	}
}

func (t *Table) setFilter(slot int, f Filter) {
	if t.columns == nil {
		t.columns = make([]members, MinFilter*8)
	}
	for len(t.columns) < f.Size()*8 {
		t.columns = slices.Repeat(t.columns, 2)
	}
	old := t.slots[slot].filter
	for i := range len(t.columns) / 64 {
		for changed := old.word(i) ^ f.word(i); changed != 0; changed &= changed - 1 {
			t.columns[i*64+bits.TrailingZeros64(changed)] ^= 1 << slot
		}
	}
	t.slots[slot].filter = f
}

func (t *Table) match(p positions) members {
	if t.columns == nil {
		return 0
	}
	m := t.used
	for _, at := range p {
		m &= t.columns[int(at)&(len(t.columns)-1)]
	}
	return m
}

// spare returns the chosen neighbour to give up for one from swarm: the oldest
// from the swarm that has most. Recent swarms thus keep several, and older ones one.
func (t *Table) spare(swarm Key) int {
	best, most := -1, 0
	for m := t.used; m != 0; m &= m - 1 {
		n := &t.slots[m.first()]
		if n.guest || n.swarm == swarm {
			continue
		}
		if c := t.from(n.swarm); c > most || c == most && n.serial < t.slots[best].serial {
			best, most = m.first(), c
		}
	}
	return best
}

func (t *Table) from(swarm Key) (count int) {
	for m := t.used; m != 0; m &= m - 1 {
		if n := &t.slots[m.first()]; !n.guest && n.swarm == swarm {
			count++
		}
	}
	return count
}

func (t *Table) count(guests bool) (count int) {
	for m := t.used; m != 0; m &= m - 1 {
		if t.slots[m.first()].guest == guests {
			count++
		}
	}
	return count
}

func (t *Table) find(p unit.Peer) int {
	for m := t.used; m != 0; m &= m - 1 {
		if t.slots[m.first()].peer == p {
			return m.first()
		}
	}
	return -1
}

func (t *Table) insert(n neighbour) {
	t.serial++
	n.serial = t.serial
	slot := (^t.used).first()
	t.slots[slot] = n
	t.used |= 1 << slot
}

func (t *Table) release(slot int) unit.Peer {
	t.setFilter(slot, Filter{})
	t.used &^= 1 << slot
	return t.slots[slot].peer
}

// newest appends the peers of m, newest first.
func (t *Table) newest(peers []unit.Peer, m members) []unit.Peer {
	slots := make([]int, 0, Budget)
	for ; m != 0; m &= m - 1 {
		slots = append(slots, m.first())
	}
	slices.SortFunc(slots, func(a, b int) int { return int(t.slots[b].serial - t.slots[a].serial) })
	for _, i := range slots {
		peers = append(peers, t.slots[i].peer)
	}
	return peers
}
