package node

import (
	"fmt"
	"time"

	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
)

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
	stretch := v.Manifest().Playing(v.Listing().Details).Stretch
	for i, s := range p.Spans {
		p.Spans[i].From, p.Spans[i].To = time.Duration(float64(s.From)*stretch), time.Duration(float64(s.To)*stretch)
	}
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
