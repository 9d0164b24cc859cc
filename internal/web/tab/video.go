package tab

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

// urgent is the lead at which a read no longer waits for its block's turn.
const urgent = time.Second

// maxRead is about how much one read gives the script, which pays for each and not for its size.
const maxRead = 128 << 10

// Fetched is what the script has of a video. All of it is verified again here.
type Fetched struct {
	// ID is the one in the page's address, or a rendition's.
	ID                string
	Manifest, Listing []byte
	// FromNode and FromViewers are frames. The pages come first.
	FromNode, FromViewers []byte
}

// Video is one video that a Peer fetches and supplies.
type Video struct {
	peer   *Peer
	memory *memory
	swarm  *transfer.Swarm
	// shared are the blocks that the script had from other viewers.
	shared unit.BlockSet
}

// Join takes a video over from the script, and dials the node, for a player that is at the given place.
func (p *Peer) Join(f Fetched, at unit.MediaTime, speed float64) (*Video, error) {
	v := &Video{peer: p}
	if err := v.adopt(f); err != nil {
		return nil, err
	}
	v.memory.changed = p.engine.Changed
	if err := p.shelf.put(v.memory); err != nil {
		return nil, err
	}
	var err error
	if v.swarm, _, err = p.engine.Join(v.memory.m.ID); err != nil {
		v.Leave()
		return nil, err
	}
	v.SetPlayhead(at, speed)
	v.swarm.Open(peer.AddrInfo{ID: p.Network.node})
	return v, nil
}

// Leave ends the video's streams and frees its blocks. A Block that waits fails with transfer.ErrRemoved.
func (v *Video) Leave() { v.peer.engine.Changed(v.peer.shelf.remove(v.memory.m.ID)) }

func (v *Video) adopt(f Fetched) error {
	id, err := manifest.ParseID(f.ID)
	if err != nil {
		return err
	}
	if manifest.IDOf(f.Manifest) != id {
		return fmt.Errorf("the manifest %w", store.ErrBadData)
	}
	m, err := manifest.Decode(f.Manifest)
	if err != nil {
		return err
	}
	listing, err := m.DecodeListing(f.Listing)
	if err != nil {
		return err
	}
	// To its browsers the node is the origin, whoever published the video. Listings
	// are still checked against the publisher's key.
	m.Publisher = v.peer.Network.node
	v.memory = newMemory(m, listing, v.peer.shelf.room)
	if err := errors.Join(v.put(f.FromNode, &unit.BlockSet{}), v.put(f.FromViewers, &v.shared)); err != nil {
		return fmt.Errorf("what the script has fetched: %w", err)
	}
	return nil
}

// put stores pages and pieces, and adds the pieces' blocks to came.
func (v *Video) put(raw []byte, came *unit.BlockSet) error {
	for frames := wire.NewReader(bytes.NewReader(raw)); ; {
		f, err := frames.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = v.putFrame(f, came)
		}
		if err != nil {
			return err
		}
	}
}

func (v *Video) putFrame(f wire.Frame, came *unit.BlockSet) error {
	layout := &v.memory.m.Layout
	if f.Kind == wire.KindPage {
		page, raw, err := f.Page(layout)
		if err != nil {
			return err
		}
		return v.memory.PutPage(page, raw)
	}
	piece, data, err := f.Piece(layout)
	if err != nil {
		return err
	}
	return v.memory.PutBlockAfter(piece.Block(), data, func() { came.Add(piece.Block()) })
}

// SetPlayhead reports where the player is, which decides what is fetched and how
// urgently. It must be repeated every few seconds.
func (v *Video) SetPlayhead(at unit.MediaTime, speed float64) { v.swarm.SetPlayhead(at, speed) }

// Block waits for a block and returns it, verified. lead is how long the player can go on without it.
func (v *Video) Block(ctx context.Context, b unit.Block, lead time.Duration) ([]byte, error) {
	layout := &v.memory.m.Layout
	if b >= layout.Blocks() {
		return nil, fmt.Errorf("the video has no block %d", b)
	}
	// A demuxer reads ahead and hops between tracks, and the scheduler would take each hop past a
	// gap for a seek, which the origin supplies. So it hears only of a read that is about to be late.
	if lead > urgent && !v.memory.Has(b) {
		patience, cancel := context.WithTimeout(ctx, lead-urgent)
		_ = v.swarm.WaitFor(patience, unit.Run{Start: b, End: b + 1}) // the cursor meets any error again
		cancel()
	}
	if data, err := v.memory.ReadBlock(b, nil); err == nil {
		return data, nil
	}
	c := v.swarm.NewCursor(false, func() {})
	defer c.Close()
	buf := make([]byte, layout.Len(b))
	n, err := c.Fetch(ctx, buf, int64(layout.Offset(b)))
	return buf[:n], err
}

// AppendHeld appends the blocks from b on to data, until one is missing or it has maxRead bytes.
func (v *Video) AppendHeld(data []byte, b unit.Block) []byte {
	v.memory.mu.Lock()
	defer v.memory.mu.Unlock()
	parts := [][]byte{data}
	for size := len(data); size < maxRead && v.memory.held.Has(b); b++ {
		parts, size = append(parts, v.memory.blocks[b]), size+len(v.memory.blocks[b])
	}
	return bytes.Join(parts, nil)
}
