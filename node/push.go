package node

import (
	"cmp"
	"context"
	"errors"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/push"
	"github.com/tdht-project/tdht/internal/replicate"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// DefaultCopies is how many copies' worth of rows keep a video playable after a
// fifth of its volunteers have gone.
const DefaultCopies = push.DefaultCopies

// PushResult says where a video's coded rows are. Any 16 of them play it.
type PushResult struct {
	// Rows is how many distinct rows volunteers hold, and Peers how many hold them.
	Rows  int `json:"rows"`
	Peers int `json:"peers"`
	// Added is how many of the rows this push sent.
	Added int `json:"added"`
}

type pushPart struct {
	service *replicate.Service
	pins    pins
}

func (n *Node) startPush() error {
	n.push.service = replicate.New(replicate.Config{
		Host: n.net.Host(), Store: n.store, DHT: n.discovery.DHT(), Upload: n.upload, Download: n.download,
		Volunteer: n.cfg.Volunteer > 0, NoShare: n.cfg.NoShare, Blocked: n.blocked, Idle: n.engine.Idle,
		Uploaded: func(sent unit.Bytes) { n.engine.Counters.Uploaded.Add(int64(sent)) },
		Join:     func(ctx context.Context) { n.enterDHT(ctx, manifest.Link{}) },
		Uplinks: func(id manifest.ID) (uplinks []unit.Rate) {
			for _, r := range n.engine.Receivers(id) {
				uplinks = append(uplinks, r.Uplink)
			}
			return uplinks
		},
	})
	n.onClose(func() error { n.push.service.Close(); return nil })
	n.startPins()
	return nil
}

// Push spreads coded rows of a video that this node published over the peers that
// volunteer space, and returns when they are stored. A copy is 16 rows, and rows
// already placed count; 0 copies means DefaultCopies. From then on the node
// replaces rows whose holders have gone. If too few rows can be placed, the error
// comes with a result that says how many are.
//
// Subtitles, renditions and a collection's videos are pushed too, and the result has the
// least figures of any.
func (n *Node) Push(ctx context.Context, link string, copies float64) (PushResult, error) {
	v, err := n.stored(link)
	if err != nil {
		return PushResult{}, err
	}
	r, err := n.pushWithChildren(ctx, v, cmp.Or(copies, DefaultCopies))
	if errors.Is(err, replicate.ErrClosed) {
		err = ErrClosed
	}
	return r, err
}

func (n *Node) pushWithChildren(ctx context.Context, v *store.Video, copies float64) (PushResult, error) {
	pushed, err := n.push.service.Push(ctx, v, copies)
	least := PushResult(pushed)
	for _, child := range n.family.children(v) {
		if err != nil {
			break
		}
		var r PushResult
		r, err = n.pushWithChildren(ctx, child, copies)
		least = PushResult{min(least.Rows, r.Rows), min(least.Peers, r.Peers), min(least.Added, r.Added)}
	}
	return least, err
}
