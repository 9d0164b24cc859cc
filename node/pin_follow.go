package node

import (
	"errors"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// pinChildren makes one attempt to pin all that a pinned video names, and removes the parts
// that it no longer names. It returns the number of the listing that it went by.
func (n *Node) pinChildren(id manifest.ID) (seq uint64, err error) {
	v, ok := n.pinned(id)
	if !ok {
		return 0, ErrUnknown
	}
	seq = v.Listing().Seq
	if err := n.loadIndex(n.ctx, v); err != nil {
		return seq, err
	}
	ids, failed := n.family.childIDs(v), 0
	for _, part := range n.family.heldParts(id) {
		if partID := part.Manifest().ID; len(n.family.parents(partID)) == 0 && mayBelong(part, v) {
			_ = n.editor.removeOne(partID) // It only wastes space, and is tried again at the next change.
		}
	}
	for _, child := range ids {
		if _, ok := n.pinned(id); !ok || v.Listing().Seq != seq {
			return seq, err
		}
		if cause := n.pinChild(v, child); cause != nil {
			failed, err = failed+1, cause
		}
	}
	p := &n.push.pins
	p.mu.Lock()
	defer p.mu.Unlock()
	if _, warned := p.lacking[id]; !warned && errors.Is(err, store.ErrNoRoom) {
		log.Warn(err)
	}
	if delete(p.lacking, id); err != nil {
		p.lacking[id] = fmt.Sprintf("%d of the %d files that go with it are not mirrored yet: %v", failed, len(ids), err)
	}
	return seq, err
}

// pinChild passes over one that is blocked, or cannot be parent's.
func (n *Node) pinChild(parent *store.Video, id manifest.ID) error {
	child, known := n.store.Video(id)
	if n.blocked(id) {
		return nil
	}
	if !known {
		release, err := n.pinPlace()
		if err != nil {
			return err
		}
		defer release()
		swarm, leave, err := n.join(n.ctx, id.String(), false)
		if err != nil {
			return err
		}
		defer leave()
		child = swarm.Video()
	}
	n.push.pins.editing.Lock()
	defer n.push.pins.editing.Unlock()
	if parent.State() != store.Pinned || !slices.Contains(n.family.parents(id), parent) {
		return nil
	}
	return child.Pin()
}

// follower returns a pinned video, other than except, that keeps v pinned, or nil.
func (f *family) follower(v, except *store.Video) *store.Video {
	for _, parent := range f.parents(v.Manifest().ID) {
		if parent != except && parent.State() == store.Pinned {
			return parent
		}
	}
	return nil
}

// checkNotFollowed refuses to let go of a video that would be pinned again at once.
func (f *family) checkNotFollowed(v *store.Video) error {
	if parent := f.follower(v, nil); parent != nil {
		return fmt.Errorf("video %s is pinned with %q (%s): unpin that first, or block this one", v.Manifest().ID, parent.Listing().Title, parent.Manifest().ID)
	}
	return nil
}

// unpin lets go of v's children first, so that a crash leaves none pinned without it. It
// needs pins.editing.
func (f *family) unpin(v *store.Video) error {
	if v.State() != store.Pinned {
		return nil
	}
	for _, child := range slices.Concat(f.children(v), f.heldParts(v.Manifest().ID)) {
		if mayBelong(child, v) && f.follower(child, v) == nil {
			if err := f.unpin(child); err != nil {
				return err
			}
		}
	}
	return v.Unpin()
}

// checkRoom refuses a collection whose videos cannot all be pinned.
func (n *Node) checkRoom(v *store.Video) error {
	x := n.family.index(v.Manifest().ID)
	var needed, others unit.Bytes
	for i, m := range x.Members {
		if x.place[m.ID] == i {
			needed += m.Size
		}
	}
	for _, other := range n.store.Videos() {
		if _, member := x.place[other.Manifest().ID]; !member && other.State() == store.Pinned {
			others += other.Manifest().Layout.Size
		}
	}
	if limit := n.cfg.cacheSize(); needed+others > limit && v.State() != store.Origin {
		return fmt.Errorf("%w to pin %q: its videos need %s, the cache holds %s, and other pins take %s of that; raise Config.CacheSize or unpin something",
			store.ErrNoRoom, v.Listing().Title, humanize.IBytes(uint64(needed)), humanize.IBytes(uint64(limit)), humanize.IBytes(uint64(others)))
	}
	return nil
}
