// Package crowd decides who makes way when too many come to one place: which
// connections a full node closes, and when the authors that a full key refuses may return.
package crowd

import (
	"cmp"
	"slices"
	"time"
)

const (
	// DefaultLimit suits a server with 512 MB.
	DefaultLimit Limit = 512

	// StartGrace lets a viewer fill its start-up buffer and meet other viewers.
	StartGrace = 5 * time.Second
	// askGrace is how long any other caller has to say what it has come for.
	askGrace = 1500 * time.Millisecond
	// TrimGrace is how long a connection is spared by trimming.
	TrimGrace = 30 * time.Second
	// ServedValue puts a peer that is being supplied above a relay's reservation (10)
	// and a place in the routing table (5).
	ServedValue = 20
)

// Limit is the most connections that a node has. Its other limits follow from it.
type Limit int

// Inbound is the most callers. The rest is free for the node's own dials.
func (l Limit) Inbound() int { return int(l) * 3 / 4 }

// Spare is how many places are kept free, by closing old connections.
func (l Limit) Spare() int { return max(int(l)/8, 2) }

// Viewers is how many of one video's an origin should keep. Many more would
// tell it little, and bring it near its limit.
func (l Limit) Viewers() int { return min(32, (l.Inbound()-l.Spare())/2) }

// TrimAbove is the number of connections above which the least useful are closed, down to TrimTo.
func (l Limit) TrimAbove() int { return max(192, int(l)*3/8) }

// TrimTo is what trimming leaves.
func (l Limit) TrimTo() int { return max(128, int(l)/4) }

// Caller is a connection, as a crowded node weighs it.
type Caller[C comparable] struct {
	Conn C
	Age  time.Duration
	// Load is its part of whatever is running short.
	Load              int
	Value             int
	Protected, Served bool
}

// Displace returns callers whose loads cover excess: those of least value, and among them
// the oldest. It spares the protected, and those that are starting. It reorders its argument.
func Displace[C comparable](callers []Caller[C], excess int) []Caller[C] {
	callers = slices.DeleteFunc(callers, func(c Caller[C]) bool {
		return c.Protected || c.Age < askGrace || c.Served && c.Age < StartGrace
	})
	slices.SortStableFunc(callers, func(a, b Caller[C]) int { return cmp.Or(a.Value-b.Value, cmp.Compare(b.Age, a.Age)) })
	for i, c := range callers {
		if excess <= 0 {
			return callers[:i]
		}
		excess -= c.Load
	}
	return callers
}
