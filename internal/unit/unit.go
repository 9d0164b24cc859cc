// Package unit holds the quantities that the whole project shares, each as its
// own type so that they cannot be confused.
package unit

import "time"

// Bytes is a size, or an offset in a file.
type Bytes int64

// Sizes in bytes.
const (
	KiB Bytes = 1 << 10
	MiB Bytes = 1 << 20
	GiB Bytes = 1 << 30
)

// Rate is a speed in bytes per second.
type Rate float64

// RateOf returns the speed of moving n bytes in d, which must be positive.
func RateOf(n Bytes, d time.Duration) Rate { return Rate(float64(n) / d.Seconds()) }

// Time returns how long n bytes take at r, which must be positive.
func (r Rate) Time(n Bytes) time.Duration {
	return time.Duration(float64(n) / float64(r) * float64(time.Second))
}

// In returns how many bytes move at r in d.
func (r Rate) In(d time.Duration) Bytes { return Bytes(float64(r) * d.Seconds()) }

// Block numbers a video's units of transfer and verification, from 0.
type Block uint32

// Stripe numbers the runs of StripeBlocks blocks that are coded together.
type Stripe uint32

// Row names one block of every stripe. Rows below StripeBlocks are the original.
type Row uint16

// Page numbers the pieces of a hash tree. Each verifies PageBlocks blocks.
type Page uint32

const (
	// StripeBlocks is the code's k.
	StripeBlocks = 16
	// PageBlocks keeps a page near 2 KiB, so that it adds little to a seek.
	PageBlocks = 64
	// MaxRow is the last coded row.
	MaxRow Row = 65534
)

// Stripe returns the stripe that holds b.
func (b Block) Stripe() Stripe { return Stripe(b / StripeBlocks) }

// Row returns b's place in its stripe.
func (b Block) Row() Row { return Row(b % StripeBlocks) }

// Page returns the page that verifies b.
func (b Block) Page() Page { return Page(b / PageBlocks) }

// First returns the first block of s.
func (s Stripe) First() Block { return Block(s) * StripeBlocks }

// Coded reports whether r is made by coding, and is not part of the original.
func (r Row) Coded() bool { return r >= StripeBlocks }

// MediaTime is a position in a video, or a length of it, in nanoseconds.
type MediaTime time.Duration

// Second is one second of playing time.
const Second = MediaTime(time.Second)

// Duration returns how long t takes to play at normal speed.
func (t MediaTime) Duration() time.Duration { return time.Duration(t) }

func (t MediaTime) String() string { return t.Duration().String() }

// Instant is a reading of a driver's monotonic clock, real or simulated.
type Instant time.Duration

// Add returns the instant d after t.
func (t Instant) Add(d time.Duration) Instant { return t + Instant(d) }

// Sub returns the time from u to t.
func (t Instant) Sub(u Instant) time.Duration { return time.Duration(t - u) }

func (t Instant) String() string { return time.Duration(t).String() }

// Peer is a driver's handle for another node. Policies break ties by it.
type Peer uint32

// Range is the bytes from Start up to, but not including, End.
type Range struct{ Start, End Bytes }

// Run is the blocks from Start up to, but not including, End.
type Run struct{ Start, End Block }

// Contains reports whether b is in r.
func (r Run) Contains(b Block) bool { return r.Start <= b && b < r.End }
