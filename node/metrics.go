package node

func (n *Node) startMetrics() error { return nil }
