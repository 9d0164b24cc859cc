package node

import (
	"context"

	"github.com/tdht-project/tdht/internal/network"
)

// Scope is how far away a viewer can be.
type Scope string

// The scopes of a link.
const (
	ScopeInternet Scope = "internet"
	ScopeLAN      Scope = "lan"
	ScopeMachine  Scope = "machine"
)

// Reach says who can open the links of the videos that a node has published.
type Reach struct {
	Scope Scope `json:"scope"`
	// Advice is one sentence on who is left out and what would reach them. It is
	// empty if nobody is.
	Advice string `json:"advice"`
	// Further has only the settings that would make the node reach further, if any can be
	// given in full. Each replaces the node's own.
	Further Config `json:"-"`
	// Viewer has only the settings that a viewer needs beside the link.
	Viewer Config `json:"-"`
}

// Reach reports how far links reach now.
func (n *Node) Reach() Reach { return reachOf(n.net.Span()) }

// AwaitReach is Reach for one who is about to hand out a link. A node that has just
// started or changed network may be about to get a mapped port or a relay, and
// AwaitReach waits for that: five seconds at most, or until ctx ends. It returns at
// once when there is nothing to wait for. Take the link afterwards, from [Node.Video].
func (n *Node) AwaitReach(ctx context.Context) Reach { return reachOf(n.net.AwaitSpan(ctx)) }

func reachOf(s network.Span) Reach {
	config := func(s network.Settings) Config {
		return Config{Listen: s.Listen, Testnet: s.Testnet, Rendezvous: s.Rendezvous, Bootstrap: s.Bootstrap}
	}
	return Reach{Scope(s.Scope), s.Advice, config(s.Further), config(s.Viewer)}
}
