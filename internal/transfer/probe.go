package transfer

import (
	"context"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

// Probe hands p the listing of v, and returns how many of its blocks p offers. It
// fetches nothing. The errors are ErrUnreachable, ErrNotHeld and wire.ErrMalformed.
func (e *Engine) Probe(ctx context.Context, v Video, p peer.ID) (blocks unit.Block, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	st, err := e.open(ctx, p, e.cfg.Transport.Open)
	if err != nil {
		return 0, err
	}
	m, listing := v.Manifest(), v.Listing()
	ask := &wire.Ask{Hello: &wire.Hello{Video: m.ID[:], ListingSeq: listing.Seq}, Listing: listing.Bytes()}
	// A supplier takes in the first Ask before it sends its welcome.
	var tell wire.Tell
	if st.send(wire.AppendControl(nil, ask), false) != nil || wire.NewReader(st).Control(&tell) != nil {
		return 0, ErrUnreachable
	}
	if !tell.GetWelcome().GetHolds() {
		return 0, ErrNotHeld
	}
	runs, err := wire.DecodeRuns(tell.Added, &m.Layout)
	for _, run := range runs {
		blocks += run.End - run.Start
	}
	return blocks, err
}
