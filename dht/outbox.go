package dht

import (
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/dht/internal/pb"
)

// maxSending bounds the keepers that are being written to at once.
const maxSending = 16

// parcel is a record on its way to a keeper: one of ours, or a kept one.
type parcel struct {
	own   *own
	seq   uint64
	bound point

	kept *entry
}

type queue struct {
	puts  []parcel
	drops []*pb.Drop
	busy  bool
}

// outbox batches what is owed to each keeper, and sends it in order. A queue
// takes no more than the keeper would; the rest waits for the next renewal.
type outbox struct {
	queues  map[peer.ID]*queue
	sending int
}

func newOutbox() outbox { return outbox{queues: map[peer.ID]*queue{}} }

func (o *outbox) queue(p peer.ID) *queue {
	if o.queues[p] == nil {
		o.queues[p] = &queue{}
	}
	return o.queues[p]
}

func (o *outbox) put(p peer.ID, item parcel) {
	if q := o.queue(p); len(q.puts) < maxPerSender {
		q.puts = append(q.puts, item)
	}
}

func (o *outbox) drop(p peer.ID, s slot, seq uint64) {
	if q := o.queue(p); len(q.drops) < maxPerSender {
		q.drops = append(q.drops, &pb.Drop{Name: s.name[:], Kind: uint32(s.kind), Seq: seq})
	}
}

// flush needs the lock.
func (d *DHT) flush() {
	for p, q := range d.outbox.queues {
		if d.outbox.sending == maxSending {
			return
		}
		if !q.busy {
			q.busy = true
			d.outbox.sending++
			d.wg.Go(func() { d.deliver(p, q) })
		}
	}
}

// deliver empties q, or gives it up when p fails.
func (d *DHT) deliver(p peer.ID, q *queue) {
	defer d.poke()
	d.mu.Lock()
	defer d.mu.Unlock()
	for len(q.puts)+len(q.drops) > 0 {
		req, packed := d.pack(q, d.now())
		if len(req.Puts)+len(req.Drops) == 0 {
			continue
		}
		d.mu.Unlock()
		resp, err := d.call(d.ctx, p, req)
		closer := d.learnPeers(p, resp.GetCloser())
		d.mu.Lock()
		if d.closed {
			return // with q in place, so that p gets a goodbye
		}
		if err != nil {
			log.Debugw("records not delivered", "peer", p, "err", err)
			d.suspect(p)
			break
		}
		closer = d.trusted(closer)
		for i, item := range packed {
			o := item.own
			if o == nil {
				continue
			}
			if len(closer) > 0 {
				o.hints, o.settled = nearest(o.target, maxCloser, o.hints, closer), false
			}
			if wait := waitOf(resp, i); wait > 0 && o.seq == item.seq {
				o.refused(contactOf(p), d.now()+wait)
			}
		}
	}
	delete(d.outbox.queues, p)
	d.outbox.sending--
}

// pack takes one request's worth from q, less what has gone stale in it.
// packed has the parcel of each put.
func (d *DHT) pack(q *queue, now time.Duration) (req *pb.Request, packed []parcel) {
	puts, drops := min(len(q.puts), maxPuts), min(len(q.drops), maxDrops)
	req = &pb.Request{Drops: slices.Clone(q.drops[:drops])}
	for _, item := range q.puts[:puts] {
		switch o, e := item.own, item.kept; {
		case o != nil && o.seq == item.seq && d.author.records[slot{o.name, o.Kind}] == o:
			req.Puts = append(req.Puts, copyOf(d.signed(o), now-o.made))
			d.stats.Updates++
		case e != nil && now-e.Made < e.TTL:
			req.Puts = append(req.Puts, copyOf(e.Value.envelope, now-e.Made))
			d.stats.HandedOver++
		default:
			continue
		}
		req.Bounds, packed = append(req.Bounds, uint64(item.bound)), append(packed, item)
	}
	q.puts, q.drops = q.puts[puts:], q.drops[drops:]
	return req, packed
}
