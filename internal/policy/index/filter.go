// Package index is the upper overlay of NetTube (Cheng, Liu): which peers stay
// neighbours after a swarm has ended, the Bloom filters that say what they hold,
// and the search of two hops through them.
package index

import (
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/bits-and-blooms/bloom/v3"
)

const (
	// With six hashes, twelve bits an entry give at most 0.4% of false positives.
	hashes       = 6
	bitsPerEntry = 12
)

// The size of a filter is a power of two from MinFilter to MaxFilter bytes. The
// largest keeps its rate of false positives up to 2,700 whole videos.
const (
	MinFilter = 16
	MaxFilter = 8 << 10
)

// Key is a video's place in every filter. It stands for the video in this package.
type Key struct{ part, whole positions }

// positions are bit numbers in the largest filter. Smaller ones use their low bits.
type positions [hashes]uint16

// KeyOf hashes a video's id. Keep the result where speed matters.
func KeyOf(id []byte) (k Key) {
	for i, at := range bloom.Locations(id, 2*hashes) {
		if i < hashes {
			k.part[i] = uint16(at)
		} else {
			k.whole[i-hashes] = uint16(at)
		}
	}
	return k
}

// Holding is a video that a node has. A whole one is entered twice, so that a
// search can prefer it to a mere start.
type Holding struct {
	Key   Key
	Whole bool
}

// Filter is an immutable Bloom filter of holdings. The zero value holds nothing.
// Nothing can be taken out of one: after an eviction, make another.
type Filter struct{ words []uint64 }

// NewFilter returns a filter that is sized for held.
func NewFilter(held []Holding) Filter {
	entries := len(held)
	for _, h := range held {
		if h.Whole {
			entries++
		}
	}
	size := MinFilter
	for size < MaxFilter && size*8 < entries*bitsPerEntry {
		size *= 2
	}
	f := Filter{make([]uint64, size/8)}
	for _, h := range held {
		if f.set(h.Key.part); h.Whole {
			f.set(h.Key.whole)
		}
	}
	return f
}

// ParseFilter reads what Bytes writes.
func ParseFilter(raw []byte) (Filter, error) {
	if n := len(raw); n < MinFilter || n > MaxFilter || bits.OnesCount(uint(n)) != 1 {
		return Filter{}, fmt.Errorf("a filter of %d bytes: it must be a power of two from %d to %d", n, MinFilter, MaxFilter)
	}
	f := Filter{make([]uint64, len(raw)/8)}
	for i := range f.words {
		f.words[i] = binary.LittleEndian.Uint64(raw[i*8:])
	}
	return f, nil
}

// Bytes returns the bits, the lowest of the first byte first.
func (f Filter) Bytes() []byte {
	raw := make([]byte, 0, f.Size())
	for _, w := range f.words {
		raw = binary.LittleEndian.AppendUint64(raw, w)
	}
	return raw
}

// Size returns the length of Bytes.
func (f Filter) Size() int { return len(f.words) * 8 }

// Has reports whether any of a video is probably held.
func (f Filter) Has(k Key) bool {
	for _, at := range k.part {
		if f.word(int(at/64))>>(at%64)&1 == 0 {
			return false
		}
	}
	return true
}

func (f Filter) set(p positions) {
	for _, at := range p {
		f.words[int(at/64)%len(f.words)] |= 1 << (at % 64)
	}
}

// word returns the i-th word of the filter repeated without end.
func (f Filter) word(i int) uint64 {
	if len(f.words) == 0 {
		return 0
	}
	return f.words[i&(len(f.words)-1)]
}
