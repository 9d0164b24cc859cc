package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
)

// probeTime is how long Mirror waits for the mirrors' answers.
const probeTime = 5 * time.Second

// Mirror replaces the mirrors of a video that this node published: up to 16 peers
// that seed it as this node does, and that its link names. Each of peers is an
// address that ends in /p2p/<id>, and one peer may have several.
//
// Naming a peer makes it fetch nothing: its owner pins the video. Mirror tells each
// one, and the result's Warnings name those that do not answer with the whole video.
func (n *Node) Mirror(ctx context.Context, link string, peers ...string) (Video, error) {
	v, err := n.published(link, "name its mirrors")
	if err != nil {
		return Video{}, err
	}
	mirrors, err := n.parseMirrors(peers)
	if err != nil {
		return Video{}, err
	}
	if err := n.editor.setMirrors(v, mirrors); err != nil {
		return Video{}, err
	}
	warnings := n.probeMirrors(ctx, v, mirrors)
	out := n.describe(v)
	out.Warnings = append(out.Warnings, warnings...)
	return out, nil
}

// setMirrors names the mirrors of v, of its parts and, if it is a collection, of its videos.
func (ed *editor) setMirrors(v *store.Video, mirrors []peer.AddrInfo) error {
	err := ed.editListing(v, func(l *manifest.Listing) { l.Mirrors = mirrors })
	for _, child := range ed.family.children(v) {
		err = cmp.Or(err, ed.setMirrors(child, mirrors))
	}
	return err
}

// parseMirrors gathers addresses by peer, in the order given.
func (n *Node) parseMirrors(addrs []string) (mirrors []peer.AddrInfo, err error) {
	for _, text := range addrs {
		p, err := peer.AddrInfoFromString(text)
		switch {
		case err != nil || len(p.Addrs) == 0:
			return nil, fmt.Errorf(`%.120q is not an address that ends in /p2p/<id>; take one from the mirror's Node.Addrs`, text)
		case !network.Dialable(p.Addrs[0]):
			return nil, fmt.Errorf(`viewers cannot dial the address %.120q; take one from the mirror's Node.Addrs`, text)
		case n.net.Blocked(p.ID):
			return nil, fmt.Errorf("peer %s is %w; unblock it first", p.ID, ErrBlocked)
		}
		if i := slices.IndexFunc(mirrors, func(m peer.AddrInfo) bool { return m.ID == p.ID }); i < 0 {
			mirrors = append(mirrors, *p)
		} else if !slices.ContainsFunc(mirrors[i].Addrs, p.Addrs[0].Equal) {
			mirrors[i].Addrs = append(mirrors[i].Addrs, p.Addrs[0])
		}
	}
	return mirrors, nil
}

// probeMirrors tells the mirrors of their role, and says which cannot yet play it.
func (n *Node) probeMirrors(ctx context.Context, v *store.Video, mirrors []peer.AddrInfo) []string {
	if n.cfg.Offline && len(mirrors) > 0 {
		return []string{"this node is offline, so the mirrors were not checked; they and the viewers learn of the list once it runs"}
	}
	ctx, cancel := context.WithTimeout(ctx, probeTime)
	defer cancel()
	warnings := make([]string, len(mirrors))
	var group sync.WaitGroup
	for i, p := range mirrors {
		n.net.Learn("", p)
		group.Go(func() { warnings[i] = n.probeMirror(ctx, v, p.ID) })
	}
	group.Wait()
	return slices.DeleteFunc(warnings, func(w string) bool { return w == "" })
}

func (n *Node) probeMirror(ctx context.Context, v *store.Video, p peer.ID) (warning string) {
	held, err := n.engine.Probe(ctx, v, p)
	switch all := v.Manifest().Layout.Blocks(); {
	case errors.Is(err, transfer.ErrNotHeld):
		return fmt.Sprintf(`mirror %s does not have the video; pin its link there`, p)
	case err != nil:
		return fmt.Sprintf("mirror %s does not answer; check its address, and that it runs without Config.NoShare", p)
	case held < all:
		return fmt.Sprintf("mirror %s has %d%% of the video, and is an ordinary peer until it has all; it fetches the rest if the video is pinned there", p, 100*int64(held)/int64(all))
	}
	return ""
}
