package node

import (
	"fmt"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
)

// Relate replaces the related videos of one that this node published, best first.
// The new list reaches every holder, whichever link they came by.
func (n *Node) Relate(link string, related ...string) (Video, error) {
	v, err := n.stored(link)
	if err != nil {
		return Video{}, err
	}
	m := v.Manifest()
	if m.Publisher != n.net.Host().ID() {
		return Video{}, fmt.Errorf("video %s was published by another node: only that one can relate it", m.ID)
	}
	var links []manifest.Link
	for _, text := range related {
		l, err := manifest.ParseLink(text)
		switch {
		case err != nil:
			return Video{}, err
		case l.ID == m.ID:
			return Video{}, fmt.Errorf("video %s cannot be related to itself: leave it out of the list", m.ID)
		case slices.ContainsFunc(links, func(other manifest.Link) bool { return other.ID == l.ID }):
			continue
		}
		if known, ok := n.store.Video(l.ID); ok && known.Manifest().Publisher == m.Publisher {
			l.Peers = nil // whoever has the listing knows the publisher
		} else if len(l.Peers) == 0 {
			l.Peers = n.sources.peers(l.ID)
		}
		links = append(links, l)
	}
	for newer := false; !newer; { // until no other change comes between
		listing := v.Listing()
		if slices.EqualFunc(listing.Related, links, func(a, b manifest.Link) bool { return a.String() == b.String() }) {
			break
		}
		// The clock keeps the number rising even if the folder is restored from a backup.
		listing.Seq, listing.Related = max(listing.Seq+1, uint64(time.Now().Unix())), links
		if listing, err = m.Sign(n.store.Identity(), listing); err == nil {
			newer, err = v.SetListing(listing)
		}
		if err != nil {
			return Video{}, err
		}
	}
	return n.describe(v), nil
}
