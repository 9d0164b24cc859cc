package node

// BlockedVideos returns the ids of the videos that [Node.Block] keeps out, in order.
func (n *Node) BlockedVideos() []string { return idTexts(*n.blocks.videos.Load()) }
