package engine

import (
	"slices"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/policy/schedule"
	"github.com/tdht-project/tdht/internal/policy/supply"
	"github.com/tdht-project/tdht/internal/unit"
)

// supply steps the node's supplier.
func (n *Node) supply() {
	if n.gone {
		return
	}
	w := n.w
	actions := n.policy().Step(w.now, n.inbox...)
	n.inbox = n.inbox[:0]
	n.wake.stop()
	for _, action := range actions {
		switch a := action.(type) {
		case supply.Send:
			l := w.links[a.Peer]
			layout := &l.source.Video.Layout
			size := layout.Len(a.Piece.Block())
			if !l.source.offers(a.Piece) {
				size = 0 // evicted since it was asked for
			} else if a.Piece.Row.Coded() {
				size = layout.BlockSize
			}
			f := w.transmit(n, l.to, size, l.slowStart(size))
			f.link, f.piece, f.more = l, a.Piece, a.More
		case supply.Warn:
			l := w.links[a.Peer]
			l.toReceiver(func(v *Viewing) {
				v.inbox = append(v.inbox, schedule.Warned{Peer: a.Peer, Wait: a.Wait})
				v.step()
			})
		case supply.Release:
			w.links[a.Peer].dismiss()
		case supply.Forget:
			w.links[a.Peer].forget()
		case supply.Refuse:
			w.links[a.Peer].refuse(a)
		}
	}
	if at, ok := n.supplier.Deadline(); ok {
		n.wake.arm(at)
	}
}

func (n *Node) policy() *supply.Supplier {
	if n.supplier == nil {
		var cfg supply.Config
		if mode := n.w.cfg.Scheme.Origin; n.IsOrigin() && mode != Fallback {
			if cfg.Generous = true; mode != Generous {
				cfg.Slots = 1 << 30
			}
		}
		if n.w.cfg.Scheme.Origin <= Generous {
			cfg.Crowd = limit.Viewers()
		}
		// A peer measures its uplink from acknowledgements, which coarse blocks make too rare.
		if n.w.cfg.Block > 0 && !n.IsOrigin() {
			cfg.Limit = n.Uplink / Overhead
		}
		n.supplier = supply.New(cfg)
	}
	return n.supplier
}

func (l *link) refuse(r supply.Refuse) {
	refused := schedule.Refused{Peer: l.handle, Pieces: r.Pieces, Reason: r.Reason}
	var named []partners.Introduction
	if r.Reason == exchange.Elsewhere {
		refused.Seeded = []unit.Run{r.Seeded}
		named = l.name(l.source.Video, r.Holders, r.Seeded.Start, len(r.Pieces) == 1)
	}
	l.toReceiver(func(v *Viewing) {
		v.inbox = append(v.inbox, refused)
		v.introduce(l, named, v.sched.Locates(refused))
		v.react()
	})
}

// dismiss passes on an origin's leave to go. A node that has finished watching takes it at once.
func (l *link) dismiss() {
	if l.viewing != nil {
		l.toReceiver(func(v *Viewing) { v.Tell(partners.Released{Peer: l.from.Name, RTT: l.rtt()}) })
	} else if i := slices.IndexFunc(l.to.idle, func(h *Holding) bool { return h.origin == l }); i >= 0 {
		l.to.idle[i].leaveOrigin()
	}
}
