package node

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/media"
	"github.com/tdht-project/tdht/internal/unit"
)

// Folder is the result of PublishFolder.
type Folder struct {
	// Videos are in natural order: ep2 comes before ep10, and a folder's own before its subfolders'.
	Videos  []Video   `json:"videos"`
	Skipped []Skipped `json:"skipped"`
	// Collection has the one link of them all. It is zero with PublishOptions.NoCollection.
	Collection Video `json:"collection,omitzero"`
}

// Skipped is an entry of a folder that was not published.
type Skipped struct {
	// Name is its path within the folder, with "/" between names.
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// PublishFolder shares each video in dir, relates each to those that follow it, and gives
// them one link, as a collection. Subfolders are entered with o.Recursive, or if dir itself
// holds no video. o.Title is the collection's, and Duration, Subtitles and Poster must be
// unset. It fails if there is no video, or over 10,000.
//
// Publishing the folder again brings the same collection up to date. A file whose size and
// time are as they were is not hashed again.
func (n *Node) PublishFolder(ctx context.Context, dir string, o PublishOptions) (Folder, error) {
	if o.Duration != 0 {
		return Folder{}, errors.New("a duration fits one video, not a folder: leave it out, or publish that file alone")
	}
	if len(o.Subtitles) > 0 || o.Poster != "" {
		return Folder{}, errors.New("subtitles or a poster fit one video, not a folder: put them beside the videos, or publish that file alone")
	}
	if err := n.checkPublish(o); err != nil {
		return Folder{}, err
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return Folder{}, err
	}
	tree, err := media.Walk{Recursive: o.Recursive, MaxVideos: manifest.MaxMembers, Avoid: n.cfg.Dir, Join: o.JoinHLS}.Tree(ctx, dir)
	if errors.Is(err, media.ErrTooMany) {
		err = fmt.Errorf("cannot publish %q: it has %w; publish it in parts", dir, err)
	}
	if err != nil {
		return Folder{}, err
	}
	folder := Folder{Skipped: skippedOf(tree)}
	members, err := n.publishEach(ctx, dir, tree.Videos, o, &folder)
	if err != nil {
		return folder, err
	}
	if !o.NoCollection {
		var collection manifest.ID
		if collection, members, err = n.collect(ctx, dir, members, o); err != nil {
			return folder, fmt.Errorf("the videos are published, but cannot be given one link: %w", err)
		}
		folder.Collection.ID = collection.String()
	}
	if !o.Private { // or else one episode's link would open the next
		err = n.editor.relateInOrder(members)
	}
	n.describeAgain(&folder)
	return folder, err
}

func skippedOf(tree media.Tree) []Skipped {
	skipped := []Skipped{}
	for _, s := range tree.Skipped {
		skipped = append(skipped, Skipped(s))
	}
	for _, sub := range tree.Unentered {
		count := fmt.Sprintf("%d videos", sub.Videos)
		if sub.Videos == 1 {
			count = "1 video"
		}
		if sub.CutShort {
			count += " or more"
		}
		skipped = append(skipped, Skipped{sub.Name, "a folder with " + count + "; PublishOptions.Recursive enters it"})
	}
	return skipped
}

// publishEach adds each of paths, which are within dir, to folder's videos or to those that
// it skipped. It fails only if none is published.
func (n *Node) publishEach(ctx context.Context, dir string, paths []string, o PublishOptions, folder *Folder) (members []manifest.Member, err error) {
	var before, total int64
	for _, path := range paths {
		if stat, err := os.Stat(filepath.Join(dir, path)); err == nil {
			total += stat.Size()
		}
	}
	each := o
	each.Title, each.trustTimes = "", true
	if o.Progress != nil {
		each.Progress = func(done, _ int64) { o.Progress(before+done, total) }
	}
	failure := fmt.Errorf("there is no video in %q: give a folder that has some, or one file", dir)
	for _, path := range paths {
		text := strings.ToValidUTF8(path, "\uFFFD")
		var v Video
		if len(text) > manifest.MaxPath {
			err = fmt.Errorf("its path within the folder is over %d bytes", manifest.MaxPath)
		} else {
			v, err = n.Publish(ctx, filepath.Join(dir, path), each)
		}
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case errors.Is(err, ErrClosed):
			return nil, err
		case err != nil:
			failure, folder.Skipped = err, append(folder.Skipped, Skipped{path, err.Error()})
		default:
			if o.JoinHLS && filepath.Ext(v.Name) != filepath.Ext(text) { // it is no playlist now
				text = text[:strings.LastIndex(text, "/")+1] + v.Name
			}
			link, _ := manifest.ParseExactLink(v.ID) // this node made it
			members = append(members, manifest.Member{ID: link.ID, Size: unit.Bytes(v.Size), Path: text, Title: v.Title, Duration: unit.MediaTime(v.Duration)})
			folder.Videos, before = append(folder.Videos, v), before+v.Size
		}
	}
	if len(members) == 0 {
		return nil, failure
	}
	return members, nil
}

// describeAgain brings folder's descriptions up to date, and keeps the warnings of publishing.
func (n *Node) describeAgain(folder *Folder) {
	self := n.links.self()
	again := func(out *Video) {
		if v, err := n.stored(out.ID); err == nil {
			warnings := out.Warnings
			if *out = n.describeAs(self, v); warnings != nil {
				out.Warnings = warnings
			}
		}
	}
	again(&folder.Collection)
	for i := range folder.Videos {
		again(&folder.Videos[i])
	}
}

// folderRelated is how many of the following videos each one lists.
const folderRelated = 10

// relateInOrder lists, for each video, the next ones and then the ones before it.
func (ed *editor) relateInOrder(members []manifest.Member) error {
	ids := distinctIDs(members)
	for i, id := range ids {
		before := slices.Clone(ids[max(i-folderRelated, 0):i])
		slices.Reverse(before)
		related := slices.Concat(ids[i+1:min(i+1+folderRelated, len(ids))], before)
		if v, ok := ed.store.Video(id); ok {
			err := ed.editListing(v, func(l *manifest.Listing) { l.Related, l.Sequel = firstLinks(related), i+1 < len(ids) })
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// firstLinks returns a related list of the first of ids.
func firstLinks(ids []manifest.ID) (links []manifest.Link) {
	for _, id := range ids[:min(len(ids), folderRelated)] {
		links = append(links, manifest.Link{ID: id})
	}
	return links
}

// distinctIDs names once a file that is in two subfolders.
func distinctIDs(members []manifest.Member) (ids []manifest.ID) {
	seen := map[manifest.ID]bool{}
	for _, m := range members {
		if !seen[m.ID] {
			seen[m.ID], ids = true, append(ids, m.ID)
		}
	}
	return ids
}
