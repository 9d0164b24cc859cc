package dht

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/dht/internal/pb"
	"github.com/tdht-project/tdht/temporal"
)

// maxGoodbyes bounds the peers that are told of a clean exit.
const maxGoodbyes = 512

type slot struct {
	name name
	kind temporal.Kind
}

// own is one of our records, and how far its placing has come.
type own struct {
	statement
	made     time.Duration
	target   point
	envelope []byte // signed when first needed

	sent    map[contact]uint64 // the version that each keeper was last sent
	hints   []contact          // near target, by others' word
	settled bool
	// strays are former keepers that may still hold a Playing record, and until when.
	// They are told only if the record turns out wrong.
	strays  map[contact]time.Duration
	backoff backoff
}

// refused notes that c's key is full, and that it will not take o before turn.
func (o *own) refused(c contact, turn time.Duration) {
	delete(o.sent, c)
	o.backoff.add(c, turn)
	if o.Kind == temporal.Playing && len(o.sent) == 0 {
		o.backoff.fallSilent()
	}
}

// release stops counting c as a keeper, without telling it.
func (o *own) release(c contact) {
	delete(o.sent, c)
	if o.Kind == temporal.Playing {
		o.strays[c] = o.made + o.TTL
	}
}

// recall counts the strays as keepers of an old version again.
func (o *own) recall(now time.Duration) {
	for c, until := range o.strays {
		if _, sent := o.sent[c]; !sent && until > now {
			o.sent[c] = 0
		}
	}
	clear(o.strays)
}

// renewedBy reports whether r is o's due successor, and says what o foretold.
func (o *own) renewedBy(r *temporal.Record, now time.Duration) bool {
	drift := time.Duration(r.Position - o.PositionAt(now-o.made))
	return now-o.made >= o.RenewAfter() && r.Speed == o.Speed && drift.Abs() <= temporal.SegmentLength
}

// author holds our own records.
type author struct {
	records map[slot]*own
	seq     uint64
	addrs   []ma.Multiaddr
}

func newAuthor() author { return author{records: map[slot]*own{}} }

// next starts from the wall clock, so that numbers go on rising after a restart.
// They are only ever compared with each other.
func (a *author) next() uint64 {
	a.seq = max(a.seq+1, uint64(max(0, time.Now().UnixNano())))
	return a.seq
}

func (a *author) renew(o *own, now time.Duration) {
	if o.Kind != temporal.Playing {
		o.made = now
	}
	o.seq, o.envelope, o.settled = a.next(), nil, false
}

func (a *author) reissue(now time.Duration) {
	for _, o := range a.records {
		a.renew(o, now)
	}
}

// forget assumes that p has lost what it was sent.
func (a *author) forget(p peer.ID) {
	c := contactOf(p)
	for _, o := range a.records {
		if _, ok := o.sent[c]; ok {
			o.release(c)
			o.hints, o.settled = without(o.hints, p), false
		}
	}
}

// Announce says that this peer holds r of a video, in place of its last record
// of that kind. video is any identifier that all peers spell alike. Announce
// returns at once; the record is placed in the background, and again as keepers
// come and go. A static record is renewed until it is withdrawn, and its TTL may
// be left zero for temporal.Lease. A Playing record lasts only its TTL: a
// temporal.Updater says when to announce the next.
func (d *DHT) Announce(video []byte, r temporal.Record) error {
	if r.Kind != temporal.Playing && r.TTL == 0 {
		r.TTL = temporal.Lease
	}
	r.TTL, r.Segments, r.Rows = r.TTL.Truncate(time.Millisecond), slices.Clone(r.Segments), slices.Clone(r.Rows)
	if err := d.scheme.Check(&r); err != nil {
		return err
	}
	at := place{nameOf(video), d.scheme.KeyOf(&r)}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed {
		return ErrClosed
	}
	now, o := d.now(), d.author.records[slot{at.name, r.Kind}]
	switch {
	case o == nil:
		o = &own{sent: map[contact]uint64{}, strays: map[contact]time.Duration{}}
		d.author.records[slot{at.name, r.Kind}] = o
	case r.Kind != temporal.Playing && r.TTL == o.TTL && slices.Equal(r.Segments, o.Segments) && slices.Equal(r.Rows, o.Rows):
		return nil
	case o.renewedBy(&r, now):
		// The old copies are about to expire, so their keepers need not be told.
		maps.DeleteFunc(o.strays, func(_ contact, until time.Duration) bool { return until <= now })
		for c := range o.sent {
			o.release(c)
		}
	default:
		o.recall(now)
		o.backoff.silentUntil = 0 // it may have left the crowd
	}
	if o.target != at.point() {
		clear(o.backoff.turns)
	}
	o.Record, o.name, o.made, o.target = r, at.name, now, at.point()
	d.author.renew(o, now)
	d.poke()
	return nil
}

