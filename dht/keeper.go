package dht

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/dht/internal/pb"
	"github.com/tdht-project/tdht/temporal"
)

const (
	maxPerKey = 256
	// maxPerSender holds a library of 8,000 videos on one keeper. It counts what a
	// peer sent, whoever signed it, since new keys cost nothing.
	maxPerSender = 8192
	maxKept      = 32768

	// A request costs a token, and another for every eight records in it.
	tokenRate  = 50
	tokenBurst = 1200

	// restartGrace is how long a record stands against a lower number from its own
	// author, whose clock may have been set back across a restart.
	restartGrace = time.Minute
)

// receipt is what a keeper stores beside a record.
type receipt struct {
	sender   peer.ID
	envelope []byte
}

type (
	index = temporal.Index[peer.ID, receipt]
	entry = temporal.Entry[peer.ID, receipt]
)

// keeper holds other peers' records. Dead ones count until they are swept.
type keeper struct {
	videos   map[name]*index
	senders  map[peer.ID]int
	total    int
	links    map[place]*link
	crowds   crowds
	limiters *simplelru.LRU[peer.ID, *rate.Limiter]
}

func newKeeper() keeper {
	limiters, _ := simplelru.NewLRU[peer.ID, *rate.Limiter](maxTracked, nil) // fails only for a bad size
	return keeper{videos: map[name]*index{}, senders: map[peer.ID]int{}, links: map[place]*link{}, crowds: newCrowds(), limiters: limiters}
}

func (k *keeper) allow(p peer.ID, tokens int) bool {
	l, ok := k.limiters.Get(p)
	if !ok {
		l = rate.NewLimiter(tokenRate, tokenBurst)
		k.limiters.Add(p, l)
	}
	return l.AllowN(time.Now(), tokens)
}

func (k *keeper) put(scheme temporal.Scheme, now time.Duration, from peer.ID, s *statement, c *pb.Copy) error {
	x := k.videos[s.name]
	if x == nil {
		x = temporal.NewIndex[peer.ID, receipt](scheme, k.crowds.perKey)
	}
	old, direct := x.Get(s.author.ID, s.Kind), from == s.author.ID
	switch {
	case !direct && s.Kind == temporal.Playing:
		// Its author would not know of this copy, and could not end it after a seek.
		return nil
	case old == nil && k.total >= maxKept, k.senders[from] >= maxPerSender && (old == nil || old.Value.sender != from):
		return temporal.ErrFull
	case old == nil && !direct && x.Len(now, scheme.KeyOf(&s.Record)) >= k.crowds.perKey/2:
		// Half of each key is for peers that speak for themselves.
		return temporal.ErrFull
	case old != nil && direct && (old.Seq == s.seq && old.Value.sender != from || old.Seq > s.seq && now-old.Made > restartGrace):
		old.Seq = s.seq - 1
	}
	err := x.Put(now, entry{Record: s.Record, Peer: s.author.ID, Seq: s.seq, Made: now - ageOf(c), Value: receipt{from, c.GetEnvelope()}})
	if x.Get(s.author.ID, s.Kind) != old {
		k.videos[s.name] = x
		k.senders[from]++
		k.total++
		if old != nil {
			k.release(old)
		}
	}
	return err
}

func (k *keeper) release(e *entry) {
	k.total--
	if k.senders[e.Value.sender]--; k.senders[e.Value.sender] == 0 {
		delete(k.senders, e.Value.sender)
	}
}

func (k *keeper) sweep(now time.Duration) {
	for n, x := range k.videos {
		if x.Sweep(now, k.release) == 0 {
			delete(k.videos, n)
		}
	}
	k.crowds.sweep(now)
	for at, l := range k.links {
		if now-l.at > 2*linkLife {
			delete(k.links, at)
		}
	}
}

func (k *keeper) live(now time.Duration) (n int) {
	for _, x := range k.videos {
		for _, key := range x.Keys() {
			n += x.Len(now, key)
		}
	}
	return n
}

// find returns a random sample of the records that match, to spread the load
// over their holders. More coded ones are allowed, as it takes 16 rows to play.
func (k *keeper) find(now time.Duration, asker peer.ID, at place, q *pb.Query) (sample []*entry) {
	x := k.videos[at.name]
	if x == nil {
		return nil
	}
	matches := x.Find(now, at.key, temporal.Segment(q.GetSegment()))
	if q.GetAnywhere() {
		matches = x.All(now, at.key)
	}
	found := slices.Collect(matches)
	rand.Shuffle(len(found), func(i, j int) { found[i], found[j] = found[j], found[i] })
	limit := int(min(q.GetLimit(), maxRecords))
	room := map[temporal.Kind]int{temporal.Playing: limit, temporal.Stored: limit, temporal.Coded: min(4*limit, maxRecords)}
	for _, e := range found {
		if e.Peer != asker && room[e.Kind] > 0 {
			room[e.Kind]--
			sample = append(sample, e)
		}
	}
	return sample
}

