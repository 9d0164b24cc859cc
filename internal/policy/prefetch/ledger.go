package prefetch

import "github.com/tdht-project/tdht/internal/unit"

// Totals say what prefetching has gained and cost.
type Totals struct {
	// Hits are starts that found their whole prefix. Misses had to wait for the network.
	Hits, Misses int
	// Fetched is all that was prefetched, and Used the part of it that was then played.
	Fetched, Used unit.Bytes
	// Wasted was dropped unplayed, or passed over for another video. What is played
	// later after all moves to Used.
	Wasted unit.Bytes
}

// Ledger follows each prefix until it is played or dropped. The zero value is empty.
type Ledger[V comparable] struct {
	totals   Totals
	unplayed map[V]entry
	held     unit.Bytes // in unplayed
	fresh    unit.Bytes // the part of held that was fetched since the last start
	starts   int
}

type entry struct {
	size, fresh unit.Bytes
	starts      int // as of when fresh was counted
	ready       bool
}

// Fetched adds n bytes to the prefix of v. ready says that it is now whole. A
// prefix from before a restart is entered with no bytes.
func (l *Ledger[V]) Fetched(v V, n unit.Bytes, ready bool) {
	if l.unplayed == nil {
		l.unplayed = map[V]entry{}
	}
	e := l.take(v)
	e.size, e.fresh, e.starts, e.ready = e.size+n, e.fresh+n, l.starts, ready
	l.unplayed[v] = e
	l.held, l.fresh = l.held+e.size, l.fresh+e.fresh
	l.totals.Fetched += n
}

// Started counts the start of a viewing, and reports whether it is a hit. cold
// says that v was unknown; a video that was stored for another reason is neither
// hit nor miss.
func (l *Ledger[V]) Started(v V, cold bool) (hit bool) {
	_, prefetched := l.unplayed[v]
	e := l.take(v)
	switch {
	case e.ready:
		l.totals.Hits++
	case cold || prefetched:
		l.totals.Misses++
	}
	l.totals.Used += e.size
	l.starts++
	l.fresh = 0
	return e.ready
}

// Dropped says that v has left the cache.
func (l *Ledger[V]) Dropped(v V) { l.take(v) }

// Unplayed returns the size of the prefixes that are held and were never played.
func (l *Ledger[V]) Unplayed() unit.Bytes { return l.held }

// Totals returns the counts so far.
func (l *Ledger[V]) Totals() Totals {
	t := l.totals
	t.Wasted = t.Fetched - t.Used - l.fresh
	return t
}

func (l *Ledger[V]) take(v V) entry {
	e := l.unplayed[v]
	delete(l.unplayed, v)
	if e.starts != l.starts {
		e.fresh = 0
	}
	l.held, l.fresh = l.held-e.size, l.fresh-e.fresh
	return e
}
