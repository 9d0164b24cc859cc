package node

import "github.com/tdht-project/tdht/internal/manifest"

type blockPart struct{}

func (n *Node) startBlocks() error { return nil }

func (n *Node) blocked(manifest.ID) bool { return false }
