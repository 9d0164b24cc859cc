package node

import (
	"cmp"
	"fmt"
	"time"

	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
)

// Status is a snapshot of a node.
type Status struct {
	PeerID string   `json:"peer_id"`
	Addrs  []string `json:"addrs"`
	// Peers is how many other nodes are connected.
	Peers        int          `json:"peers"`
	Reachability Reachability `json:"reachability"`
	// CacheBytes is the disk space in use, of CacheSize.
	CacheBytes int64     `json:"cache_bytes"`
	CacheSize  int64     `json:"cache_size"`
	Bytes      Traffic   `json:"bytes"`
	Partners   []Partner `json:"partners"`
	Discovery  Discovery `json:"discovery"`
	Prefetch   Prefetch  `json:"prefetch"`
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
}

// Status returns a snapshot of the node.
func (n *Node) Status() Status {
	s := Status{
		PeerID: n.PeerID(), Addrs: n.Addrs(), Peers: len(n.net.Peers()), Reachability: n.reachability(),
		CacheBytes: int64(n.store.CacheBytes()), CacheSize: cmp.Or(n.cfg.CacheSize, int64(store.DefaultCacheSize)),
		Bytes: n.traffic(), Partners: []Partner{}, Discovery: n.discoveryStatus(), Prefetch: n.prefetchStatus(),
	}
	for _, swarm := range n.engine.Swarms() {
		for _, p := range swarm.Partners() {
			if p.Ready {
				s.Partners = append(s.Partners, Partner{p.ID.String(), swarm.ID().String(), string(p.Via), p.Origin, int64(p.Received)})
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

// Progress says how the fetching of one video stands.
type Progress struct {
	// Spans are the stored parts of the timeline, in order. A long video is
	// summarised in at most 1,024.
	Spans    []Span `json:"spans"`
	Partners int    `json:"partners"`
	// Problem says why nothing arrives now, or is empty.
	Problem string `json:"problem"`
}

// Span is a stored stretch of a video.
type Span struct {
	From time.Duration `json:"from_ns"`
	To   time.Duration `json:"to_ns"`
	// Source is where most of it came from: "origin", "peers", "coded", or
	// "stored" if it was here before.
	Source string `json:"source"`
}

const maxSpans = 1024

var sourceNames = [...]string{
	transfer.Stored: "stored", transfer.FromOrigin: "origin", transfer.FromPeer: "peers", transfer.FromRows: "coded",
}

// Progress describes a video that this node has published or opened.
func (n *Node) Progress(link string) (Progress, error) {
	v, err := n.stored(link)
	if err != nil {
		return Progress{}, err
	}
	swarm := n.engine.Swarm(v.Manifest().ID)
	p := Progress{Spans: spans(&v.Manifest().Layout, transfer.Sources(v, swarm)), Problem: v.Problem()}
	if swarm == nil {
		return p, nil
	}
	for _, partner := range swarm.Partners() {
		if partner.Ready {
			p.Partners++
		}
	}
	switch view := swarm.View(); {
	case !view.Starved || p.Problem != "":
	case view.Polluted:
		p.Problem = "a coded row is polluted, and there is no spare one to find out which; waiting for another holder"
	case view.Rows > 0:
		p.Problem = fmt.Sprintf("only %d of the %d rows needed were found; waiting for more holders", view.Rows, unit.StripeBlocks)
	default:
		p.Problem = "nobody who can be reached has this part of the video; waiting for a holder to come back"
	}
	return p, nil
}

func spans(l *unit.Layout, source func(unit.Block) transfer.Source) []Span {
	out := []Span{}
	step := (l.Blocks() + maxSpans - 1) / maxSpans
	last := transfer.Absent
	for start := unit.Block(0); start < l.Blocks(); start += step {
		var votes [len(sourceNames)]int
		most := transfer.Absent
		for b := start; b < min(start+step, l.Blocks()); b++ {
			s := source(b)
			if votes[s]++; votes[s] > votes[most] {
				most = s
			}
		}
		to := l.BlockTime(start + step).Duration()
		switch most {
		case transfer.Absent:
		case last:
			out[len(out)-1].To = to
		default:
			out = append(out, Span{l.BlockTime(start).Duration(), to, sourceNames[most]})
		}
		last = most
	}
	return out
}