func (d *DHT) handle(s network.Stream) {
	d.mu.Lock()
	closed := d.closed
	if !closed {
		d.wg.Add(1)
		defer d.wg.Done()
	}
	d.mu.Unlock()
	if closed {
		_ = s.Reset()
		return
	}
	ctx, cancel := context.WithTimeout(d.ctx, requestTimeout)
	defer cancel()
	defer context.AfterFunc(ctx, func() { _ = s.Reset() })()

	var req pb.Request
	from, err := s.Conn().RemotePeer(), read(s, &req)
	if err == nil {
		err = d.admit(from, &req)
	}
	if err == nil {
		err = write(s, d.answer(from, &req))
	}
	if err != nil {
		log.Debugw("request refused", "peer", from, "err", err)
		d.refuse(err)
		_ = s.Reset()
		return
	}
	_ = s.Close()
}

// admit checks a request's shape and its sender's rate, before any signature.
func (d *DHT) admit(from peer.ID, req *pb.Request) error {
	if len(req.Puts) > maxPuts || len(req.Drops) > maxDrops {
		return errOversized
	}
	if q := req.Query; q != nil && (len(q.Name) != len(name{}) || len(req.Puts) > 0 || temporal.Key(q.Key) < temporal.StaticKey) {
		return errMalformed
	}
	tokens := 1 + len(req.Puts)/8
	if req.Goodbye != 0 {
		tokens += tokenRate // it visits every video
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if !d.keeper.allow(from, tokens) {
		d.stats.Dropped.OverLimit++
		return temporal.ErrFull
	}
	return nil
}

func (d *DHT) answer(from peer.ID, req *pb.Request) *pb.Response {
	statements, errs := make([]*statement, len(req.Puts)), make([]error, len(req.Puts))
	for i, c := range req.Puts {
		statements[i], errs[i] = unseal(d.scheme, c.GetEnvelope())
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	now, known := d.now(), d.trusted(d.known())
	others := without(known, from)
	var closer []contact
	var resp pb.Response
	suggest := func(i int, at place) {
		if i >= len(req.Bounds) {
			return
		}
		target := at.point()
		for _, c := range nearest(target, maxCloser, others) {
			if c.point^target < point(req.Bounds[i]) && len(closer) < maxPeers && !slices.Contains(closer, c) {
				closer = append(closer, c)
			}
		}
	}
	for i, s := range statements {
		if errs[i] == nil {
			errs[i] = d.keeper.put(d.scheme, now, from, s, req.Puts[i])
			at := place{s.name, d.scheme.KeyOf(&s.Record)}
			if !d.keeper.full(now, at) {
				suggest(i, at)
			} else if errors.Is(errs[i], temporal.ErrFull) && from == s.author.ID {
				resp.WaitsMs = append(resp.WaitsMs, make([]uint32, i+1-len(resp.WaitsMs))...)
				resp.WaitsMs[i] = uint32(d.keeper.crowds.book(now, at).Milliseconds())
			}
			d.linkOf(at, known)
		}
		if errs[i] != nil {
			d.stats.Dropped.count(errs[i])
		}
	}
	d.withdrawFor(from, req)
	if q := req.Query; q != nil && q.Limit == 0 {
		suggest(0, place{name(q.Name), temporal.Key(q.Key)})
	} else if q != nil {
		at := place{name(q.Name), temporal.Key(q.Key)}
		resp.Records = d.ownCopies(at, q)
		sample := d.keeper.find(now, from, at, q)
		for _, e := range sample {
			resp.Records = append(resp.Records, copyOf(e.Value.envelope, now-e.Made))
		}
		if !d.keeper.full(now, at) || !satisfies(sample, q) {
			suggest(0, at)
		}
		if l := d.linkOf(at, known); l != nil {
			resp.Previous, resp.Next = d.encodePeers(l.previous), d.encodePeers(l.next)
		}
	}
	resp.Closer = d.encodePeers(closer)
	return &resp
}

// withdrawFor needs no signature: the connection proves who is asking.
func (d *DHT) withdrawFor(from peer.ID, req *pb.Request) {
	now := d.now()
	for _, drop := range req.Drops {
		if len(drop.GetName()) != len(name{}) || drop.GetKind() > uint32(temporal.Coded) {
			d.stats.Dropped.Malformed++
		} else if x := d.keeper.videos[name(drop.Name)]; x != nil {
			x.Withdraw(now, from, temporal.Kind(drop.Kind), drop.Seq)
		}
	}
	if req.Goodbye == 0 {
		return
	}
	for _, x := range d.keeper.videos {
		for _, kind := range kinds {
			x.Withdraw(now, from, kind, req.Goodbye)
		}
	}
	d.suspect(from)
	d.kad.RoutingTable().RemovePeer(from)
}

var kinds = [...]temporal.Kind{temporal.Playing, temporal.Stored, temporal.Coded}
