// Package finder models how simulated viewers find partners: the record DHT and
// gossip, the overlay of neighbours, and the baselines' ways. Records, intervals,
// averaging and the choice of partners come from the node's own packages; only
// the routing is a model, as a number of hops.
package finder

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/bits-and-blooms/bitset"

	"github.com/tdht-project/tdht/internal/policy/lips"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

// These are the DHT's.
const (
	bucketSize = 10
	alpha      = 3
	replicas   = 5
	maxPerKey  = 256
	// sample is how many records a lookup takes from each keeper.
	sample      = 6
	codedSample = 4 * sample
)

// Traffic counts DHT messages, requests and replies alike.
type Traffic struct {
	Lookups, LookupMessages    int
	Records, PublishedMessages int
	// Keys is how many keys the lookups visited, and Refused how many records met a full one.
	Keys, Refused int
}

// hops returns the length of a walk. Each hop narrows the search by a bucket.
func hops(w *engine.World) int {
	return max(1, int(math.Ceil(math.Log(float64(w.Online()+1))/math.Log(bucketSize))))
}

// query counts n hops of a lookup, and returns how long they take. A hop is a
// handshake and a question, put to alpha peers at once.
func (t *Traffic) query(w *engine.World, n int) time.Duration {
	t.LookupMessages += 2 * alpha * n
	return time.Duration(2*n) * w.RTT()
}

// publish counts one record, and the walk to its keepers if they are not known.
func (t *Traffic) publish(w *engine.World, walk bool) {
	t.Records++
	if t.PublishedMessages += 2 * replicas; walk {
		t.PublishedMessages += 2 * alpha * hops(w)
	}
}

// DHT is the node's discovery.
type DHT struct {
	Traffic
	w      *engine.World
	rule   temporal.Rule
	scheme temporal.Scheme
	swarms map[*engine.Video]*swarm
	seq    uint64
	// renewals numbers the last timer of each holding that has one.
	renewals map[*engine.Holding]uint64

	// Scratch space, for one choice of partners at a time.
	partners, candidates []lips.Peer[*engine.Node]
	taken                bitset.BitSet // by node
}

// NewDHT returns discovery whose viewers space their records by rule.
func NewDHT(w *engine.World, rule temporal.Rule) *DHT {
	return &DHT{w: w, rule: rule, scheme: temporal.DefaultScheme(), swarms: map[*engine.Video]*swarm{}, renewals: map[*engine.Holding]uint64{}}
}

// entry's value is its record, which viewers keep after the index has let it go.
type entry = temporal.Entry[*engine.Node, *temporal.Record]

// swarm stands for all the keepers of a video, and for its gossip topic.
type swarm struct {
	index   *temporal.Index[*engine.Node, *temporal.Record]
	members []*watch
	// said counts announcements, of which heard holds the latest.
	said  int
	heard [64]sighting
}

func (d *DHT) swarm(v *engine.Video) *swarm {
	s := d.swarms[v]
	if s == nil {
		s = &swarm{index: temporal.NewIndex[*engine.Node, *temporal.Record](d.scheme, maxPerKey)}
		d.swarms[v] = s
	}
	return s
}

func (d *DHT) now() time.Duration { return time.Duration(d.w.Now()) }

func (d *DHT) put(s *swarm, n *engine.Node, r temporal.Record) {
	old := s.index.Get(n, r.Kind)
	d.publish(d.w, old == nil || d.scheme.KeyOf(&old.Record) != d.scheme.KeyOf(&r))
	d.seq++
	if s.index.Put(d.now(), entry{Record: r, Peer: n, Seq: d.seq, Made: d.now(), Value: &r}) != nil {
		d.Refused++
	}
}

func (d *DHT) withdraw(s *swarm, n *engine.Node, kind temporal.Kind) {
	if e := s.index.Get(n, kind); e != nil && e.TTL > 0 {
		d.publish(d.w, false)
		s.index.Withdraw(d.now(), n, kind, d.seq)
	}
}

