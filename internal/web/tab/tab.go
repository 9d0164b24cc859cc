// Package tab is the peer inside a browser's tab: the node's own transfer engine,
// over a store in memory and streams that the page's script carries. It is plain
// Go; tab/wasm joins it to the script.
package tab

import (
	"errors"
	"fmt"
	"sync"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
)

// Room is how much video a page keeps: two minutes at 2 Mbit/s, and little for a phone.
const Room = 32 * unit.MiB

// Config describes a Peer.
type Config struct {
	Script Script
	// Self is the page, and Node the node that serves it.
	Self, Node peer.ID
	// Program is the packed wasm, which other pages may fetch from this one.
	Program []byte
	// Room is shared evenly by the videos that are open.
	Room unit.Bytes
}

// Peer fetches and supplies a page's videos: one, and two while it changes rendition.
type Peer struct {
	Network *Network

	shelf  *shelf
	engine *transfer.Engine
}

// New starts a peer that has no video yet.
func New(cfg Config) *Peer {
	p := &Peer{
		Network: &Network{script: cfg.Script, self: cfg.Self, node: cfg.Node, streams: map[StreamID]*stream{}},
		shelf:   &shelf{room: cfg.Room, videos: map[manifest.ID]*memory{}},
	}
	if len(cfg.Program) > 0 {
		p.shelf.program = newProgram(cfg.Program)
	}
	p.engine = transfer.New(transfer.Config{Transport: transport{p.Network}, Store: p.shelf})
	return p
}

// Close ends every stream.
func (p *Peer) Close() { p.engine.Close() }

// shelf is the transfer.Store.
type shelf struct {
	room    unit.Bytes
	program *program // may be nil

	mu     sync.Mutex
	videos map[manifest.ID]*memory
}

func (s *shelf) Video(id manifest.ID) (transfer.Video, bool) {
	if s.program != nil && id == s.program.m.ID {
		return s.program, true
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	v, ok := s.videos[id]
	return v, ok
}

// Add is never called: the script brings each video's manifest.
func (*shelf) Add(*manifest.Manifest, manifest.Listing) (transfer.Video, error) {
	return nil, errors.ErrUnsupported
}

func (s *shelf) put(v *memory) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.videos[v.m.ID] != nil {
		return fmt.Errorf("video %s is open already", v.m.ID)
	}
	s.videos[v.m.ID] = v
	s.divide()
	return nil
}

func (s *shelf) remove(id manifest.ID) store.Change {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.videos, id)
	s.divide()
	return store.Change{ID: id, Removed: true}
}

// divide needs s.mu. A video that has more than its share gives it up as further blocks come.
func (s *shelf) divide() {
	for _, v := range s.videos {
		v.setRoom(s.room / unit.Bytes(len(s.videos)))
	}
}
