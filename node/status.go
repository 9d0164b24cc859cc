package node

// Status is a snapshot of a node.
type Status struct {
	PeerID string   `json:"peer_id"`
	Addrs  []string `json:"addrs"`
	// Peers is how many other nodes are connected.
	Peers        int          `json:"peers"`
	Reachability Reachability `json:"reachability"`
	// NoShare is as in Config.
	NoShare bool `json:"no_share"`
	// Browsers is how many are connected as peers.
	Browsers int `json:"browsers"`
	// CacheBytes is the disk space in use, of CacheSize.
	CacheBytes int64     `json:"cache_bytes"`
	CacheSize  int64     `json:"cache_size"`
	Bytes      Traffic   `json:"bytes"`
	Partners   []Partner `json:"partners"`
	Discovery  Discovery `json:"discovery"`
	Prefetch   Prefetch  `json:"prefetch"`
}

// Reachability says whether other nodes can dial this one.
type Reachability struct {
	// State is "public", "relayed", "private", "local", "unknown" or "offline".
	State string `json:"state"`
	// Advice says what to do about it, or is empty.
	Advice string `json:"advice"`
}

// Traffic counts bytes of video since the node started.
type Traffic struct {
	FromOrigin int64 `json:"from_origin"`
	FromPeers  int64 `json:"from_peers"`
	// Coded is the part of FromPeers that came as coded rows.
	Coded int64 `json:"coded"`
	// Uploaded includes what was pushed, and relayed for others.
	Uploaded int64 `json:"uploaded"`
	// Rejected failed verification.
	Rejected int64 `json:"rejected"`
	// Duplicate arrived a second time.
	Duplicate int64 `json:"duplicate"`
}

// Partner is a peer that the node fetches a video from.
type Partner struct {
	PeerID string `json:"peer_id"`
	Video  string `json:"video"`
	// Via says where it was found, such as "link", "origin", "partner" or "dht".
	Via      string `json:"via"`
	Origin   bool   `json:"origin"`
	Received int64  `json:"received"`
	// Path says how it is reached: "direct", "punched" through a NAT, by a "relay", or as a "browser".
	// It is empty for one whose connection has just closed.
	Path string `json:"path"`
	// Mirror says that it has the origin's role as one of the video's mirrors.
	Mirror bool `json:"mirror"`
}

// Status returns a snapshot of the node.
func (n *Node) Status() Status {
	s := Status{
		PeerID: n.PeerID(), Addrs: n.Addrs(), Peers: len(n.net.Peers()), Reachability: Reachability(n.net.Reachability()),
		NoShare: n.cfg.NoShare, Browsers: n.browsers.Browsers(), CacheBytes: int64(n.store.CacheBytes()), CacheSize: int64(n.cfg.cacheSize()),
		Bytes: n.traffic(), Partners: []Partner{}, Discovery: n.discoveryStatus(), Prefetch: n.prefetchStatus(),
	}
	for _, swarm := range n.engine.Swarms() {
		if n.family.isAccessory(swarm.ID()) {
			continue
		}
		for _, p := range swarm.Partners() {
			if p.Ready {
				mirror := p.Origin && p.ID != swarm.Video().Manifest().Publisher
				s.Partners = append(s.Partners, Partner{p.ID.String(), swarm.ID().String(), string(p.Via), p.Origin, int64(p.Received), n.path(p.ID), mirror})
			}
		}
	}
	return s
}

func (n *Node) traffic() Traffic {
	c := &n.engine.Counters
	return Traffic{
		FromOrigin: c.FromOrigin.Load(), FromPeers: c.FromPeers.Load(), Coded: c.Coded.Load(),
		Uploaded: c.Uploaded.Load() + n.net.Relayed(), Rejected: c.Rejected.Load(), Duplicate: c.Duplicate.Load(),
	}
}
