package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// partWant is the key of a small part's fetch in its swarm.
	partWant = "part"
	// maxWatched videos may wait for their subtitles and posters to be fetched ahead.
	maxWatched = 16
)

// attachment is a subtitle or poster: a part, or else the manifest's file of that number.
type attachment struct {
	manifest.Part
	number int
}

func (a attachment) isPart() bool { return a.ID != manifest.ID{} }

// attachments returns those that v offers. A part takes the place of the manifest's
// file of its name, and a poster that of any poster.
func attachments(v *store.Video) (all []attachment) {
	listing := v.Listing()
	for i, f := range v.Manifest().Attachments {
		a := attachment{manifest.Part{Role: manifest.Subtitle, Name: f.Name, ContentType: f.ContentType, Language: f.Language}, i}
		if f.Poster {
			a.Role = manifest.Poster
		}
		if !slices.Contains(listing.Withdrawn, f.Name) {
			all = append(all, a)
		}
	}
	for _, p := range listing.Parts {
		if p.Role != manifest.Subtitle && p.Role != manifest.Poster || p.Name == "" {
			continue
		}
		if i := slices.IndexFunc(all, func(a attachment) bool { return replaces(p, a.Part) }); i >= 0 {
			all[i] = attachment{Part: p}
		} else {
			all = append(all, attachment{Part: p})
		}
	}
	return all
}

// replaces reports whether a video cannot have both. It has one poster and one index.
func replaces(p, old manifest.Part) bool {
	return p.Name == old.Name || p.Role == old.Role && (p.Role == manifest.Poster || p.Role == manifest.CollectionIndex)
}

// readPart returns the content of a subtitle, poster or index of owner, from the store
// or else from peers. It fails with ErrNotFound if nothing arrives for findTime.
func (n *Node) readPart(ctx context.Context, owner *store.Video, id manifest.ID) ([]byte, error) {
	if v, ok := n.store.Video(id); ok {
		if data, err := readSmall(v, owner); !errors.Is(err, store.ErrMissing) {
			return data, err
		}
	}
	swarm, leave, err := n.join(ctx, id.String(), false)
	if err != nil {
		return nil, err
	}
	defer leave()
	v := swarm.Video()
	defer v.Use()()
	// Each reader has its own key, so that one that gives up cancels nobody else.
	key := fmt.Sprintf("%s %p", partWant, &leave)
	defer swarm.Want(key)
	all := unit.Run{End: v.Manifest().Layout.Blocks()}
	for stored := unit.Bytes(-1); ; {
		if data, err := readSmall(v, owner); !errors.Is(err, store.ErrMissing) {
			return data, err
		}
		if now := v.StoredBytes(); now != stored {
			stored = now
		} else {
			return nil, fmt.Errorf("%w: no peer supplies %q", ErrNotFound, v.Manifest().Name)
		}
		swarm.Want(key, all)
		wait, cancel := context.WithTimeout(ctx, findTime)
		err := swarm.WaitFor(wait, all)
		cancel()
		if err != nil && (ctx.Err() != nil || !errors.Is(err, context.DeadlineExceeded)) {
			return nil, err
		}
	}
}

// readSmall returns the whole of a part of owner, or store.ErrMissing.
func readSmall(v, owner *store.Video) ([]byte, error) {
	layout := &v.Manifest().Layout
	switch {
	case !isPart(v) || !mayBelong(v, owner):
		return nil, fmt.Errorf("the publisher's listing names %s, which is no part of the video", v.Manifest().ID)
	case layout.Size > manifest.MaxAttachmentSize:
		return nil, fmt.Errorf("%q is over the limit of %d MiB", v.Manifest().Name, manifest.MaxAttachmentSize/unit.MiB)
	case !v.Complete():
		return nil, store.ErrMissing
	}
	if v.Manifest().Locked() {
		if err := v.Unlock(owner.Listing().PartKey(v.Manifest().ID)); err != nil {
			return nil, err
		}
	}
	data, buf := make([]byte, 0, layout.Size), make([]byte, layout.BlockSize)
	for b := range layout.Blocks() {
		block, err := v.ReadBlock(b, buf)
		if err != nil {
			return nil, err
		}
		data = append(data, block...)
	}
	v.Manifest().Stream().XOR(data, 0)
	return data, nil
}

// startParts removes what a crash has left of parts, and fetches the subtitles and poster
// of each video that starts to play, so that they too outlive the origin.
func (n *Node) startParts() error {
	for _, v := range n.store.Videos() {
		if id := v.Manifest().ID; isPart(v) && v.State() == store.Origin && len(n.family.parents(id)) == 0 && !n.blocked(id) {
			_ = n.editor.removeOne(id) // It only wastes space, and is tried again at the next start.
		}
	}
	watched := make(chan *store.Video, maxWatched)
	n.engine.Observe(func(swarm *transfer.Swarm, ev transfer.Event) {
		if ev == transfer.Started {
			select {
			case watched <- swarm.Video():
			default: // they are still fetched when asked for
			}
		}
	})
	var fetcher sync.WaitGroup
	fetcher.Go(func() {
		for {
			select {
			case v := <-watched:
				n.fetchSmallParts(v)
			case <-n.ctx.Done():
				return
			}
		}
	})
	n.onClose(func() error { fetcher.Wait(); return nil })
	return nil
}

func (n *Node) fetchSmallParts(v *store.Video) {
	for _, a := range attachments(v) {
		if part, ok := n.store.Video(a.ID); !a.isPart() || ok && part.Complete() {
			continue
		}
		if _, err := n.readPart(n.ctx, v, a.ID); err != nil {
			log.Debugw("a part was not fetched ahead", "video", v.Manifest().ID, "cause", err)
			return
		}
	}
}
