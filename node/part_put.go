package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/media"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// newPart is a part to publish. Its ID is filled in. The content is data, or else the
// file at path, which is copied.
type newPart struct {
	manifest.Part
	data []byte
	path string
}

// putParts adds parts to a video that this node published, in one new listing. Each takes
// the place of any that it replaces. edit, unless it is nil, may then change the listing
// further. Parts that it no longer names are removed.
func (ed *editor) putParts(ctx context.Context, v *store.Video, parts []newPart, edit func(*manifest.Listing)) error {
	owner := v.Manifest().ID
	var added []manifest.Part
	var err error
	for _, p := range parts {
		if p.ID, err = ed.publishPart(ctx, v, p); err != nil {
			err = fmt.Errorf("cannot store %q: %w", p.Name, err)
			break
		}
		p.Key = ed.family.keyOf(p.ID)
		added = append(added, p.Part)
	}
	involved := slices.Clone(added)
	if now, _ := ed.store.Video(owner); err == nil && now != v {
		err = fmt.Errorf("video %s is %w: it was removed meanwhile", owner, ErrUnknown)
	}
	if err == nil {
		err = ed.editListing(v, func(l *manifest.Listing) {
			involved = append(involved, l.Parts...)
			for _, p := range added {
				if i := slices.IndexFunc(l.Parts, func(old manifest.Part) bool { return replaces(p, old) }); i >= 0 {
					l.Parts[i] = p
				} else {
					l.Parts = append(l.Parts, p)
				}
			}
			if edit != nil {
				edit(l)
			}
		})
	}
	for _, p := range involved {
		if part, ok := ed.store.Video(p.ID); ok && part.Manifest().Owner == owner && len(ed.family.parents(p.ID)) == 0 {
			err = errors.Join(err, ed.removeOne(p.ID))
		}
	}
	return err
}

// publishPart stores a part of owner, which does not name it yet.
func (ed *editor) publishPart(ctx context.Context, owner *store.Video, p newPart) (manifest.ID, error) {
	// A mirror with no key follows an index, which therefore seals only a half of itself.
	spec := store.PublishSpec{Path: p.path, Copy: true, Private: owner.Manifest().Private && p.Role != manifest.CollectionIndex}
	var err error
	if p.path != "" {
		spec.Draft, err = fileDraft(p)
	} else {
		if id, ok := ed.samePart(owner, p); ok {
			return id, nil
		}
		spec.Draft = smallDraft(p.Name, p.ContentType, p.data)
		if spec.Path, err = ed.store.TempFile(p.data); err == nil {
			defer os.Remove(spec.Path)
		}
	}
	if err != nil {
		return manifest.ID{}, err
	}
	spec.Draft.Owner = owner.Manifest().ID
	part, err := ed.store.Publish(ctx, spec)
	if err != nil {
		return manifest.ID{}, err
	}
	return part.Manifest().ID, ed.setMirrors(part, owner.Listing().Mirrors)
}

// samePart finds a part of owner that is p already, which saves writing it.
func (ed *editor) samePart(owner *store.Video, p newPart) (manifest.ID, bool) {
	for _, old := range owner.Listing().Parts {
		if part, ok := ed.store.Video(old.ID); ok && old.Name == p.Name && old.ContentType == p.ContentType {
			data, err := readSmall(part, owner)
			return old.ID, err == nil && slices.Equal(data, p.data)
		}
	}
	return manifest.ID{}, false
}

// smallDraft describes data that is wanted whole and at once, as a video of a second is.
func smallDraft(name, contentType string, data []byte) manifest.Draft {
	return bareDraft(name, media.Info{ContentType: contentType}, unit.Bytes(len(data)), time.Second)
}

func fileDraft(p newPart) (manifest.Draft, error) {
	f, err := os.Open(p.path)
	if err != nil {
		return manifest.Draft{}, err
	}
	defer f.Close()
	stat, err := f.Stat()
	if err != nil {
		return manifest.Draft{}, err
	}
	info := media.Probe(f, unit.Bytes(stat.Size()))
	info.ContentType = cmp.Or(p.ContentType, info.ContentType)
	return bareDraft(p.Name, info, unit.Bytes(stat.Size()), 0), nil
}