// Withdraw takes back this peer's record of one kind for a video, if it has one.
// It returns at once, and the keepers are told in the background.
func (d *DHT) Withdraw(video []byte, kind temporal.Kind) {
	s := slot{nameOf(video), kind}
	d.mu.Lock()
	defer d.mu.Unlock()
	o := d.author.records[s]
	if o == nil {
		return
	}
	delete(d.author.records, s)
	if o.recall(d.now()); len(o.sent) == 0 {
		return
	}
	// A peer that has just become a keeper may have been handed a copy.
	for _, c := range nearest(o.target, replicas, d.trusted(d.known())) {
		o.sent[c] = o.seq
	}
	for c := range o.sent {
		d.outbox.drop(c.id, s, o.seq)
	}
	d.poke()
}

// signed returns o's envelope, or nil if the key cannot sign. It needs the lock.
func (d *DHT) signed(o *own) []byte {
	if o.envelope == nil {
		var err error
		o.author.Addrs = d.author.addrs
		if o.envelope, err = seal(&o.statement, d.key); err != nil {
			log.Errorw("record not announced", "err", err)
		}
	}
	return o.envelope
}

// matching returns our own records that answer q. It needs the lock.
func (d *DHT) matching(at place, q *pb.Query) (found []*own) {
	for _, kind := range kinds {
		o := d.author.records[slot{at.name, kind}]
		if o == nil || d.scheme.KeyOf(&o.Record) != at.key {
			continue
		}
		if age := d.now() - o.made; q.GetAnywhere() && age < o.TTL || d.scheme.Holds(&o.Record, age, temporal.Segment(q.GetSegment())) {
			found = append(found, o)
		}
	}
	return found
}

// ownCopies lets a record be found before any keeper has it. It needs the lock.
func (d *DHT) ownCopies(at place, q *pb.Query) (copies []*pb.Copy) {
	for _, o := range d.matching(at, q) {
		copies = append(copies, copyOf(d.signed(o), d.now()-o.made))
	}
	return copies
}

// place queues o for those of its keepers that lack it, and releases former
// keepers from an older version. It needs the lock.
func (d *DHT) place(o *own, known []contact) {
	candidates := d.trusted(slices.AppendSeq(slices.Clone(o.hints), maps.Keys(o.sent)))
	keepers := nearest(o.target, replicas, known, candidates)
	bound := boundOf(o.target, replicas, keepers)
	if open := o.backoff.open(keepers); len(open) < len(keepers) {
		// No stranger stands in for a full keeper, or a crowd would try every server.
		keepers = nearest(o.target, replicas, open, o.backoff.open(d.trusted(slices.Collect(maps.Keys(o.sent)))))
	}
	for _, c := range keepers {
		if o.sent[c] != o.seq {
			o.sent[c] = o.seq
			d.outbox.put(c.id, parcel{own: o, seq: o.seq, bound: bound})
		}
	}
	for c, seq := range o.sent {
		if seq != o.seq {
			delete(o.sent, c)
			d.outbox.drop(c.id, slot{o.name, o.Kind}, o.seq-1)
		}
	}
	o.settled = true
}

// sayGoodbye withdraws everything with one message to each peer that may hold a
// record of ours or count us as a keeper.
func (d *DHT) sayGoodbye() {
	d.mu.Lock()
	peers := map[peer.ID]bool{}
	add := func(p peer.ID) {
		if len(peers) < maxGoodbyes {
			peers[p] = true
		}
	}
	if d.stats.Serving || d.stats.Updates > 0 {
		for _, c := range d.trusted(slices.Collect(maps.Values(d.roster.connected))) {
			add(c.id)
		}
	}
	for _, o := range d.author.records {
		o.recall(d.now())
		for c := range o.sent {
			add(c.id)
		}
	}
	for p := range d.outbox.queues {
		add(p)
	}
	req := &pb.Request{Goodbye: d.author.next()}
	d.mu.Unlock()

	ctx, cancel := context.WithTimeout(context.Background(), goodbyeTimeout)
	defer cancel()
	var wg sync.WaitGroup
	for p := range peers {
		wg.Go(func() { _, _ = d.call(ctx, p, req) })
	}
	wg.Wait()
}
