package node

// Reachability says whether other nodes can dial this one.
type Reachability struct {
	// State is "public", "relayed", "private", "local", "unknown" or "offline".
	State string `json:"state"`
	// Advice says what to do about it, or is empty.
	Advice string `json:"advice"`
}

func (n *Node) reachability() Reachability { return Reachability(n.net.Reachability()) }
