package unit

import (
	"iter"

	"github.com/bits-and-blooms/bitset"
)

// BlockSet is a set of blocks that grows as needed. The zero value is empty.
// Copies share storage: use Clone.
type BlockSet struct{ bits bitset.BitSet }

// SetOf returns the set of the blocks in runs.
func SetOf(runs ...Run) BlockSet {
	var s BlockSet
	for _, r := range runs {
		s.AddRun(r)
	}
	return s
}

// Has reports whether b is in s.
func (s *BlockSet) Has(b Block) bool { return s.bits.Test(uint(b)) }

// HasRun reports whether all of r is in s.
func (s *BlockSet) HasRun(r Run) bool { return s.NextAbsent(r.Start) >= r.End }

// Add puts b in s.
func (s *BlockSet) Add(b Block) { s.bits.Set(uint(b)) }

// Remove takes b out of s.
func (s *BlockSet) Remove(b Block) { s.bits.Clear(uint(b)) }

// AddRun puts all of r in s.
func (s *BlockSet) AddRun(r Run) {
	if r.Start < r.End {
		s.Add(r.End - 1)
		s.eachWord(r, func(word *uint64, mask uint64) { *word |= mask })
	}
}

// RemoveRun takes all of r out of s.
func (s *BlockSet) RemoveRun(r Run) {
	s.eachWord(r, func(word *uint64, mask uint64) { *word &^= mask })
}

func (s *BlockSet) eachWord(r Run, apply func(word *uint64, mask uint64)) {
	words := s.bits.Words()
	for i := int(r.Start / 64); i < len(words) && Block(i)*64 < r.End; i++ {
		apply(&words[i], r.Word(i))
	}
}

// Len returns the number of blocks in s.
func (s *BlockSet) Len() int { return int(s.bits.Count()) }

// Clone returns an independent copy.
func (s *BlockSet) Clone() BlockSet { return BlockSet{*s.bits.Clone()} }

// Next returns the first block of s at or after b.
func (s *BlockSet) Next(b Block) (Block, bool) {
	next, ok := s.bits.NextSet(uint(b))
	return Block(next), ok
}

// NextAbsent returns the first block at or after b that is not in s.
func (s *BlockSet) NextAbsent(b Block) Block {
	if next, ok := s.bits.NextClear(uint(b)); ok {
		return Block(next)
	}
	return max(b, Block(s.bits.Len()))
}

// Word returns blocks 64i to 64i+63 as bits, the lowest first.
func (s *BlockSet) Word(i int) uint64 {
	if words := s.bits.Words(); i < len(words) {
		return words[i]
	}
	return 0
}

// Word returns the part of r among blocks 64i to 64i+63 as bits, the lowest first.
func (r Run) Word(i int) uint64 {
	below := func(b Block) uint64 {
		return 1<<min(64, max(0, int64(b)-int64(i)*64)) - 1
	}
	return below(r.End) &^ below(r.Start)
}

// Runs yields s as maximal runs, in order.
func (s *BlockSet) Runs() iter.Seq[Run] {
	return func(yield func(Run) bool) {
		for start, ok := s.Next(0); ok; {
			end := s.NextAbsent(start)
			if !yield(Run{start, end}) {
				return
			}
			start, ok = s.Next(end)
		}
	}
}
