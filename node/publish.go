package node

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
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
	// Private encrypts the video and all that describes it, so that only its link opens
	// it. The key is random. The same file again keeps it, and an edited one gets another.
	Private bool
	// Subtitles are the paths of subtitles to add to those beside the file, in any format and
	// encoding that those may have. A name such as "tr.srt" or "talk.tr.srt" gives the language.
	// They do not affect the id, and stay if the video is published again without them.
	Subtitles []string
	// Poster is the path of a JPEG, PNG, WebP or GIF image, which replaces any other poster
	// and stays likewise. If it or one of Subtitles cannot be used, nothing is published.
	Poster string
	// Recursive makes PublishFolder enter subfolders, even if the folder itself holds videos.
	Recursive bool
	// NoCollection makes PublishFolder give the folder no link of its own.
	NoCollection bool
	// JoinHLS has ffmpeg make one video of an HLS playlist and its segments, which is kept in
	// the data folder. Without it they are published as they are, with a warning.
	JoinHLS bool
	// Thumbnail has ffmpeg, if it is on PATH, take a frame for a video that has no poster.
	Thumbnail bool
	// Progress, if set, is told how many bytes have been hashed, one call at a time.
	Progress func(done, total int64)
	// Waiting, if set, is told once that a file is still being written. Publish then
	// waits for it until ctx ends. Without Waiting it gives up after a minute.
	Waiting func(path string)

	// trustTimes takes a file whose size and time are as they were to be unchanged.
	trustTimes bool
}

const (
	// silentWait is how long Publish waits for a file when it cannot say so.
	silentWait = time.Minute
	// publishAttempts is how often a file is hashed that seemed to have settled.
	publishAttempts = 3
)

// Publish shares a file, with the subtitles and poster beside it, for as long as
// the node keeps its folder. Publishing the same file again gives the same id,
// even with other subtitles or another poster. It waits for a file that is still being written.
func (n *Node) Publish(ctx context.Context, path string, o PublishOptions) (Video, error) {
	if err := n.checkPublish(o); err != nil {
		return Video{}, err
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return Video{}, err
	}
	if o.JoinHLS && media.IsPlaylist(path) {
		return n.publishJoined(ctx, path, o)
	}
	waiting := o.waiter(path)
	for range publishAttempts {
		if video, err := n.publishOnce(ctx, path, o, waiting); !errors.Is(err, store.ErrChanged) {
			return video, err
		}
	}
	return Video{}, cannotPublish(path, fmt.Errorf("%w (it changes while it is being read)", media.ErrBeingWritten))
}

// checkPublish makes the checks that need no content.
func (n *Node) checkPublish(o PublishOptions) error {
	switch {
	case n.ctx.Err() != nil:
		return ErrClosed
	case n.cfg.NoShare:
		return errors.New("a node that does not share cannot publish: run it without Config.NoShare")
	case o.Duration < 0 || unit.MediaTime(o.Duration) > manifest.MaxDuration:
		return fmt.Errorf("the duration %v is impossible: give one above zero and up to %v", o.Duration, manifest.MaxDuration)
	case len(o.Title) > manifest.MaxTitle:
		return fmt.Errorf("the title has %d bytes: shorten it to %d", len(o.Title), manifest.MaxTitle)
	}
	_, _, err := media.Given("", o.Subtitles, o.Poster)
	return err
}

// waiter returns the function to call while waiting for path. It fails to give up.
func (o *PublishOptions) waiter(path string) func() error {
	var began time.Time
	return func() error {
		if began.IsZero() {
			if began = time.Now(); o.Waiting != nil {
				o.Waiting(path)
			} else {
				log.Infof("%q is still being written; waiting for it to settle", path)
			}
		}
		if o.Waiting == nil && time.Since(began) >= silentWait {
			return media.ErrBeingWritten
		}
		return nil
	}
}

