package node

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
)

// editor changes what a node stores and lists: it publishes files and parts, signs
// listings, and removes videos. It never uses the network.
type editor struct {
	store   *store.Store
	family  *family
	sources *sources
}

// published returns a video of this node's own. doing is what nobody else can do to it.
func (n *Node) published(link, doing string) (*store.Video, error) {
	v, err := n.stored(link)
	if err == nil && v.Manifest().Publisher != n.net.Host().ID() {
		return nil, fmt.Errorf("video %s was published by another node: only that one can %s", v.Manifest().ID, doing)
	}
	return v, err
}

// editListing signs and stores a new listing of v, unless edit changes nothing.
func (ed *editor) editListing(v *store.Video, edit func(*manifest.Listing)) error {
	m, key := v.Manifest(), ed.store.Identity()
	for { // until no other change comes between
		old := v.Listing()
		l := old
		l.Parts = slices.Clone(l.Parts) // edit may change them in place
		edit(&l)
		l, err := m.Sign(key, l)
		if err != nil || bytes.Equal(l.Bytes(), old.Bytes()) {
			return err
		}
		// The clock keeps the number rising even if the folder is restored from a backup.
		l.Seq = max(l.Seq+1, uint64(time.Now().Unix()))
		if l, err = m.Sign(key, l); err != nil {
			return err
		}
		if newer, err := v.SetListing(l); newer || err != nil {
			return err
		}
	}
}
