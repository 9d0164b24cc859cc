package engine

import "github.com/tdht-project/tdht/internal/unit"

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
