package node

import (
	"errors"
	"slices"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
)

// Remove forgets a video, with its subtitles and renditions, and ends its readers. It never
// deletes a file that was published in place.
//
// With a collection go its videos, except those that another collection here has. A video
// that this node published leaves its collections, and the last to leave one ends it. One of a pinned collection is refused.
func (n *Node) Remove(link string) error {
	v, unknown := n.stored(link)
	if errors.Is(unknown, ErrUnknown) {
		l, _ := manifest.ParseLink(link) // The copy of a blocked video is there, though unknown.
		err := errors.Join(n.editor.removeParts(l.ID, nil), n.store.Remove(l.ID))
		if errors.Is(err, store.ErrMissing) {
			return unknown
		}
		n.sources.forget(l.ID)
		return err
	}
	if unknown != nil {
		return unknown
	}
	if err := n.family.checkNotFollowed(v); err != nil {
		return err
	}
	if err := n.leaveParents(v); err != nil {
		return err
	}
	n.push.pins.editing.Lock()
	defer n.push.pins.editing.Unlock()
	if err := n.family.unpin(v); err != nil {
		return err
	}
	return n.editor.removeAll([]*store.Video{v})
}

// removeAll removes each video after its children, so that it can be tried again.
func (ed *editor) removeAll(videos []*store.Video) error {
	for _, v := range videos {
		id := v.Manifest().ID
		var err error
		if isCollection(v) {
			members := slices.DeleteFunc(ed.family.children(v), func(child *store.Video) bool { return isPart(child) || len(ed.family.parents(child.Manifest().ID)) > 1 })
			err = ed.removeAll(members)
		}
		if err == nil {
			err = errors.Join(ed.removeParts(id, v), ed.removeOne(id))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// removeParts removes the parts of the video id, which is owner unless that has gone.
func (ed *editor) removeParts(id manifest.ID, owner *store.Video) (err error) {
	for _, part := range ed.family.heldParts(id) {
		if owner == nil || mayBelong(part, owner) {
			err = errors.Join(err, ed.removeOne(part.Manifest().ID))
		}
	}
	return err
}

// removeOne is content with a video that has gone already.
func (ed *editor) removeOne(id manifest.ID) error {
	if err := ed.store.Remove(id); err != nil && !errors.Is(err, store.ErrMissing) {
		return err
	}
	ed.sources.forget(id)
	return nil
}

// leaveParents takes a video out of the listings and indexes that this node has signed.
func (n *Node) leaveParents(v *store.Video) (err error) {
	id := v.Manifest().ID
	for _, parent := range n.family.parents(id) {
		switch {
		case parent.State() != store.Origin:
		case isPart(v):
			err = errors.Join(err, n.editor.editListing(parent, func(l *manifest.Listing) {
				l.Parts = slices.DeleteFunc(l.Parts, func(p manifest.Part) bool { return p.ID == id })
			}))
		default:
			err = errors.Join(err, n.leaveCollection(parent, id))
		}
	}
	return err
}

func (n *Node) leaveCollection(collection *store.Video, id manifest.ID) error {
	n.folders.Lock()
	defer n.folders.Unlock()
	own, left := collection.Manifest().ID, func(l manifest.Link) bool { return l.ID == id }
	members := slices.DeleteFunc(slices.Clone(n.family.index(own).Members), func(m manifest.Member) bool { return m.ID == id })
	if len(members) == 0 {
		return errors.Join(n.editor.removeParts(own, collection), n.editor.removeOne(own))
	}
	err := n.putIndex(n.ctx, collection, members, "")
	for i, m := range members { // or else it would still be someone's next episode
		if v, ok := n.store.Video(m.ID); ok && err == nil && slices.ContainsFunc(v.Listing().Related, left) {
			err = n.editor.editListing(v, func(l *manifest.Listing) {
				l.Related, l.Sequel = slices.DeleteFunc(slices.Clone(l.Related), left), l.Sequel && i+1 < len(members)
			})
		}
	}
	return err
}

// dropBlocked lets go of what was kept for a video that is now blocked. The parts that
// were published here stay, unserved, in case it is unblocked.
func (n *Node) dropBlocked(id manifest.ID) (err error) {
	n.push.pins.editing.Lock()
	defer n.push.pins.editing.Unlock()
	if v, ok := n.store.Video(id); ok {
		err = n.family.unpin(v)
	}
	for _, part := range n.family.heldParts(id) {
		if part.State() != store.Origin {
			err = errors.Join(err, n.editor.removeOne(part.Manifest().ID))
		}
	}
	return err
}