// Changed publishes or withdraws a holding's static records.
func (d *DHT) Changed(h *engine.Holding) {
	s := d.swarm(h.Video)
	stored, coded := temporal.Record{Kind: temporal.Stored, TTL: temporal.Lease}, temporal.Record{Kind: temporal.Coded, TTL: temporal.Lease}
	if !h.Prefix() {
		stored.Segments = segmentsOf(&h.Video.Layout, h.Blocks())
	}
	for _, row := range h.Rows() {
		coded.Rows = append(coded.Rows, uint16(row))
	}
	for _, r := range []temporal.Record{stored, coded} {
		if len(r.Segments)+len(r.Rows) > 0 {
			d.put(s, h.Node, r)
		} else {
			d.withdraw(s, h.Node, r.Kind)
		}
	}
	if len(coded.Rows) > 0 || h.Complete() {
		d.seq++
		seq := d.seq
		d.renewals[h] = seq
		d.w.After(stored.RenewAfter(), func() {
			if d.renewals[h] == seq {
				if delete(d.renewals, h); !h.Forgotten() {
					d.Changed(h)
				}
			}
		})
	}
}

// lookup calls found with the records under each key, as the answers come: first
// from the keys that it walks to, then from their neighbours by content links.
func (d *DHT) lookup(s *swarm, c temporal.Segment, staticOnly bool, intervals temporal.Intervals, found func([]*entry)) {
	d.Lookups++
	visit := func(key temporal.Key, after time.Duration) {
		d.Keys++
		d.w.After(after, func() {
			var some, coded []*entry
			var seen, seenCoded int
			for e := range s.index.Find(d.now(), key, c) {
				if e.Kind == temporal.Coded {
					coded = reservoir(coded, alpha*codedSample, e, &seenCoded, d.w.Rand())
				} else {
					some = reservoir(some, alpha*sample, e, &seen, d.w.Rand())
				}
			}
			found(append(some, coded...))
		})
	}
	visit(temporal.StaticKey, d.query(d.w, hops(d.w)))
	if staticOnly {
		return
	}
	home, walk := d.scheme.Key(c), d.query(d.w, hops(d.w))
	visit(home, walk)
	first, last := d.scheme.Keys(d.scheme.Reformulate(c, intervals))
	for key := first; key <= last; key++ {
		if key != home {
			visit(key, walk+d.query(d.w, 1)*time.Duration(max(key-home, home-key)))
		}
	}
}

// reservoir keeps a uniform sample of n among the values that it is offered.
func reservoir[T any](kept []T, n int, v T, seen *int, rng *rand.Rand) []T {
	if *seen++; len(kept) < n {
		return append(kept, v)
	}
	if i := rng.IntN(*seen); i < n {
		kept[i] = v
	}
	return kept
}

func segmentOf(t unit.MediaTime) temporal.Segment { return temporal.Position(t).Segment() }

func segmentCount(l *unit.Layout) int { return int(segmentOf(l.Duration-1)) + 1 }

func blocksOf(l *unit.Layout, c temporal.Segment) unit.Run {
	return l.Span(unit.MediaTime(c.Start()), unit.MediaTime((c + 1).Start()))
}

// segmentsOf returns the runs of segments that blocks holds whole.
func segmentsOf(l *unit.Layout, blocks *unit.BlockSet) (runs []temporal.Run) {
	for held := range blocks.Runs() {
		run := temporal.Run{End: temporal.Segment(segmentCount(l))}
		if held.Start > 0 {
			run.Start = segmentOf(l.BlockTime(held.Start)-1) + 1
		}
		if held.End < l.Blocks() {
			run.End = segmentOf(l.BlockTime(held.End))
		}
		if run.Start < run.End && len(runs) < temporal.MaxRuns {
			runs = append(runs, run)
		}
	}
	return runs
}
