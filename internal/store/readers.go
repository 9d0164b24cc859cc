package store

import (
	"slices"
	"sync"

	"github.com/tdht-project/tdht/internal/unit"
)

// readers knows where a video is being read.
type readers struct {
	mu      sync.Mutex
	at      []unit.Block
	lastPut unit.Block
	static  []unit.Run
}

func (r *readers) move(at []unit.Block) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.at = append(r.at[:0], at...)
}

// notePut reports whether there is a reader.
func (r *readers) notePut(b unit.Block) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lastPut = b
	return len(r.at) > 0
}

// positions returns the blocks that a window is kept around: with no reader, the last put.
func (r *readers) positions() []unit.Block {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.at) == 0 {
		return []unit.Block{r.lastPut}
	}
	return slices.Clone(r.at)
}

func (r *readers) keep(segments []unit.Run) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.static = slices.Clone(segments)
}

// kept returns the static buffer, which the caller must not change.
func (r *readers) kept() []unit.Run {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.static
}
