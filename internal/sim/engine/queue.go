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

const (
	// The wheel has slots of about 8 ms, and reaches about 4 s ahead: past nearly
	// all messages and timers.
	slotBits   = 23
	wheelSlots = 512
)

// queue gives out events in order. Those of the coming seconds wait unsorted on a
// wheel, so the heap that sorts them stays small however many nodes there are.
type queue struct {
	seq       uint64
	slot      int64 // soon has every event up to the end of this slot
	soon, far heap
	wheel     [wheelSlots][]event
	onWheel   int
}

func slotOf(at unit.Instant) int64 { return int64(at >> slotBits) }

func (q *queue) empty() bool { return len(q.soon)+q.onWheel+len(q.far) == 0 }

func (q *queue) push(at unit.Instant, do handler) {
	q.seq++
	switch e, slot := (event{at, q.seq, do}), slotOf(at); {
	case slot <= q.slot:
		q.soon.push(e)
	case slot < q.slot+wheelSlots:
		q.wheel[slot%wheelSlots] = append(q.wheel[slot%wheelSlots], e)
		q.onWheel++
	default:
		q.far.push(e)
	}
}

// pop takes the first event of a queue that is not empty.
func (q *queue) pop() event {
	for len(q.soon) == 0 {
		if q.slot++; q.onWheel == 0 {
			q.slot = slotOf(q.far[0].at)
		}
		due := q.wheel[q.slot%wheelSlots]
		for _, e := range due {
			q.soon.push(e)
		}
		clear(due)
		q.wheel[q.slot%wheelSlots], q.onWheel = due[:0], q.onWheel-len(due)
		for len(q.far) > 0 && slotOf(q.far[0].at) == q.slot {
			q.soon.push(q.far.pop())
		}
	}
	return q.soon.pop()
}

// heap has four children to a parent. container/heap would allocate for every event.
type heap []event

func (h *heap) push(e event) {
	i, events := len(*h), append(*h, e)
	for ; i > 0 && e.before(&events[(i-1)/4]); i = (i - 1) / 4 {
		events[i] = events[(i-1)/4]
	}
	events[i], *h = e, events
}

func (h *heap) pop() event {
	events, n := *h, len(*h)-1
	first, last := events[0], events[n]
	events[n], *h = event{}, events[:n]
	if n == 0 {
		return first
	}
	i := 0
	for child := 1; child < n; child = 4*i + 1 {
		least := child
		for c := child + 1; c < min(child+4, n); c++ {
			if events[c].before(&events[least]) {
				least = c
			}
		}
		if !events[least].before(&last) {
			break
		}
		events[i], i = events[least], least
	}
	events[i] = last
	return first
}
