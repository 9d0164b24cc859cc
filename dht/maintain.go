package dht

import (
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/temporal"
)

const (
	// passGap is the least time between passes, so that changes are batched.
	passGap = 20 * time.Millisecond
	// sweepPeriod is the most time between passes.
	sweepPeriod = time.Minute
	// handers is how many of a key's keepers pass its records to a new one.
	handers = 2
)

// maintain keeps every record at the peers closest to its key.
func (d *DHT) maintain() {
	timer := time.NewTimer(0)
	defer timer.Stop()
	var swept time.Duration
	for d.sleep(passGap) {
		select {
		case <-d.wake:
		case <-timer.C:
		case <-d.ctx.Done():
			return
		}
		d.readAddrs()
		if !d.awaitQuiet() {
			return
		}
		d.mu.Lock()
		now := d.now()
		if now-swept >= sweepPeriod {
			d.keeper.sweep(now)
			swept = now
		}
		timer.Reset(d.pass(now) - now)
		d.mu.Unlock()
	}
}

func (d *DHT) readAddrs() {
	addrs := d.cfg.Addrs()
	d.mu.Lock()
	defer d.mu.Unlock()
	isNew := func(a ma.Multiaddr) bool { return !ma.Contains(d.author.addrs, a) }
	if len(addrs) != len(d.author.addrs) || slices.ContainsFunc(addrs, isNew) {
		d.author.addrs = addrs
		d.author.reissue(d.now())
	}
}

// pass does what is due, and returns when more will be. It needs the lock.
func (d *DHT) pass(now time.Duration) (next time.Duration) {
	r, moved := &d.roster, false
	next = now + sweepPeriod
	for p, until := range r.suspects {
		if until <= now {
			delete(r.suspects, p)
			moved = true
		} else {
			next = min(next, until)
		}
	}
	known := d.trusted(d.known())
	if r.settleAt > now {
		next = min(next, r.settleAt)
	} else if r.settleAt != 0 {
		d.handOver(now, known)
		clear(r.changes)
		r.settleAt, moved = 0, true
	}
	for s, o := range d.author.records {
		due := o.made + o.RenewAfter()
		if o.Kind == temporal.Playing {
			if due = o.made + o.TTL; due <= now {
				delete(d.author.records, s)
				continue
			}
		} else if due <= now {
			d.author.renew(o, now)
			due = now + o.RenewAfter()
		}
		if o.backoff.expire(now) {
			o.settled = false
		}
		if next = o.backoff.before(min(next, due)); moved || !o.settled {
			d.place(o, known)
		}
	}
	d.flush()
	return next
}

// handOver gives a video's static records to each peer that has become one of
// their keepers, by joining or because another left. Authors do the same, but only
// for the changes that they happen to see. Playing records are left to their
// authors, who place them anew within minutes and must know of every copy.
func (d *DHT) handOver(now time.Duration, known []contact) {
	if !d.stats.Serving {
		return
	}
	self := contactOf(d.host.ID())
	before, after := []contact{self}, []contact{self}
	for _, c := range known {
		if joined, changed := d.roster.changes[c.id]; !changed {
			before, after = append(before, c), append(after, c)
		} else if joined {
			after = append(after, c)
		}
	}
	stayed := slices.Clone(before)
	for p, joined := range d.roster.changes {
		if !joined {
			before = append(before, contactOf(p))
		}
	}
	for n, x := range d.keeper.videos {
		target := place{n, temporal.StaticKey}.point()
		if indexOf(nearest(target, handers, stayed), self.id) < 0 {
			continue
		}
		// One more than replicas, since an author is never its own keeper.
		were, are := nearest(target, replicas+1, before), nearest(target, replicas+1, after)
		if slices.Equal(were, are) {
			continue
		}
		for e := range x.All(now, temporal.StaticKey) {
			old := keepersFor(e.Peer, were)
			for _, c := range keepersFor(e.Peer, are) {
				if c != self && !slices.Contains(old, c) {
					d.outbox.put(c.id, parcel{kept: e})
				}
			}
		}
	}
}

// keepersFor picks the keepers of author's record from the peers closest to its key.
func keepersFor(author peer.ID, closest []contact) []contact {
	others := without(closest, author)
	return others[:min(len(others), replicas)]
}
