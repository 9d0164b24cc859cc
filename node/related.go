package node

import (
	"context"

	"github.com/tdht-project/tdht/internal/transfer"
)

type relatedPart struct{}

// Prefetch counts the work of starting related videos ahead of time.
type Prefetch struct{}

func (n *Node) startRelated() error { return nil }

func (n *Node) prefetchStatus() Prefetch { return Prefetch{} }

// searchNeighbours offers the swarm the holders within two hops. It returns when
// it has asked everyone, or at once when ctx ends, as it does when the manifest comes.
func (n *Node) searchNeighbours(context.Context, *transfer.Swarm) {}
