package store

import (
	"context"
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/tdht-project/tdht/internal/unit"
)

// Names in a video's folder.
const (
	manifestName = "manifest"
	listingName  = "listing"
	entryName    = "entry"
	spareName    = "spare"
	dataName     = "data"
	treeName     = "tree"
	haveName     = "have"
	// These are followed by a number.
	attachmentName = "attachment-"
	rowName        = "row-"
	shrinkName     = "shrinking-"
	pushName       = "arriving-"
)

func numbered[N int | unit.Block | unit.Row](prefix string, n N) string { return fmt.Sprint(prefix, n) }

// videoDir names a video's files, and lets one writer at a time change them.
type videoDir struct {
	ctx              context.Context // the store's
	disk             *disk
	path             string
	data, tree, have file
	generation       atomic.Uint32 // rises when open files may be out of date
	write            sync.Mutex
	removed          atomic.Bool
}

func newVideoDir(ctx context.Context, disk *disk, path string) *videoDir {
	d := &videoDir{ctx: ctx, disk: disk, path: path}
	d.data, d.tree, d.have = d.file(dataName), d.file(treeName), d.file(haveName)
	return d
}

func (d *videoDir) file(name string) file { return file{owner: d, path: filepath.Join(d.path, name)} }

// locked runs change as the only writer, unless the video can no longer be changed.
func (d *videoDir) locked(change func() error) error {
	d.write.Lock()
	defer d.write.Unlock()
	if err := d.unusable(); err != nil {
		return err
	}
	return change()
}

func (d *videoDir) unusable() error {
	switch {
	case d.removed.Load():
		return ErrRemoved
	case d.ctx.Err() != nil:
		return ErrClosed
	}
	return nil
}

// closeFiles closes the video's open files, each as soon as it is not in use.
func (d *videoDir) closeFiles() {
	d.generation.Add(1)
	d.disk.closeIf(func(h *handle) bool { return h.owner == d })
}

// moveIn renames a file into the folder. Files are closed before, for Windows, and
// after, in case a reader opened the old one in between.
func (d *videoDir) moveIn(from string, to file) error {
	d.closeFiles()
	defer d.closeFiles()
	return d.disk.rename(from, to.path)
}
