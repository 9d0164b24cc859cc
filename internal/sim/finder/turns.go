package finder

import (
	"time"

	"github.com/tdht-project/tdht/internal/policy/crowd"
	"github.com/tdht-project/tdht/internal/sim/engine"
	"github.com/tdht-project/tdht/temporal"
)

// load is what the keepers of one key have been sent.
type load struct {
	lastTurn time.Duration
	// count is the records of the minute that is numbered minute.
	minute time.Duration
	count  int
}

func (k *load) book(now time.Duration) (wait time.Duration) {
	k.lastTurn = crowd.NextTurn(now, k.lastTurn)
	return k.lastTurn - now
}

// note counts a record, and returns how many this minute has had.
func (k *load) note(now time.Duration) int {
	if minute := now / time.Minute; minute != k.minute {
		k.minute, k.count = minute, 0
	}
	k.count++
	return k.count
}

// author is a node as the writer of one kind of record.
type author struct {
	node *engine.Node
	kind temporal.Kind
}

// heldBack is the latest record of an author that waits for its turn.
type heldBack struct {
	temporal.Record
	made time.Duration
}

// wait holds a's records back until its turn at a key, and then offers the latest.
func (d *DHT) wait(s *swarm, a author, at *load, r temporal.Record) {
	h := &heldBack{r, d.now()}
	s.waiting[a] = h
	d.w.After(at.book(d.now()), func() {
		if s.waiting[a] != h {
			return
		}
		if delete(s.waiting, a); a.node.Up() && d.now()-h.made < h.TTL {
			d.offer(s, a, h.Record, h.made)
		}
	})
}
