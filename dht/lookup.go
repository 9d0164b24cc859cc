package dht

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/dht/internal/pb"
	"github.com/tdht-project/tdht/temporal"
)

// linkPatience is how long a range query waits for content links before it
// walks to the next key by itself.
const linkPatience = 2 * hedgeDelay

// Scope says which records a query wants.
type Scope uint8

const (
	// AllAt wants the records of every kind that hold a position.
	AllAt Scope = iota
	// StaticAt wants only the Stored and Coded ones, which costs a single walk.
	StaticAt
	// StaticAnywhere wants every Stored and Coded record, whatever it holds.
	StaticAnywhere
)

// Query asks who holds a position in a video.
type Query struct {
	// Video is the identifier that was given to Announce.
	Video []byte
	At    temporal.Position
	Scope Scope
	// Intervals, if known from popularity, narrow the range of keys to search.
	Intervals temporal.Intervals
	// Sample, if positive, asks fewer keepers, each for about that many records
	// drawn at random. Zero asks for as many as can be had.
	Sample int
}

// Holder is a peer and its verified record. The peer's addresses have been
// given to Config.Learn, so the host can dial it by its id.
type Holder struct {
	Peer   peer.ID
	Record temporal.Record
	// Age is how long ago the record was made.
	Age time.Duration
}

// Lookup yields the holders that match q as their records arrive, this peer
// among them, each once for each kind of record. The first come within a round
// trip of reaching a keeper, however many peers are dead; the sequence ends when
// the dead have timed out, ctx ends or the loop stops.
func (d *DHT) Lookup(ctx context.Context, q Query) iter.Seq[Holder] {
	return func(yield func(Holder) bool) {
		ctx, cancel := d.bind(ctx)
		s := &search{DHT: d, Query: q, name: nameOf(q.Video), found: make(chan Holder), seen: map[string]bool{}}
		d.catchUp()
		d.mu.Lock()
		d.stats.Lookups++
		d.mu.Unlock()
		s.wg.Go(func() { s.visit(ctx, temporal.StaticKey, nil, nil) })
		if q.Scope == AllAt {
			s.first, s.last = d.scheme.Keys(d.scheme.Reformulate(q.At.Segment(), q.Intervals))
			s.wg.Go(func() { s.follow(ctx, d.scheme.Key(q.At.Segment()), nil, true, true) })
		}
		go func() {
			s.wg.Wait()
			close(s.found)
		}()
		defer func() {
			cancel()
			for range s.found { // lets the walks finish
			}
		}()
		type identity struct {
			peer peer.ID
			kind temporal.Kind
		}
		yielded := map[identity]bool{}
		for h := range s.found {
			if id := (identity{h.Peer, h.Record.Kind}); !yielded[id] {
				if yielded[id] = true; !yield(h) {
					return
				}
			}
		}
	}
}

// search is one Lookup in progress.
type search struct {
	*DHT
	Query
	name        name
	first, last temporal.Key
	found       chan Holder
	wg          sync.WaitGroup
	hit         atomic.Bool // another peer's record has been found

	seenMu sync.Mutex
	seen   map[string]bool // envelopes that have been taken, and need no second check
}

// neighbours are the content links that a keeper gave.
type neighbours struct{ previous, next []contact }

// follow visits key, and goes on outwards by its keepers' links as soon as it has them.
func (s *search) follow(ctx context.Context, key temporal.Key, seeds []contact, down, up bool) {
	links, done := make(chan neighbours, 1), make(chan struct{})
	s.wg.Go(func() {
		defer close(done)
		s.visit(ctx, key, seeds, links)
	})
	patience := time.NewTimer(linkPatience)
	defer patience.Stop()
	var n neighbours
	select {
	case n = <-links:
	case <-patience.C:
	case <-done:
		if len(links) > 0 {
			n = <-links
		}
	}
	if down && key > s.first {
		s.wg.Go(func() { s.follow(ctx, key-1, n.previous, true, false) })
	}
	if up && key < s.last {
		s.wg.Go(func() { s.follow(ctx, key+1, n.next, false, true) })
	}
}

// visit collects the records under one key, and offers the first links it hears.
func (s *search) visit(ctx context.Context, key temporal.Key, seeds []contact, links chan<- neighbours) {
	at := place{s.name, key}
	q := &pb.Query{
		Name: s.name[:], Key: int32(key), Segment: uint32(s.At.Segment()), Anywhere: s.Scope == StaticAnywhere,
		Limit: uint32(min(cmp.Or(max(s.Sample, 0), maxRecords), maxRecords)),
	}
	s.local(at, q)
	s.run(ctx, walk{target: at.point(), seeds: seeds,
		width: func() int {
			if s.Sample > 0 && (key != temporal.StaticKey || s.hit.Load()) {
				return alpha
			}
			return maxCloser
		},
		ask: func(ctx context.Context, p peer.ID, bound point) ([]contact, error) {
			s.mu.Lock()
			s.stats.Queries++
			s.mu.Unlock()
			resp, err := s.call(ctx, p, &pb.Request{Query: q, Bounds: []uint64{uint64(bound)}})
			if err != nil {
				return nil, err
			}
			if len(resp.Previous)+len(resp.Next) > 0 {
				select {
				case links <- neighbours{s.learnPeers(p, resp.Previous), s.learnPeers(p, resp.Next)}:
				default:
				}
			}
			s.take(p, resp.Records)
			return s.learnPeers(p, resp.Closer), nil
		}})
}

// local answers from our own records, and from those that we keep.
func (s *search) local(at place, q *pb.Query) {
	s.mu.Lock()
	now := s.now()
	var ours []Holder
	for _, o := range s.matching(at, q) {
		ours = append(ours, Holder{s.host.ID(), o.Record, now - o.made})
	}
	senders := map[peer.ID][]*pb.Copy{}
	for _, e := range s.keeper.find(now, s.host.ID(), at, q) {
		senders[e.Value.sender] = append(senders[e.Value.sender], copyOf(e.Value.envelope, now-e.Made))
	}
	s.mu.Unlock()
	for _, h := range ours {
		h.Record.Segments, h.Record.Rows = slices.Clone(h.Record.Segments), slices.Clone(h.Record.Rows)
		s.found <- h
	}
	for from, copies := range senders {
		s.take(from, copies)
	}
}

// take trusts a keeper for nothing but a record's age.
func (s *search) take(from peer.ID, copies []*pb.Copy) {
	for _, c := range copies {
		s.seenMu.Lock()
		seen := s.seen[string(c.GetEnvelope())]
		s.seenMu.Unlock()
		if seen {
			continue
		}
		st, err := unseal(s.scheme, c.GetEnvelope())
		switch {
		case err != nil:
		case st.name != s.name:
			err = errMalformed
		case ageOf(c) >= st.TTL:
			err = temporal.ErrExpired
		case st.author.ID == s.host.ID(), s.Scope != StaticAnywhere && !s.scheme.Holds(&st.Record, ageOf(c), s.At.Segment()):
			continue
		}
		if err != nil {
			s.mu.Lock()
			s.stats.Dropped.count(err)
			s.mu.Unlock()
			continue
		}
		s.seenMu.Lock()
		s.seen[string(c.GetEnvelope())] = true
		s.seenMu.Unlock()
		s.learn(from, st.author)
		s.hit.Store(true)
		s.found <- Holder{st.author.ID, st.Record, ageOf(c)}
	}
}
