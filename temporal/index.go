package temporal

import (
	"errors"
	"iter"
	"slices"
	"time"
)

// Reasons why an Index refuses a record.
var (
	ErrExpired  = errors.New("record has expired")
	ErrReplayed = errors.New("record is older than one already seen")
	ErrFull     = errors.New("no room for the record")
)

// Entry is a record as a keeper holds it. P identifies a peer, and V is anything
// that the keeper wants back with the record.
type Entry[P comparable, V any] struct {
	Record
	Peer P
	// Seq rises with each record that Peer makes.
	Seq uint64
	// Made is when the record was made, by the keeper's clock.
	Made  time.Duration
	Value V
}

func (e *Entry[P, V]) alive(now time.Duration) bool { return now-e.Made < e.TTL }

type slot[P comparable] struct {
	peer P
	kind Kind
}

// Index holds a keeper's records of one video, one for each peer and kind. It
// remembers the number of a dead record for a Lease, so a replay cannot revive it.
type Index[P comparable, V any] struct {
	scheme Scheme
	perKey int
	slots  map[slot[P]]*Entry[P, V]
	keys   map[Key][]*Entry[P, V]
}

// NewIndex returns an empty index that keeps at most perKey records under a key.
func NewIndex[P comparable, V any](s Scheme, perKey int) *Index[P, V] {
	return &Index[P, V]{s, perKey, map[slot[P]]*Entry[P, V]{}, map[Key][]*Entry[P, V]{}}
}

// Put files e in place of its peer's older record of that kind. A second copy of
// a live record changes nothing. A full key keeps the records that it has, since
// a peer that has stayed is likelier to stay than a new one.
func (x *Index[P, V]) Put(now time.Duration, e Entry[P, V]) error {
	if err := x.scheme.Check(&e.Record); err != nil {
		return err
	}
	old, key := x.Get(e.Peer, e.Kind), x.scheme.KeyOf(&e.Record)
	switch {
	case !e.alive(now):
		return ErrExpired
	case old != nil && e.Seq == old.Seq && old.alive(now):
		return nil
	case old != nil && e.Seq <= old.Seq:
		return ErrReplayed
	case old != nil:
		x.bury(now, old)
	}
	if len(x.keys[key]) >= x.perKey && x.Len(now, key) >= x.perKey {
		return ErrFull
	}
	x.slots[slot[P]{e.Peer, e.Kind}] = &e
	x.keys[key] = append(x.keys[key], &e)
	return nil
}

// Get returns a peer's entry of one kind, alive or dead, or nil.
// The caller must not change its Record.
func (x *Index[P, V]) Get(peer P, kind Kind) *Entry[P, V] { return x.slots[slot[P]{peer, kind}] }

// Withdraw ends a peer's record of one kind if its number is at most seq, and
// from then on refuses any such record.
func (x *Index[P, V]) Withdraw(now time.Duration, peer P, kind Kind, seq uint64) {
	if e := x.Get(peer, kind); e != nil && e.Seq <= seq {
		x.bury(now, e)
		e.Seq = seq
	}
}

// bury takes e from its key and leaves only its number.
func (x *Index[P, V]) bury(now time.Duration, e *Entry[P, V]) {
	x.prune(x.scheme.KeyOf(&e.Record), func(other *Entry[P, V]) bool { return other == e })
	e.Record, e.Made = Record{Kind: e.Kind}, now
}

func (x *Index[P, V]) prune(key Key, gone func(*Entry[P, V]) bool) {
	if x.keys[key] = slices.DeleteFunc(x.keys[key], gone); len(x.keys[key]) == 0 {
		delete(x.keys, key)
	}
}

// Len returns the number of live records under key.
func (x *Index[P, V]) Len(now time.Duration, key Key) int {
	x.prune(key, func(e *Entry[P, V]) bool { return !e.alive(now) })
	return len(x.keys[key])
}

// All yields the live records under key, in the order that they came.
// The index must not change meanwhile.
func (x *Index[P, V]) All(now time.Duration, key Key) iter.Seq[*Entry[P, V]] {
	return func(yield func(*Entry[P, V]) bool) {
		for _, e := range x.keys[key] {
			if e.alive(now) && !yield(e) {
				return
			}
		}
	}
}

// Find yields those of All whose peers hold c now.
func (x *Index[P, V]) Find(now time.Duration, key Key, c Segment) iter.Seq[*Entry[P, V]] {
	return func(yield func(*Entry[P, V]) bool) {
		for _, e := range x.keys[key] {
			if x.scheme.Holds(&e.Record, now-e.Made, c) && !yield(e) {
				return
			}
		}
	}
}

// Keys returns the keys that may have live records, in order.
func (x *Index[P, V]) Keys() []Key {
	keys := make([]Key, 0, len(x.keys))
	for key := range x.keys {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return keys
}

// Sweep frees the entries that have been dead for a Lease, and returns how many
// remain. It passes each to forgotten, if that is not nil, in no fixed order.
func (x *Index[P, V]) Sweep(now time.Duration, forgotten func(*Entry[P, V])) (remain int) {
	for key := range x.keys {
		x.Len(now, key)
	}
	for s, e := range x.slots {
		if now-e.Made >= e.TTL+Lease {
			delete(x.slots, s)
			if forgotten != nil {
				forgotten(e)
			}
		}
	}
	return len(x.slots)
}
