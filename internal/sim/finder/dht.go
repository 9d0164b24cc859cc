// Package finder models how simulated viewers find partners: the record DHT and
// gossip, the overlay of neighbours, and the baselines' ways. Every decision but
// the baselines' comes from the node's own packages; the routing is a model, as a
// number of hops.
package finder

import (
	"cmp"
	"math"
	"math/rand/v2"
	"time"

	"github.com/tdht-project/tdht/internal/policy/audience"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/temporal"
)

// These are the DHT's.
const (
	bucketSize = 10
	alpha      = 3
	replicas   = 5
	maxPerKey  = 256
	// codedShare is how many more records of rows a keeper gives than of other kinds.
	codedShare = 4
)

// Traffic counts DHT messages, requests and replies alike.
type Traffic struct {
	Lookups, LookupMessages    int
	Records, PublishedMessages int
	// Keys is how many keys the lookups visited, and Refused how many records met a full one.
	Keys, Refused int
	// Hottest is the most records that one key was sent in a minute.
	Hottest int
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

// Ideas are the parts of discovery that a baseline can do without.
type Ideas struct {
	// Positions are the Playing records.
	Positions bool
	// Popularity is the static buffer.
	Popularity bool
	// Lifetimes tell which viewers are near. Without them all seem level.
	Lifetimes bool
}

// DHT is the node's discovery.
type DHT struct {
	Traffic
	// Without may be set before the first viewing.
	Without Ideas

	w      *engine.World
	rule   temporal.Rule
	scheme temporal.Scheme
	swarms map[*engine.Video]*swarm
	seq    uint64
	// renewals numbers the last timer of each holding that has one.
	renewals map[*engine.Holding]uint64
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
	loads   map[temporal.Key]*load
	waiting map[author]*heldBack
	members []*watch
	named   map[partners.ID]*watch
	// said counts announcements, of which heard holds the latest.
	said  int
	heard [64]announcement
}

func (d *DHT) swarm(v *engine.Video) *swarm {
	s := d.swarms[v]
	if s == nil {
		s = &swarm{
			index: temporal.NewIndex[*engine.Node, *temporal.Record](d.scheme, maxPerKey),
			loads: map[temporal.Key]*load{}, waiting: map[author]*heldBack{}, named: map[partners.ID]*watch{},
		}
		d.swarms[v] = s
	}
	return s
}

func (d *DHT) now() time.Duration { return time.Duration(d.w.Now()) }

func (d *DHT) put(s *swarm, n *engine.Node, r temporal.Record) {
	a := author{n, r.Kind}
	if h := s.waiting[a]; h != nil {
		*h = heldBack{r, d.now()}
	} else {
		d.offer(s, a, r, d.now())
	}
}

func (d *DHT) offer(s *swarm, a author, r temporal.Record, made time.Duration) {
	old, key := s.index.Get(a.node, r.Kind), d.scheme.KeyOf(&r)
	if s.loads[key] == nil {
		s.loads[key] = &load{}
	}
	d.publish(d.w, old == nil || d.scheme.KeyOf(&old.Record) != key)
	d.Hottest = max(d.Hottest, s.loads[key].note(d.now()))
	d.seq++
	if s.index.Put(d.now(), entry{Record: r, Peer: a.node, Seq: d.seq, Made: made, Value: &r}) != nil {
		d.Refused++
		d.wait(s, a, s.loads[key], r)
	}
}

func (d *DHT) withdraw(s *swarm, n *engine.Node, kind temporal.Kind) {
	delete(s.waiting, author{n, kind})
	if e := s.index.Get(n, kind); e != nil && e.TTL > 0 {
		d.publish(d.w, false)
		s.index.Withdraw(d.now(), n, kind, d.seq)
	}
}

// Changed publishes or withdraws a holding's static records.
func (d *DHT) Changed(h *engine.Holding) {
	s := d.swarm(h.Video)
	stored, coded := audience.StaticRecords(&h.Video.Layout, h.Blocks(), h.Rows())
	if stored.TTL, coded.TTL = temporal.Lease, temporal.Lease; h.Prefix() {
		stored.Segments = nil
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
func (d *DHT) lookup(s *swarm, q partners.LookUp, staticOnly bool, intervals temporal.Intervals, found func([]*entry)) {
	c, sample := audience.SegmentOf(q.At), alpha*cmp.Or(q.Sample, maxPerKey)
	d.Lookups++
	visit := func(key temporal.Key, after time.Duration) {
		d.Keys++
		d.w.After(after, func() {
			var some, coded []*entry
			var seen, seenCoded int
			matches := s.index.Find(d.now(), key, c)
			if q.Anywhere {
				matches = s.index.All(d.now(), key)
			}
			for e := range matches {
				if e.Kind == temporal.Coded {
					coded = reservoir(coded, codedShare*sample, e, &seenCoded, d.w.Rand())
				} else {
					some = reservoir(some, sample, e, &seen, d.w.Rand())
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
