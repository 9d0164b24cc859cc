package node

type pushPart struct{}

func (n *Node) startPush() error { return nil }