// publishOnce fails with store.ErrChanged if the file had not settled after all.
func (n *Node) publishOnce(ctx context.Context, path string, o PublishOptions, waiting func() error) (Video, error) {
	info, settled, err := media.Settle(ctx, path, func() error {
		if n.ctx.Err() != nil {
			return ErrClosed
		}
		return waiting()
	})
	if err != nil {
		return Video{}, cannotPublish(path, err)
	}
	if settled.Size() == 0 {
		return Video{}, fmt.Errorf("cannot publish %q: it is empty; give a file with content", path)
	}
	given, notes, err := media.Given(filepath.Base(path), o.Subtitles, o.Poster)
	if err != nil {
		return Video{}, err
	}
	sidecars, skipped := media.Sidecars(path, o.Subtitles...)
	spec, warnings := draft(path, info.ForID(), sidecars, unit.Bytes(settled.Size()), o)
	spec.Accept = func(id manifest.ID) error {
		if now, err := os.Stat(path); err != nil || !media.Unchanged(settled, now) {
			return store.ErrChanged // since it was probed
		}
		if n.blocked(id) {
			return errBlocked(id)
		}
		return nil
	}
	v, unchanged, err := n.editor.publishFile(ctx, spec, settled, o.trustTimes)
	if err != nil {
		return Video{}, err
	}
	found := examine(ctx, v, examination{path, info, sidecars, unchanged, o.Thumbnail && o.Poster == ""})
	for _, s := range given { // last, so that they replace any that were found
		found.parts = append(found.parts, partOf(s, false))
	}
	if err := n.editor.putFindings(ctx, v, spec, found); err != nil {
		return Video{}, cannotPublish(path, err)
	}
	video := n.describe(v)
	video.Warnings = slices.Concat(video.Warnings, warnings, skipped, notes, found.warnings, n.editor.twinWarnings(v.Manifest()))
	return video, nil
}

// putFindings lists found, and the sidecars that have changed since v was first published.
func (ed *editor) putFindings(ctx context.Context, v *store.Video, spec store.PublishSpec, found findings) error {
	parts := append(changedSidecars(v.Manifest(), spec), found.parts...)
	return ed.putParts(ctx, v, parts, func(l *manifest.Listing) {
		dropSidecars(l, v.Manifest(), spec, parts)
		found.list(l)
	})
}

func errBlocked(id manifest.ID) error {
	return fmt.Errorf("video %s is %w: unblock it first", id, ErrBlocked)
}

func draft(path string, info media.Info, sidecars []media.Sidecar, size unit.Bytes, o PublishOptions) (spec store.PublishSpec, warnings []string) {
	name := filepath.Base(path)
	if info.Warning != "" {
		warnings = append(warnings, name+": "+info.Warning)
	}
	d := bareDraft(name, info, size, o.Duration)
	spec = store.PublishSpec{Path: path, Copy: o.Copy, Private: o.Private, Title: o.Title}
	for _, s := range sidecars {
		if s.Extra {
			continue
		}
		d.Attachments = append(d.Attachments, manifest.File{Name: s.Name, ContentType: s.ContentType, Language: s.Language, Poster: s.Poster})
		spec.Attachments = append(spec.Attachments, s.Data)
	}
	if spec.Draft = d; o.Progress != nil {
		spec.Progress = func(done unit.Bytes) { o.Progress(int64(done), int64(size)) }
	}
	return spec, warnings
}

// bareDraft has no attachments. duration, unless it is 0, replaces the file's own.
func bareDraft(name string, info media.Info, size unit.Bytes, duration time.Duration) manifest.Draft {
	d := manifest.Draft{Name: name, ContentType: info.ContentType}
	switch {
	case duration > 0:
		d.Layout = manifest.NewLayout(size, unit.MediaTime(duration))
	case info.Duration > 0 && info.Duration <= manifest.MaxDuration:
		d.Layout = manifest.NewLayout(size, info.Duration)
		d.Layout.Index = info.Index
	default:
		d.Layout = manifest.NewLayout(size, unit.MediaTime(manifest.AssumedBitrate.Time(size)))
		d.DurationAssumed = true
	}
	d.Layout.Head = info.Head
	return d
}

// cannotPublish words the reason why the file at path cannot be used, with its remedy.
func cannotPublish(path string, err error) error {
	var problem string
	switch {
	case errors.Is(err, fs.ErrNotExist):
		problem = "there is no such file; check the path"
	case errors.Is(err, fs.ErrPermission):
		problem = "it cannot be read; check its permissions"
	case errors.Is(err, media.ErrFolder), errors.Is(err, media.ErrNotRegular):
		problem = "it is not a regular file; give a video file"
	case errors.Is(err, media.ErrBeingWritten):
		problem = err.Error() + "; publish it once it is finished"
	default:
		return fmt.Errorf("cannot publish: %w", err)
	}
	return kindError{err, fmt.Errorf("cannot publish %q: %s", path, problem)}
}
