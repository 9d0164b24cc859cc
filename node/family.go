package node

import (
	"bytes"
	"fmt"
	"slices"
	"sync"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
)

// family knows which of the stored videos name which others. A video's children are the
// parts that its listing names and, if it is a collection, the videos in its index.
type family struct {
	store *store.Store

	mu sync.Mutex
	// named has the parts in each stored video's listing, and owners is its inverse.
	named, owners relation
	// held has the stored parts by the owner that their manifests name, and heldBy is its inverse.
	held, heldBy relation
	// indexes has the last index that was read of each collection, and collections
	// those that have each video.
	indexes     map[manifest.ID]*index
	collections relation
}

// relation maps an id to a few others. Its slices are replaced, and never changed.
type relation map[manifest.ID][]manifest.ID

// add keeps the ids sorted, so that they are the same after a restart.
func (r relation) add(from, to manifest.ID) {
	if i, found := slices.BinarySearchFunc(r[from], to, func(a, b manifest.ID) int { return bytes.Compare(a[:], b[:]) }); !found {
		r[from] = slices.Insert(slices.Clip(r[from]), i, to)
	}
}

func (r relation) remove(from, to manifest.ID) {
	if r[from] = slices.DeleteFunc(slices.Clone(r[from]), func(id manifest.ID) bool { return id == to }); len(r[from]) == 0 {
		delete(r, from)
	}
}

// set replaces what from maps to, and keeps inverse in step.
func (r relation) set(from manifest.ID, to []manifest.ID, inverse relation) {
	for _, id := range r[from] {
		inverse.remove(id, from)
	}
	for _, id := range to {
		inverse.add(id, from)
	}
	if r[from] = to; len(to) == 0 {
		delete(r, from)
	}
}

// index is the content of a collection's index part. It is never changed.
type index struct {
	part manifest.ID
	manifest.Index
	place map[manifest.ID]int // of each video's first entry
	// locked says that it was read without the key of its private collection.
	locked bool
}

// after returns the video that follows one. A file that is in two subfolders plays once.
func (x *index) after(id manifest.ID) (next manifest.Member, ok bool) {
	for i := x.place[id] + 1; i < len(x.Members); i++ {
		if x.place[x.Members[i].ID] == i {
			return x.Members[i], true
		}
	}
	return next, false
}

func (n *Node) startFamily() error {
	f := &n.family
	f.store, n.editor = n.store, editor{n.store, f, n.sources}
	f.named, f.owners, f.held, f.heldBy, f.collections = relation{}, relation{}, relation{}, relation{}, relation{}
	f.indexes = map[manifest.ID]*index{}
	n.onChange(func(c store.Change) { f.update(c.ID) })
	for _, v := range n.store.Videos() {
		f.update(v.Manifest().ID)
	}
	n.loadStoredIndexes()
	return nil
}

// update takes in a video as it is now. It never blocks.
func (f *family) update(id manifest.ID) {
	f.mu.Lock()
	defer f.mu.Unlock()
	var parts, owner []manifest.ID
	if v, ok := f.store.Video(id); ok {
		parts = partIDs(v.Listing())
		if isPart(v) {
			owner = append(owner, v.Manifest().Owner)
		}
	} else {
		f.replaceIndex(id, nil)
	}
	f.named.set(id, parts, f.owners)
	f.heldBy.set(id, owner, f.held)
}

// replaceIndex needs f.mu.
func (f *family) replaceIndex(collection manifest.ID, x *index) {
	if old := f.indexes[collection]; old != nil {
		for id := range old.place {
			f.collections.remove(id, collection)
		}
		delete(f.indexes, collection)
	}
	if x != nil {
		f.indexes[collection] = x
		for id := range x.place {
			f.collections.add(id, collection)
		}
	}
}

// index returns a collection's, which is empty until one has been read.
func (f *family) index(collection manifest.ID) *index {
	f.mu.Lock()
	defer f.mu.Unlock()
	if x := f.indexes[collection]; x != nil {
		return x
	}
	return &index{}
}

func (f *family) lookUp(r relation, id manifest.ID) []manifest.ID {
	f.mu.Lock()
	defer f.mu.Unlock()
	return r[id]
}

func partIDs(l manifest.Listing) (ids []manifest.ID) {
	for _, p := range l.Parts {
		ids = append(ids, p.ID)
	}
	return ids
}

func isPart(v *store.Video) bool { return v.Manifest().Owner != manifest.ID{} }

