package temporal

import (
	"errors"
	"math"
	"time"
)

const (
	// Lease is the longest life of a static record. It stands in for the paper's
	// infinite TTL, so that a holder that crashed is forgotten.
	Lease = 30 * time.Minute
	// MaxSpeed is the fastest playhead that a record can describe.
	MaxSpeed = 16
	// MaxPosition is the last position that a record can name.
	MaxPosition = Position(10000 * time.Hour)
	// MaxRuns is the most runs that a Stored record lists.
	MaxRuns = 64
	// MaxRows is the most rows that a Coded record lists. Any 16 play a video.
	MaxRows = 64
)

// Key numbers the places where one video's records are kept. Playing records
// are under 0, 1, 2 and so on, in playing order.
type Key int32

// StaticKey is where all of a video's Stored and Coded records are kept.
const StaticKey Key = -1

// Scheme holds what all peers of a network must agree on, in segments.
// Every field must be positive.
type Scheme struct {
	// Window is the size k of the dynamic buffer.
	Window int
	// MaxInterval is the largest update interval z that any peer uses.
	MaxInterval int
	// Span is how many segments share a key. The paper's scheme has 1.
	Span int
}

// DefaultScheme returns the scheme of the tdht network: a minute of buffer, a
// minute to a key, and at most two minutes between updates.
func DefaultScheme() Scheme { return Scheme{Window: 6, MaxInterval: 12, Span: 6} }

// Key returns the key that covers c.
func (s Scheme) Key(c Segment) Key { return Key(c / Segment(s.Span)) }

// KeyOf returns the key under which r is kept.
func (s Scheme) KeyOf(r *Record) Key {
	if r.Kind != Playing {
		return StaticKey
	}
	return s.Key(r.Position.Segment())
}

// buffer predicts the dynamic buffer of a Playing record of the given age: the
// segment that is playing, and those just played.
func (s Scheme) buffer(r *Record, age time.Duration) Run {
	end := r.PositionAt(age).Segment() + 1
	return Run{max(r.Floor, end-min(end, Segment(s.Window))), end}
}

// Holds is the TTL filter: it reports whether r, at the given age, is alive and
// says that its peer holds c.
func (s Scheme) Holds(r *Record, age time.Duration, c Segment) bool {
	switch {
	case age >= r.TTL:
		return false
	case r.Kind == Playing:
		return s.buffer(r, age).Contains(c)
	default:
		return r.Kind == Coded || r.stores(c)
	}
}

// Reformulate returns the segments at which a peer that now buffers c can have
// made its record: at most k + z of them. Known intervals narrow the range, and
// miss only peers that use longer ones. With nil it allows for MaxInterval.
func (s Scheme) Reformulate(c Segment, intervals Intervals) Run {
	start := c - min(c, Segment(s.MaxInterval))
	for int(start) < len(intervals) && start+Segment(intervals[start]) < c {
		start++
	}
	return Run{start, c + Segment(s.Window)}
}

// Keys returns the first and the last key that cover r, which must not be empty.
func (s Scheme) Keys(r Run) (first, last Key) { return s.Key(r.Start), s.Key(r.End - 1) }

// ttl is the life of a record whose playhead may move z segments at most.
func ttl(z int, speed float64) time.Duration {
	exact := float64(time.Duration(z)*SegmentLength) / max(1, speed)
	return time.Duration(exact).Truncate(time.Millisecond)
}

// Check returns an error if r is malformed, or could outrun a reformulated query.
func (s Scheme) Check(r *Record) error {
	if r.TTL <= 0 || r.TTL > Lease {
		return errors.New("record's TTL is out of range")
	}
	switch r.Kind {
	case Playing:
		return s.checkPlaying(r)
	case Stored:
		return checkStored(r)
	case Coded:
		if len(r.Rows) == 0 || len(r.Rows) > MaxRows || len(r.Segments) > 0 {
			return errors.New("coded record must list 1 to 64 rows and no segments")
		}
		return nil
	default:
		return errors.New("record is of an unknown kind")
	}
}

func (s Scheme) checkPlaying(r *Record) error {
	switch {
	case math.IsNaN(r.Speed) || r.Speed < 0 || r.Speed > MaxSpeed:
		return errors.New("record's speed is out of range")
	case r.Position < 0 || r.Position > MaxPosition || r.Floor > r.Position.Segment():
		return errors.New("record's position is out of range")
	case r.TTL > ttl(s.MaxInterval, r.Speed):
		return errors.New("record outlives the longest update interval")
	case len(r.Segments) > 0 || len(r.Rows) > 0:
		return errors.New("playing record lists segments or rows")
	}
	return nil
}

func checkStored(r *Record) error {
	if len(r.Segments) > MaxRuns || len(r.Rows) > 0 {
		return errors.New("stored record must list at most 64 runs and no rows")
	}
	var end Segment
	for _, run := range r.Segments {
		if run.Start < end || run.End <= run.Start || run.End > MaxPosition.Segment()+1 {
			return errors.New("record's runs are empty, out of range or out of order")
		}
		end = run.End
	}
	return nil
}
