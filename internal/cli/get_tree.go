package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/internal/media"
	"github.com/tdht-project/tdht/internal/plain"
)

// maxFailuresInARow ends a collection's download, since each may have used up --timeout.
const maxFailuresInARow = 3

// savedTree is the result of get for a collection.
type savedTree struct {
	ID   string `json:"id"`
	Path string `json:"path"`
	Size int64  `json:"size"`
	// Subtitles holds the paths of all the videos' subtitles.
	Subtitles []string `json:"subtitles"`
	Videos    []saved  `json:"videos"`
}

// getTree saves a collection's videos in their folders. One that is there already is not
// fetched again, so running it again resumes, and gets what has been added.
func (a *app) getTree(ctx context.Context, c *api.Client, collection api.Video, output string, timeout time.Duration) error {
	root, err := treeRoot(output, collection.Name)
	if err != nil {
		return err
	}
	result := savedTree{ID: collection.ID, Path: root, Subtitles: []string{}, Videos: []saved{}}
	var failure error
	inARow := 0
	for i, entry := range collection.Videos {
		video, err := a.getEntry(ctx, c, entry, root, fmt.Sprintf("Downloading %d of %d", i+1, len(collection.Videos)), timeout)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err != nil {
			failure = cmp.Or(failure, fmt.Errorf("%q: %w", entry.Path, err))
			if inARow++; inARow == maxFailuresInARow {
				break
			}
			a.note("%q is not saved: %v", entry.Path, err)
			continue
		}
		a.saySaved(video)
		inARow, result.Size = 0, result.Size+video.Size
		result.Videos, result.Subtitles = append(result.Videos, video), append(result.Subtitles, video.Subtitles...)
	}
	if failure != nil {
		return fmt.Errorf("saved only %d of %s in %s; the first to fail was %w", len(result.Videos), count(len(collection.Videos), "video"), root, failure)
	}
	return report(a, result, "%s (%s) in %s", count(len(result.Videos), "video"), bytesText(result.Size), root)
}

func (a *app) getEntry(ctx context.Context, c *api.Client, entry httpx.Entry, root, label string, timeout time.Duration) (saved, error) {
	d := a.newDownload(ctx, c, label, timeout)
	defer d.close()
	if err := d.find(entry.Link); err != nil {
		return saved{}, err
	}
	if d.video.IsCollection {
		return saved{}, errors.New("it is a collection within a collection")
	}
	names := plain.Path(entry.Path, runtime.GOOS, media.MaxDepth)
	dir, err := makeFolders(root, names[:len(names)-1])
	if err != nil {
		return saved{}, err
	}
	target := filepath.Join(dir, names[len(names)-1])
	d.setWriting(true) // reading what is there takes no network
	path, found := findSaved(target, d.video)
	d.setWriting(false)
	if !found {
		part, err := openPart(target, false, d.video)
		if err == nil {
			path, err = a.save(d, part)
		}
		if err != nil {
			return saved{}, err
		}
	}
	return saved{d.video.ID, path, d.video.Size, a.saveSubtitles(ctx, c, d.video, path, timeout)}, nil
}

// treeRoot makes the folder that a collection is saved in: output, or else one of its name here.
func treeRoot(output, name string) (string, error) {
	if output == standardOutput {
		return "", usageError{errors.New("this link is a collection, so give -o a folder, and not -")}
	}
	root, err := filepath.Abs(output)
	if err != nil {
		return "", err
	}
	if output == "" {
		return makeFolders(root, []string{plain.FileName(name, runtime.GOOS)})
	}
	if info, err := os.Stat(root); err == nil && !info.IsDir() {
		return "", fmt.Errorf("this link is a collection, and %s is a file; give -o a folder", output)
	}
	if err := os.MkdirAll(root, 0o777); err != nil {
		return "", fileError("cannot make the folder", root, err)
	}
	return root, nil
}

// makeFolders returns the last of a chain of folders below dir, and makes those that are
// missing. Where a file or a symbolic link has a folder's name, the folder gets a number.
func makeFolders(dir string, names []string) (string, error) {
	for _, name := range names {
		for path := range numbered(filepath.Join(dir, name)) {
			if err := os.Mkdir(path, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
				return "", fileError("cannot make the folder", path, err)
			}
			if info, err := os.Lstat(path); err != nil {
				return "", fileError("cannot use the folder", path, err)
			} else if info.IsDir() {
				dir = path
				break
			}
		}
	}
	return dir, nil
}

// findSaved looks for v's content under the names that an earlier run may have given it.
func findSaved(target string, v api.Video) (path string, found bool) {
	for path = range numbered(target) {
		info, err := os.Lstat(path)
		if err != nil {
			break
		}
		if !info.Mode().IsRegular() || info.Size() != v.Size {
			continue
		}
		if f, err := os.Open(path); err == nil {
			found, _ = hasHash(f, v) // one that cannot be read is passed over
			_ = f.Close()
		}
		if found {
			break
		}
	}
	return path, found
}
