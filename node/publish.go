package node

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/media"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// PublishOptions adjust Publish. The zero value is fine.
type PublishOptions struct {
	// Title defaults to the one that the video has, and at first to the file's name.
	Title string
	// Duration replaces the file's own. A file that states none is otherwise taken
	// to play at 8 Mbit/s.
	Duration time.Duration
	// Copy shares a copy in the data folder, so that the file may change or go.
	Copy bool
	// Progress, if set, is told how many bytes have been hashed, one call at a time.
	Progress func(done, total int64)
}

// Publish shares a file, with the subtitles and poster beside it, for as long as
// the node keeps its folder. Publishing the same file again gives the same id.
func (n *Node) Publish(ctx context.Context, path string, o PublishOptions) (Video, error) {
	switch {
	case n.ctx.Err() != nil:
		return Video{}, ErrClosed
	case n.cfg.NoShare:
		return Video{}, errors.New("a node that does not share cannot publish: run it without --no-share")
	case o.Duration < 0 || unit.MediaTime(o.Duration) > manifest.MaxDuration:
		return Video{}, fmt.Errorf("the duration %v is impossible: give one above zero and up to %v", o.Duration, manifest.MaxDuration)
	case len(o.Title) > manifest.MaxTitle:
		return Video{}, fmt.Errorf("the title has %d bytes: shorten it to %d", len(o.Title), manifest.MaxTitle)
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return Video{}, err
	}
	spec, warnings, err := draft(path, o)
	if err != nil {
		return Video{}, err
	}
	spec.Accept = func(id manifest.ID) error {
		if n.blocked(id) {
			return errBlocked(id)
		}
		return nil
	}
	v, err := n.store.Publish(ctx, spec)
	if err != nil {
		return Video{}, err
	}
	video := n.describe(v)
	video.Warnings = append(video.Warnings, warnings...)
	return video, nil
}

func errBlocked(id manifest.ID) error {
	return fmt.Errorf("video %s is %w: unblock it first", id, ErrBlocked)
}

func draft(path string, o PublishOptions) (spec store.PublishSpec, warnings []string, err error) {
	info, size, err := probe(path)
	if err != nil {
		return spec, nil, err
	}
	name := filepath.Base(path)
	if info.Warning != "" {
		warnings = append(warnings, name+": "+info.Warning)
	}
	d := manifest.Draft{Name: name, ContentType: info.ContentType}
	switch {
	case o.Duration > 0:
		d.Layout = manifest.NewLayout(size, unit.MediaTime(o.Duration))
	case info.Duration > 0 && info.Duration <= manifest.MaxDuration:
		d.Layout = manifest.NewLayout(size, info.Duration)
		d.Layout.Index = info.Index
	default:
		d.Layout = manifest.NewLayout(size, unit.MediaTime(manifest.AssumedBitrate.Time(size)))
		d.DurationAssumed = true
	}
	d.Layout.Head = info.Head

	spec = store.PublishSpec{Path: path, Copy: o.Copy, Title: o.Title}
	sidecars, skipped := media.Sidecars(path)
	for _, s := range sidecars {
		d.Attachments = append(d.Attachments, manifest.File{Name: s.Name, ContentType: s.ContentType, Language: s.Language, Poster: s.Poster})
		spec.Attachments = append(spec.Attachments, s.Data)
	}
	if spec.Draft = d; o.Progress != nil {
		spec.Progress = func(done unit.Bytes) { o.Progress(int64(done), int64(size)) }
	}
	return spec, append(warnings, skipped...), nil
}

func probe(path string) (media.Info, unit.Bytes, error) {
	// Opening a pipe would block, so the kind of file is checked first.
	stat, err := os.Stat(path)
	var f *os.File
	if err == nil && stat.Mode().IsRegular() {
		f, err = os.Open(path)
	}
	var problem string
	switch {
	case errors.Is(err, fs.ErrNotExist):
		problem = "there is no such file; check the path"
	case errors.Is(err, fs.ErrPermission):
		problem = "it cannot be read; check its permissions"
	case err != nil:
		return media.Info{}, 0, fmt.Errorf("cannot publish: %w", err)
	case f == nil:
		problem = "it is not a regular file; give a video file"
	default:
		defer f.Close()
		if size := unit.Bytes(stat.Size()); size > 0 {
			return media.Probe(f, size), size, nil
		}
		problem = "it is empty; give a file with content"
	}
	refusal := fmt.Errorf("cannot publish %q: %s", path, problem)
	if err != nil {
		refusal = kindError{err, refusal}
	}
	return media.Info{}, 0, refusal
}
