package schedule

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

func TestOutstandingAgreesWithAMap(t *testing.T) {
	pieces := rapid.Custom(func(t *rapid.T) exchange.Piece {
		return exchange.Piece{
			Stripe: unit.Stripe(rapid.IntRange(0, 8).Draw(t, "stripe")),
			Row:    rapid.SampledFrom([]unit.Row{0, 1, 2, 15, 16, 17, 32, unit.MaxRow}).Draw(t, "row"),
		}
	})
	rapid.Check(t, func(t *rapid.T) {
		var got outstanding
		want := map[exchange.Piece]*request{}
		for _, piece := range rapid.SliceOfN(pieces, 200, 200).Draw(t, "pieces to add or remove") {
			switch r := want[piece]; {
			case got.find(piece) != r || got.count != len(want):
				t.Fatalf("found %p for %v among %d, want %p among %d", got.find(piece), piece, got.count, r, len(want))
			case r == nil:
				want[piece] = &request{piece: piece}
				got.add(want[piece])
			default:
				got.remove(r)
				delete(want, piece)
			}
		}
	})
}
