package schedule

import (
	"iter"
	"slices"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// video is what all parts of a scheduler read: the blocks, and the time.
type video struct {
	cfg    Config
	layout *unit.Layout
	blocks unit.Block
	now    unit.Instant

	have      unit.BlockSet
	requested unit.BlockSet // the originals that are asked for
	window    int           // how many blocks the cache takes ahead of a reader
}

// burst returns how many blocks are asked for together.
func (v *video) burst() unit.Block { return unit.Block(max(exchange.Burst/v.layout.BlockSize, 1)) }

// missing yields the blocks of run that are not stored, requested or not.
func (v *video) missing(run unit.Run) iter.Seq[unit.Block] {
	return func(yield func(unit.Block) bool) {
		end := min(run.End, run.Start+scanLimit)
		for b := v.have.NextAbsent(run.Start); b < end && yield(b); {
			b = v.have.NextAbsent(b + 1)
		}
	}
}

// missingWords yields the same as words of 64 blocks, with their index.
func (v *video) missingWords(run unit.Run) iter.Seq2[int, uint64] {
	return func(yield func(int, uint64) bool) {
		start := v.have.NextAbsent(run.Start)
		run := unit.Run{Start: start, End: min(run.End, v.blocks, start+scanLimit)}
		for i := int(start / 64); unit.Block(i)*64 < run.End; i++ {
			if word := run.Word(i) &^ v.have.Word(i); word != 0 && !yield(i, word) {
				return
			}
		}
	}
}

// overlaps reports whether p helps to fill run.
func (v *video) overlaps(run unit.Run, p exchange.Piece) bool {
	if p.Row.Coded() {
		run = v.wholeStripes(run)
	}
	return run.Contains(p.Block())
}

func (v *video) wholeStripes(run unit.Run) unit.Run {
	if run.Start >= run.End {
		return run
	}
	return unit.Run{Start: run.Start.Stripe().First(), End: v.layout.StripeRun((run.End - 1).Stripe()).End}
}

func (v *video) inHead(b unit.Block) bool {
	return slices.ContainsFunc(v.layout.Head, func(r unit.Range) bool { return v.layout.Cover(r).Contains(b) })
}
