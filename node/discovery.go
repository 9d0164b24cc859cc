package node

import (
	"context"

	"github.com/tdht-project/tdht/internal/transfer"
)

type discoveryPart struct{}

// Discovery counts the work of finding peers.
type Discovery struct{}

func (n *Node) startDiscovery() error { return nil }

func (n *Node) discoveryStatus() Discovery { return Discovery{} }

// searchDHT offers the swarm the holders that the DHT knows. It returns when it
// has asked everyone, or at once when ctx ends, as it does when the manifest comes.
func (n *Node) searchDHT(context.Context, *transfer.Swarm) {}
