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
