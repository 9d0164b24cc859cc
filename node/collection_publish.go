package node

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/media"
	"github.com/tdht-project/tdht/internal/store"
)

const (
	// foldersState is the file that says which folder each collection was published from.
	foldersState = "folders"
	// collectionNote is the content of a collection, which only a node that knows of no
	// collections shows. The random text makes the id its own.
	collectionNote = "This link is a collection of videos, which needs a newer version of tdht to play.\n%s\n"
	collectionType = "text/plain; charset=utf-8"
)

// folderPaths maps a collection's id to its folder's real path, which need not be UTF-8.
type folderPaths map[string][]byte

// collect makes found, the videos just published from dir, a collection, or adds them to the one
// that dir has. It returns that with all its videos.
func (n *Node) collect(ctx context.Context, dir string, found []manifest.Member, o PublishOptions) (id manifest.ID, members []manifest.Member, err error) {
	n.folders.Lock()
	defer n.folders.Unlock()
	name, paths := strings.ToValidUTF8(filepath.Base(dir), "\uFFFD"), n.editor.loadFolderPaths()
	home, err := n.lastingPath(dir)
	if err != nil {
		return id, nil, err
	}
	v := n.editor.earlierCollection(paths, home, name, found, o.Private)
	if v == nil {
		if v, err = n.editor.newCollection(ctx, name, o); err != nil {
			return id, nil, err
		}
	}
	id = v.Manifest().ID
	staying := slices.DeleteFunc(n.editor.staying(dir, n.family.index(id).Members, found), func(m manifest.Member) bool {
		return o.JoinHLS && media.PlaylistOf(filepath.Join(dir, m.Path)) != "" // a segment, now joined
	})
	members = slices.Concat(found, staying)
	slices.SortStableFunc(members, func(a, b manifest.Member) int { return media.ComparePaths(a.Path, b.Path) })
	// Mirrors come first, so that whoever learns of a new video finds them named in it.
	for _, m := range members {
		if video, ok := n.store.Video(m.ID); ok && len(v.Listing().Mirrors) > 0 && len(video.Listing().Mirrors) == 0 {
			err = cmp.Or(err, n.editor.setMirrors(video, v.Listing().Mirrors))
		}
	}
	if err == nil {
		err = n.putIndex(ctx, v, members, o.Title)
	}
	if !isCollection(v) {
		return id, nil, errors.Join(err, n.editor.removeOne(id))
	}
	if err == nil && home != "" && string(paths[id.String()]) != home {
		paths[id.String()] = []byte(home)
		err = n.saveFolderPaths(paths)
	}
	return id, members, err
}

// lastingPath returns the real path of dir, or "" if it is only passing through the data
// folder, as an upload does.
func (n *Node) lastingPath(dir string) (string, error) {
	path, err := filepath.EvalSymlinks(dir)
	if err != nil {
		return "", err
	}
	data, _ := filepath.Abs(n.cfg.Dir)
	if data, err := filepath.EvalSymlinks(data); err == nil && strings.HasPrefix(path, data+string(filepath.Separator)) {
		return "", nil
	}
	return path, nil
}

// earlierCollection returns the one that was published from home, or nil. An uploaded or moved
// folder is known by its name and by having most of a collection's videos. Less would not do:
// a mistake hands a folder to those who hold another's link.
func (ed *editor) earlierCollection(paths folderPaths, home, name string, found []manifest.Member, private bool) (best *store.Video) {
	ids, most := distinctIDs(found), 0
	for _, v := range ed.store.Videos() {
		m := v.Manifest()
		if v.State() != store.Origin || !isCollection(v) || m.Private != private {
			continue
		}
		was := string(paths[m.ID.String()])
		if home != "" && was == home {
			return v
		}
		if m.Name != name || home != "" && present(was) {
			continue
		}
		x, shared := ed.family.index(m.ID), 0
		for _, id := range ids {
			if _, ok := x.place[id]; ok {
				shared++
			}
		}
		if 2*shared > len(x.place) && shared > most {
			best, most = v, shared
		}
	}
	return best
}

func present(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// newCollection publishes the video that stands for a folder. It is no collection until it has an index.
func (ed *editor) newCollection(ctx context.Context, name string, o PublishOptions) (*store.Video, error) {
	note := fmt.Appendf(nil, collectionNote, rand.Text())
	path, err := ed.store.TempFile(note)
	if err != nil {
		return nil, err
	}
	defer os.Remove(path)
	return ed.store.Publish(ctx, store.PublishSpec{Path: path, Copy: true, Private: o.Private, Title: name, Draft: smallDraft(name, collectionType, note)})
}

// staying returns those of a collection's old videos that were not found in dir this time, and
// yet stay: the file is still there, or the node has a copy. One that was renamed or replaced goes.
func (ed *editor) staying(dir string, old, found []manifest.Member) (staying []manifest.Member) {
	paths, hashes := map[string]bool{}, map[manifest.Hash]bool{}
	for _, m := range found {
		if v, ok := ed.store.Video(m.ID); ok {
			paths[m.Path], hashes[v.Manifest().Hash] = true, true
		}
	}
	for _, m := range old {
		v, ok := ed.store.Video(m.ID)
		if !ok || paths[m.Path] || v.State() != store.Origin {
			continue
		}
		if v.Copied() && !hashes[v.Manifest().Hash] || present(filepath.Join(dir, m.Path)) {
			staying = append(staying, m)
		}
	}
	return staying
}

// putIndex replaces the videos of a collection that this node published, and its title unless
// that is empty.
func (n *Node) putIndex(ctx context.Context, v *store.Video, members []manifest.Member, title string) error {
	for i, m := range members {
		members[i].Key = n.family.keyOf(m.ID)
	}
	raw, err := v.Manifest().EncodeIndex(manifest.Index{Members: members})
	if err != nil {
		return err
	}
	part := newPart{Part: manifest.Part{Role: manifest.CollectionIndex, Name: "index", ContentType: indexType}, data: raw}
	err = n.editor.putParts(ctx, v, []newPart{part}, func(l *manifest.Listing) {
		if l.Title = cmp.Or(title, l.Title); !v.Manifest().Private {
			l.Related = firstLinks(distinctIDs(members)) // which a node that knows of no collections can play
		}
	})
	if err != nil {
		return err
	}
	return n.loadIndex(ctx, v)
}

// loadFolderPaths passes over a damaged file: the folders are then known as moved ones are.
func (ed *editor) loadFolderPaths() folderPaths {
	var paths folderPaths
	if raw, err := ed.store.LoadState(foldersState); err != nil || json.Unmarshal(raw, &paths) != nil || paths == nil {
		return folderPaths{}
	}
	return paths
}

// saveFolderPaths forgets the collections that have been removed.
func (n *Node) saveFolderPaths(paths folderPaths) error {
	maps.DeleteFunc(paths, func(id string, _ []byte) bool {
		_, err := n.stored(id)
		return errors.Is(err, ErrUnknown)
	})
	raw, err := json.Marshal(paths)
	if err != nil {
		return err
	}
	return n.store.SaveState(foldersState, raw)
}
