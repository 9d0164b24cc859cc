package node

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// parallelPins are fetched at once. One that gets nothing for pinTimeout
	// lets another have its place.
	parallelPins = 8
	pinTimeout   = time.Minute
	// pinPoll is how often a pin's progress and the disk's room are looked at.
	pinPoll = 2 * time.Second
	// pinWant is the key of a pin's background fetch in its swarm.
	pinWant = "pin"
)

// pins are the pinned videos that are being completed.
type pins struct {
	places chan struct{}
	group  sync.WaitGroup

	// editing keeps a part or a collection's video from being pinned while its parent is let go.
	editing sync.Mutex

	mu       sync.Mutex
	fetching map[manifest.ID]bool
	lacking  map[manifest.ID]string // why a pin's children are not all pinned
}

func (p *pins) warnings(id manifest.ID) []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	if why, ok := p.lacking[id]; ok {
		return []string{why}
	}
	return nil
}

// Pin mirrors a video for good: it is fetched whole in the background, across
// restarts if need be, and is never evicted. Pin returns once the manifest is
// verified and the pin is saved. It refuses a video that does not fit in the cache
// beside the other pins, and otherwise fails as Resolve does.
//
// The pin covers the video's subtitles and renditions, a collection's videos, and
// whatever the publisher adds to either later.
func (n *Node) Pin(ctx context.Context, link string) (Video, error) {
	_, unknown := n.stored(link)
	swarm, leave, err := n.join(ctx, link, false)
	if err != nil {
		return Video{}, err
	}
	defer leave()
	v := swarm.Video()
	if isCollection(v) {
		if err = n.refreshCollection(ctx, swarm, unknown == nil); err == nil {
			err = n.checkRoom(v)
		}
	}
	if err == nil {
		err = v.Pin()
	}
	if err != nil {
		if unknown != nil && (v.StoredBytes() == 0 || isCollection(v)) {
			_ = errors.Join(n.editor.removeParts(swarm.ID(), v), n.editor.removeOne(swarm.ID())) // At worst it stays listed, with nothing stored.
		}
		return Video{}, err
	}
	return n.describe(v), nil
}

// Unpin stops mirroring a video. What is stored stays in the cache until room is needed.
// It refuses a video of a collection that is pinned.
func (n *Node) Unpin(link string) error {
	v, err := n.stored(link)
	if err != nil {
		return err
	}
	if err := n.family.checkNotFollowed(v); err != nil {
		return err
	}
	n.push.pins.editing.Lock()
	defer n.push.pins.editing.Unlock()
	return n.family.unpin(v)
}

func (n *Node) startPins() {
	p := &n.push.pins
	p.places, p.fetching = make(chan struct{}, parallelPins), map[manifest.ID]bool{}
	p.lacking = map[manifest.ID]string{}
	n.onClose(func() error {
		p.mu.Lock() // After this, tendPin sees that the node has stopped.
		clear(p.fetching)
		p.mu.Unlock()
		p.group.Wait()
		return nil
	})
	n.onChange(func(c store.Change) { n.tendPin(c.ID) })
	for _, v := range n.store.Videos() {
		n.tendPin(v.Manifest().ID)
	}
}

// pinned returns the video if it is pinned and may be fetched.
func (n *Node) pinned(id manifest.ID) (*store.Video, bool) {
	v, ok := n.store.Video(id)
	return v, ok && v.State() == store.Pinned && n.ctx.Err() == nil
}

// tendPin completes a pinned video in the background, if that is not under way. It
// runs at every change, so a block that rots is fetched again. It never blocks.
func (n *Node) tendPin(id manifest.ID) {
	p := &n.push.pins
	p.mu.Lock()
	defer p.mu.Unlock()
	if _, ok := n.pinned(id); !ok {
		delete(p.lacking, id)
		return
	}
	if p.fetching[id] {
		return
	}
	p.fetching[id] = true
	p.group.Go(func() {
		for pause := pinPoll; ; pause = min(2*pause, pinTimeout) {
			seq, err := n.pinChildren(id)
			err = errors.Join(err, n.fetchPin(id))
			p.mu.Lock()
			v, ok := n.pinned(id)
			outdated := ok && v.Listing().Seq != seq
			done := !ok || err == nil && v.Complete() && !outdated
			if done {
				delete(p.fetching, id)
			}
			p.mu.Unlock()
			if done {
				return
			}
			if outdated {
				continue
			}
			log.Debugw("a pin is not complete yet", "video", id, "cause", err)
			select {
			case <-time.After(pause):
			case <-n.ctx.Done():
			}
		}
	})
}

// pinPlace waits for one of the places in which pins use the network.
func (n *Node) pinPlace() (release func(), err error) {
	select {
	case n.push.pins.places <- struct{}{}:
		return func() { <-n.push.pins.places }, nil
	case <-n.ctx.Done():
		return nil, ErrClosed
	}
}

// fetchPin makes one attempt to get what a pinned video lacks, attachments included.
func (n *Node) fetchPin(id manifest.ID) error {
	release, err := n.pinPlace()
	if err != nil {
		return err
	}
	defer release()
	v, ok := n.pinned(id)
	if !ok {
		return ErrUnknown
	}
	var lacking []int
	for i := range v.Manifest().Attachments {
		if _, err := v.Attachment(i); err != nil {
			lacking = append(lacking, i)
		}
	}
	if v.Complete() && len(lacking) == 0 {
		return nil
	}
	swarm, leave, err := n.join(n.ctx, id.String(), false)
	if err != nil {
		return err
	}
	defer leave()
	if err := n.fetchWhole(swarm); err != nil {
		return err
	}
	for _, i := range lacking {
		if _, err := swarm.Attachment(n.ctx, i); err != nil {
			return err
		}
	}
	return nil
}

// fetchWhole fetches every block, for as long as the video is pinned and they come.
func (n *Node) fetchWhole(swarm *transfer.Swarm) error {
	v := swarm.Video()
	all := unit.Run{End: v.Manifest().Layout.Blocks()}
	defer swarm.Want(pinWant)
	for stored, moved := v.StoredBytes(), time.Now(); time.Since(moved) < pinTimeout; {
		if _, ok := n.pinned(swarm.ID()); !ok {
			return ErrUnknown
		}
		// A pin has no window, except on a full disk, where its blocks would only
		// push each other out of memory.
		if v.Window() < int(all.End) {
			return store.ErrNoRoom
		}
		swarm.Want(pinWant, all)
		ctx, cancel := context.WithTimeout(n.ctx, pinPoll)
		err := swarm.WaitFor(ctx, all)
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
		if now := v.StoredBytes(); now != stored {
			stored, moved = now, time.Now()
		}
	}
	return ErrNotFound
}