// isAccessory reports whether id is a part that is not played: a subtitle, a poster or an index.
func (f *family) isAccessory(id manifest.ID) bool {
	return slices.ContainsFunc(f.parents(id), func(owner *store.Video) bool {
		return slices.ContainsFunc(owner.Listing().Parts, func(p manifest.Part) bool { return p.ID == id && p.Role != manifest.Rendition })
	})
}

func isCollection(v *store.Video) bool {
	_, ok := v.Listing().Index()
	return ok
}

// mayBelong reports whether child can be one of parent's. Anyone can name any id, so this
// keeps a stranger's list from pinning, serving or removing what is not the stranger's.
func mayBelong(child, parent *store.Video) bool {
	c, p := child.Manifest(), parent.Manifest()
	if c.Publisher != p.Publisher || isPart(parent) || isCollection(child) {
		return false
	}
	return c.Owner == p.ID || !isPart(child) && isCollection(parent)
}

// childIDs returns the ids that v names: its parts, and then a collection's videos.
func (f *family) childIDs(v *store.Video) []manifest.ID {
	ids := partIDs(v.Listing())
	for _, m := range f.index(v.Manifest().ID).Members {
		ids = append(ids, m.ID)
	}
	return ids
}

// children returns those of v's that are stored.
func (f *family) children(v *store.Video) []*store.Video {
	return slices.DeleteFunc(f.storedOf(f.childIDs(v)), func(child *store.Video) bool { return !mayBelong(child, v) })
}

// parents returns the stored videos that name id, which itself need not be stored.
func (f *family) parents(id manifest.ID) []*store.Video {
	parents := f.storedOf(slices.Concat(f.lookUp(f.owners, id), f.lookUp(f.collections, id)))
	if child, ok := f.store.Video(id); ok {
		parents = slices.DeleteFunc(parents, func(parent *store.Video) bool { return !mayBelong(child, parent) })
	}
	return parents
}

// heldParts returns the stored parts of a video, whether or not its listing still names them.
func (f *family) heldParts(owner manifest.ID) []*store.Video {
	return f.storedOf(f.lookUp(f.held, owner))
}

func (f *family) storedOf(ids []manifest.ID) (videos []*store.Video) {
	for _, id := range ids {
		if v, ok := f.store.Video(id); ok {
			videos = append(videos, v)
		}
	}
	return videos
}

// Parent returns the video on this node that has link among its renditions, or a
// collection on this node that has it among its videos, preferring one that is published
// or pinned here. link itself need not have been opened. Otherwise the error is ErrUnknown.
func (n *Node) Parent(link string) (Video, error) {
	l, err := manifest.ParseLink(link)
	if err != nil {
		return Video{}, err
	}
	parents := n.family.parents(l.ID)
	if len(parents) == 0 {
		return Video{}, kindError{ErrUnknown, fmt.Errorf("video %s belongs to nothing on this node", l.ID)}
	}
	kept := slices.IndexFunc(parents, func(v *store.Video) bool { return v.State() == store.Origin || v.State() == store.Pinned })
	return n.describe(parents[max(kept, 0)]), nil
}

// hints returns whom to ask for a video that is opened by its id: the peers of its last
// link, and those that supply or seed its parent.
func (n *Node) hints(id manifest.ID) []peer.AddrInfo {
	hints := n.sources.peers(id)
	add := func(peers ...peer.AddrInfo) {
		for _, p := range peers {
			known := slices.ContainsFunc(hints, func(h peer.AddrInfo) bool { return h.ID == p.ID })
			if !known && len(hints) < manifest.MaxHints && p.ID != n.net.Host().ID() {
				hints = append(hints, p)
			}
		}
	}
	for _, parent := range n.family.parents(id) {
		parentID := parent.Manifest().ID
		add(n.hints(parentID)...)
		if swarm := n.engine.Swarm(parentID); swarm != nil {
			for _, p := range swarm.Partners() {
				if p.Ready {
					add(peer.AddrInfo{ID: p.ID})
				}
			}
		}
		add(parent.Listing().Mirrors...)
	}
	return hints
}

// hidden reports whether v is listed only through another video. A part that was pinned
// by its own link is not, or the pin could not be found.
func (n *Node) hidden(v *store.Video) bool {
	_, followed := n.pinned(v.Manifest().Owner)
	return isPart(v) && (followed || v.State() != store.Pinned)
}
