package node

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/tdht-project/tdht/internal/media"
)

// Folder is the result of PublishFolder.
type Folder struct {
	// Videos are in natural order: ep2 comes before ep10.
	Videos  []Video   `json:"videos"`
	Skipped []Skipped `json:"skipped"`
}

// Skipped is an entry of a folder that was not published.
type Skipped struct {
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// PublishFolder shares each video directly in dir, and relates each to those
// that follow it. Title and Duration must be unset. It fails if there is no video.
func (n *Node) PublishFolder(ctx context.Context, dir string, o PublishOptions) (Folder, error) {
	if o.Title != "" || o.Duration != 0 {
		return Folder{}, errors.New("a title or duration fits one video, not a folder: leave it out, or publish that file alone")
	}
	paths, skipped, err := media.Folder(dir)
	if err != nil {
		return Folder{}, err
	}
	folder := Folder{Skipped: []Skipped{}}
	for _, s := range skipped {
		folder.Skipped = append(folder.Skipped, Skipped(s))
	}
	var before, total int64
	for _, path := range paths {
		if stat, err := os.Stat(path); err == nil {
			total += stat.Size()
		}
	}
	each := o
	if o.Progress != nil {
		each.Progress = func(done, _ int64) { o.Progress(before+done, total) }
	}
	failure := fmt.Errorf("there is no video in %q: give a folder that has some directly in it, or one file", dir)
	for _, path := range paths {
		v, err := n.Publish(ctx, path, each)
		switch {
		case ctx.Err() != nil:
			return folder, ctx.Err()
		case err != nil:
			failure = err
			folder.Skipped = append(folder.Skipped, Skipped{filepath.Base(path), err.Error()})
		default:
			folder.Videos, before = append(folder.Videos, v), before+v.Size
		}
	}
	if len(folder.Videos) == 0 {
		return folder, failure
	}
	if o.Private {
		return folder, nil // related, one video's link would open the others
	}
	return folder, n.relateInOrder(folder.Videos)
}

// folderRelated is how many of the following videos each one lists.
const folderRelated = 10

// relateInOrder lists, for each video, the next ones and then the ones before it.
func (n *Node) relateInOrder(videos []Video) error {
	for i, v := range videos {
		var related []string
		for j := i + 1; j < len(videos) && len(related) < folderRelated; j++ {
			related = append(related, videos[j].ID)
		}
		for j := i - 1; j >= 0 && len(related) < folderRelated; j-- {
			related = append(related, videos[j].ID)
		}
		updated, err := n.Relate(v.ID, related...)
		if err != nil {
			return err
		}
		videos[i].Related = updated.Related
	}
	return nil
}
