// Package tab is the peer inside a browser's tab: the node's own transfer engine,
// over a store in memory and streams that the page's script carries. It is plain
// Go; tab/wasm joins it to the script.
package tab

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/wire"
)

// Room is how much of a video a page keeps: minutes of it, and little for a phone.
const Room = 48 * unit.MiB

// Config describes a Peer.
type Config struct {
	Script Script
	// Self is the page, and Node the node that serves it.
	Self, Node peer.ID
	// Video is the id in the page's address.
	Video string
	// Manifest, Listing and Frames are what the script has had from the node so far.
	// Pages come before their pieces. All of it is verified here.
	Manifest, Listing, Frames []byte
	Room                      unit.Bytes
}

// Peer fetches and supplies one video.
type Peer struct {
	Network *Network

	video  *memory
	engine *transfer.Engine
	swarm  *transfer.Swarm
}

// New verifies what the script has fetched, and joins the swarm with it.
func New(cfg Config) (*Peer, error) {
	v, err := adopt(cfg)
	if err != nil {
		return nil, err
	}
	p := &Peer{video: v, Network: &Network{script: cfg.Script, self: cfg.Self, node: cfg.Node, streams: map[StreamID]*stream{}}}
	p.engine = transfer.New(transfer.Config{Transport: transport{p.Network}, Store: v})
	v.changed = p.engine.Changed
	if p.swarm, _, err = p.engine.Join(v.m.ID); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

func adopt(cfg Config) (*memory, error) {
	id, err := manifest.ParseID(cfg.Video)
	if err != nil {
		return nil, err
	}
	if manifest.IDOf(cfg.Manifest) != id {
		return nil, fmt.Errorf("the manifest %w", store.ErrBadData)
	}
	m, err := manifest.Decode(cfg.Manifest)
	if err != nil {
		return nil, err
	}
	listing, err := m.DecodeListing(cfg.Listing)
	if err != nil {
		return nil, err
	}
	// To its browsers the node is the origin, whoever published the video. Listings
	// are still checked against the publisher's key.
	m.Publisher = cfg.Node
	v := newMemory(m, listing, cfg.Room)
	for frames := wire.NewReader(bytes.NewReader(cfg.Frames)); ; {
		f, err := frames.Next()
		if errors.Is(err, io.EOF) {
			return v, nil
		}
		if err == nil {
			err = put(v, f)
		}
		if err != nil && !errors.Is(err, store.ErrNoPage) {
			return nil, fmt.Errorf("what the node sent: %w", err)
		}
	}
}

func put(v *memory, f wire.Frame) error {
	if f.Kind == wire.KindPage {
		page, raw, err := f.Page(&v.m.Layout)
		if err != nil {
			return err
		}
		return v.PutPage(page, raw)
	}
	piece, data, err := f.Piece(&v.m.Layout)
	if err != nil {
		return err
	}
	return v.PutBlockAfter(piece.Block(), data, func() {})
}

// Start dials the node, for a player that is at the given place.
func (p *Peer) Start(at unit.MediaTime, speed float64) {
	p.SetPlayhead(at, speed)
	p.swarm.Open(peer.AddrInfo{ID: p.Network.node})
}

// SetPlayhead reports where the player is, which decides what is fetched and how
// urgently. It must be repeated every few seconds.
func (p *Peer) SetPlayhead(at unit.MediaTime, speed float64) { p.swarm.SetPlayhead(at, speed) }

// Block waits for a block and returns it, verified, in buf if that is large enough.
func (p *Peer) Block(ctx context.Context, b unit.Block, buf []byte) ([]byte, error) {
	layout := &p.video.m.Layout
	if b >= layout.Blocks() {
		return nil, fmt.Errorf("the video has no block %d", b)
	}
	// A demuxer hops between tracks. Only a read that has to wait is news to the scheduler.
	if data, err := p.video.ReadBlock(b, buf); err == nil {
		return data, nil
	}
	c := p.swarm.NewCursor(false, func() {})
	defer c.Close()
	buf = append(buf[:0], make([]byte, layout.Len(b))...)
	n, err := c.Fetch(ctx, buf, int64(layout.Offset(b)))
	return buf[:n], err
}

// Close ends every stream.
func (p *Peer) Close() { p.engine.Close() }
