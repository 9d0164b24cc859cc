package engine

import "github.com/tdht-project/tdht/internal/unit"

// handler is something that happens at an instant.
type handler interface{ happen() }

type call func()

func (c call) happen() { c() }

type event struct {
	at  unit.Instant
	seq uint64 // events at one instant happen in the order that they were made
	do  handler
}

func (e *event) before(f *event) bool { return e.at < f.at || e.at == f.at && e.seq < f.seq }

// queue is a four-way heap. container/heap would allocate for every event.
type queue struct {
	events []event
	seq    uint64
}

func (q *queue) push(at unit.Instant, do handler) {
	q.seq++
	e, i := event{at, q.seq, do}, len(q.events)
	q.events = append(q.events, e)
	for ; i > 0 && e.before(&q.events[(i-1)/4]); i = (i - 1) / 4 {
		q.events[i] = q.events[(i-1)/4]
	}
	q.events[i] = e
}

func (q *queue) pop() event {
	first, n := q.events[0], len(q.events)-1
	last := q.events[n]
	q.events[n], q.events = event{}, q.events[:n]
	if n == 0 {
		return first
	}
	i := 0
	for child := 1; child < n; child = 4*i + 1 {
		least := child
		for c := child + 1; c < min(child+4, n); c++ {
			if q.events[c].before(&q.events[least]) {
				least = c
			}
		}
		if !q.events[least].before(&last) {
			break
		}
		q.events[i], i = q.events[least], least
	}
	q.events[i] = last
	return first
}

// timer fires at the earliest instant that it has been armed for. Stopping it and
// arming it for later, as every step does, leaves the queue alone.
type timer struct {
	w    *World
	fire func()
	// It is to fire at due, and has an event in the queue for queuedAt.
	due, queuedAt unit.Instant
	armed, queued bool
}

func (t *timer) arm(at unit.Instant) {
	if at = max(at, t.w.now); !t.armed || at < t.due {
		t.due, t.armed = at, true
		t.enqueue()
	}
}

func (t *timer) stop() { t.armed = false }

func (t *timer) enqueue() {
	if !t.queued || t.due < t.queuedAt {
		t.queuedAt, t.queued = t.due, true
		t.w.queue.push(t.due, t)
	}
}

func (t *timer) happen() {
	if !t.queued || t.queuedAt != t.w.now {
		return
	}
	switch t.queued = false; {
	case !t.armed:
	case t.due > t.w.now:
		t.enqueue()
	default:
		t.armed = false
		t.fire()
	}
}

// pool recycles the messages that every block costs.
type pool[T any] []*T

func (p *pool[T]) get() *T {
	n := len(*p) - 1
	if n < 0 {
		return new(T)
	}
	v := (*p)[n]
	*p = (*p)[:n]
	return v
}

func (p *pool[T]) put(v *T) { *p = append(*p, v) }
