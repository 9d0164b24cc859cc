// Package temporal says who holds which part of a video as time passes, with few
// updates. It follows "Popularity Awareness in Temporal-DHT for P2P-based Media
// Streaming Applications" by Bhattacharya, Yang and Pan.
//
// A viewer's [Updater] publishes a [Record] only once every z segments. A keeper
// files it in an [Index] and ages it by its own clock. A search for a segment is
// widened by [Scheme.Reformulate] to every key from which a viewer could have
// reached it, and [Index.Find] keeps the records whose predicted buffer holds it.
//
// The package does no I/O and reads no clock: now is the time on any monotonic
// clock of the caller's. Nothing here is safe for concurrent use.
package temporal

import (
	"slices"
	"time"
)

// SegmentLength is the playing time of one segment.
const SegmentLength = 10 * time.Second

// Position is a place in a video, as playing time from its start.
type Position time.Duration

// Segment numbers the stretches of SegmentLength in a video, from 0.
type Segment uint32

// Segment returns the segment that plays at p.
func (p Position) Segment() Segment { return Segment(max(0, time.Duration(p)) / SegmentLength) }

// Start returns where s begins.
func (s Segment) Start() Position { return Position(time.Duration(s) * SegmentLength) }

// Run is the segments from Start up to, but not including, End.
type Run struct{ Start, End Segment }

// Contains reports whether s is in r.
func (r Run) Contains(s Segment) bool { return r.Start <= s && s < r.End }

// Kind says what a record promises.
type Kind uint8

const (
	// Playing is a dynamic record: a buffer that slides with a playhead.
	Playing Kind = iota + 1
	// Stored is a static record: segments that stay put.
	Stored
	// Coded is a static record: coded rows, each of which spans the whole video.
	Coded
)

// String returns "playing", "stored" or "coded".
func (k Kind) String() string {
	if k < Playing || k > Coded {
		return "unknown"
	}
	return [...]string{"playing", "stored", "coded"}[k-Playing]
}

// Record is what one peer says that it holds of one video.
type Record struct {
	Kind Kind
	// TTL is how long the record holds from the moment it was made.
	TTL time.Duration

	// Position is the playhead when a Playing record was made.
	Position Position
	// Speed is how fast that playhead moves: 1 is normal and 0 is paused.
	Speed float64
	// Floor is where unbroken playing began. The buffer holds nothing before it.
	Floor Segment

	// Segments is what a Stored record holds, in rising order.
	Segments []Run
	// Rows is what a Coded record holds.
	Rows []uint16
}

// PositionAt predicts the playhead of a Playing record of the given age.
func (r *Record) PositionAt(age time.Duration) Position {
	return r.Position + Position(float64(age)*r.Speed)
}

func (r *Record) stores(c Segment) bool {
	return slices.ContainsFunc(r.Segments, func(run Run) bool { return run.Contains(c) })
}
