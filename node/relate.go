package node

import (
	"fmt"
	"slices"

	"github.com/tdht-project/tdht/internal/manifest"
)

// Relate replaces the related videos of one that this node published, best first.
// The new list reaches every holder, whichever link they came by.
// Only a private video can list a private one, and its link then opens that one too.
func (n *Node) Relate(link string, related ...string) (Video, error) {
	v, err := n.published(link, "relate it")
	if err != nil {
		return Video{}, err
	}
	m := v.Manifest()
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
		known, ok := n.store.Video(l.ID)
		if ok && !l.Key.Known() {
			l.Private, l.Key = known.Manifest().Private, known.Manifest().Key
		}
		if ok && known.Manifest().Publisher == m.Publisher {
			l.Peers = nil // whoever has the listing knows the publisher
		} else if len(l.Peers) == 0 {
			l.Peers = n.sources.peers(l.ID)
		}
		links = append(links, l)
	}
	if err := n.editor.editListing(v, func(l *manifest.Listing) { l.Related, l.Sequel = links, false }); err != nil {
		return Video{}, err
	}
	return n.describe(v), nil
}
