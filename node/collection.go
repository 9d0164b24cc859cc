package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/policy/partners"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
)

// A stored listing may be old, so the origin gets this long to send a newer one. A
// player is waiting for the first, and the origin may be gone.
const (
	videoRefresh      = 300 * time.Millisecond
	collectionRefresh = 2 * time.Second
)

// Member is a video of a collection, as the collection describes it. Its path and
// title are other people's text.
type Member struct {
	ID   string `json:"id"`
	Link string `json:"link"`
	// Path is within the published folder, with "/" between names.
	Path     string        `json:"path"`
	Title    string        `json:"title"`
	Size     int64         `json:"size"`
	Duration time.Duration `json:"duration_ns"`
}

// resolve is Resolve. Unless expect is set, it fetches none of the video.
func (n *Node) resolve(ctx context.Context, link string, expect bool) (Video, error) {
	was, unknown := n.stored(link)
	// A video that was open lately has heard of changes, and a prefix is as recent.
	stale := unknown == nil && n.engine.Swarm(was.Manifest().ID) == nil && was.State() != store.Prefix && was.State() != store.Origin
	join := n.join
	if expect {
		join = n.joinPlain
	}
	swarm, leave, err := join(ctx, link, expect)
	if err != nil {
		return Video{}, err
	}
	defer leave()
	if isCollection(swarm.Video()) {
		if err := n.refreshCollection(ctx, swarm, unknown == nil); err != nil {
			return Video{}, err
		}
	} else if stale {
		awaitListing(ctx, swarm, videoRefresh)
	}
	return n.describe(swarm.Video()), nil
}

func awaitListing(ctx context.Context, swarm *transfer.Swarm, limit time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	_ = swarm.AwaitListing(ctx) // the stored one will do
}

// refreshCollection reads the newest index that can be had. If nobody has that, the one
// before it will do. stale says that the listing was stored before.
func (n *Node) refreshCollection(ctx context.Context, swarm *transfer.Swarm, stale bool) error {
	v := swarm.Video()
	if stale && v.State() != store.Origin {
		swarm.Tell(partners.Needed{})
		awaitListing(ctx, swarm, collectionRefresh)
	}
	err := n.loadIndex(ctx, v)
	if errors.Is(err, ErrNotFound) && len(n.family.index(swarm.ID()).Members) > 0 {
		return nil
	}
	return err
}

// loadIndex reads the index that a collection's listing names, unless that is done.
func (n *Node) loadIndex(ctx context.Context, v *store.Video) error {
	for {
		part, ok := v.Listing().Index()
		if x := n.family.index(v.Manifest().ID); !ok || x.part == part && x.locked == v.Manifest().Locked() {
			return nil
		}
		raw, err := n.readPart(ctx, v, part)
		if now, _ := v.Listing().Index(); now != part {
			continue // The publisher has replaced it meanwhile.
		}
		if err != nil {
			return fmt.Errorf("cannot read the collection's list of videos: %w", err)
		}
		return n.adoptIndex(v, part, raw)
	}
}

// loadStoredIndexes reads each collection's index from the store. One that the listing no
// longer names comes first, so that a mirror lets go of what only that one has.
func (n *Node) loadStoredIndexes() {
	for _, v := range n.store.Videos() {
		current, ok := v.Listing().Index()
		if !ok {
			continue
		}
		older := slices.DeleteFunc(n.family.heldParts(v.Manifest().ID), func(part *store.Video) bool {
			return part.Manifest().ID == current || part.Manifest().ContentType != indexType
		})
		for _, part := range append(older, n.family.storedOf([]manifest.ID{current})...) {
			if raw, err := readSmall(part, v); err == nil {
				_ = n.adoptIndex(v, part.Manifest().ID, raw) // Opening the collection names the fault.
			}
		}
	}
}

// indexType is the content type of an index part.
const indexType = "application/vnd.tdht.index"

// adoptIndex makes raw the index of the collection v, and unpins the videos that were
// pinned with v and have left it.
func (n *Node) adoptIndex(v *store.Video, part manifest.ID, raw []byte) error {
	collection := v.Manifest()
	decoded, err := collection.DecodeIndex(raw)
	if err != nil {
		return err
	}
	x := &index{part, decoded, map[manifest.ID]int{}, collection.Locked()}
	for i, m := range slices.Backward(x.Members) {
		x.place[m.ID] = i
	}
	n.push.pins.editing.Lock()
	defer n.push.pins.editing.Unlock()
	f, id := &n.family, v.Manifest().ID
	if current, _ := v.Listing().Index(); current != part && f.index(id).part == current {
		return nil // a newer one came first
	}
	before := n.family.children(v)
	f.mu.Lock()
	if _, stored := n.store.Video(id); stored {
		f.replaceIndex(id, x)
	}
	f.mu.Unlock()
	for _, child := range before {
		if _, stays := x.place[child.Manifest().ID]; !stays && !isPart(child) && v.State() == store.Pinned && n.family.follower(child, v) == nil {
			err = errors.Join(err, n.family.unpin(child))
		}
	}
	return err
}

// describeFamily adds what a collection holds, or a video's place in one.
func (n *Node) describeFamily(out *Video, self peer.AddrInfo, v *store.Video) {
	m, listing := v.Manifest(), v.Listing()
	if out.IsCollection = isCollection(v); out.IsCollection {
		n.describeMembers(out, n.links.link(self, m).Peers, v)
		return
	}
	if parents := n.family.parents(m.ID); len(parents) > 0 && !isPart(v) {
		collection := parents[0].Manifest()
		x := n.family.index(collection.ID)
		out.Collection = collection.ID.String()
		if next, ok := x.after(m.ID); ok {
			out.Next = memberLink(next, n.links.link(self, collection).Peers)
		}
	} else if listing.Sequel && len(out.Related) > 0 {
		out.Next = out.Related[0]
	}
}

func memberLink(m manifest.Member, peers []peer.AddrInfo) string {
	return manifest.Link{ID: m.ID, Peers: peers, Private: m.Key.Known(), Key: m.Key}.Full()
}

func (n *Node) describeMembers(out *Video, peers []peer.AddrInfo, v *store.Video) {
	out.Videos, out.Size, out.StoredBytes, out.Duration = []Member{}, 0, 0, 0
	out.ContentType, out.Hash, out.Related = "", "", []string{} // These are for nodes that know of no collections.
	for _, m := range n.family.index(v.Manifest().ID).Members {
		out.Videos = append(out.Videos, Member{m.ID.String(), memberLink(m, peers), m.Path, m.Title, int64(m.Size), m.Duration.Duration()})
		out.Size, out.Duration = out.Size+int64(m.Size), out.Duration+m.Duration.Duration()
		if held, ok := n.store.Video(m.ID); ok {
			out.StoredBytes += int64(min(held.StoredBytes(), m.Size))
		}
	}
	if out.State == StateCached || out.State == StatePartial {
		if out.State = StatePartial; out.StoredBytes == out.Size && out.Size > 0 {
			out.State = StateCached
		}
	}
}
