package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/tdht-project/tdht/internal/convert"
	"github.com/tdht-project/tdht/internal/media"
	"github.com/tdht-project/tdht/internal/store"
)

// ConvertProgress is how far Convert has come.
type ConvertProgress struct {
	// Making names the rendition in hand, like "720p".
	Making string
	// Done is an estimate from 0 to 1 for the whole conversion, and never falls.
	Done float64
}

// Convert has ffmpeg add renditions to a video that this node published: one that every
// browser plays, unless the original is such, and 720p and 360p where it is larger. The
// link stays, and gains each as it is finished. Those that it has are not made again, so
// after a failure another call goes on from there. progress may be nil.
//
// A node converts one video at a time; other calls wait.
func (n *Node) Convert(ctx context.Context, link string, progress func(ConvertProgress)) (Video, error) {
	v, err := n.published(link, "convert it")
	if err != nil {
		return Video{}, err
	}
	if isCollection(v) || isPart(v) {
		return Video{}, fmt.Errorf("%s is a collection or a part of a video: convert the videos themselves", v.Manifest().ID)
	}
	if progress == nil {
		progress = func(ConvertProgress) {}
	}
	c := conversion{n: n, v: v, progress: progress}
	if err := n.withFFmpeg(ctx, n.turns.convert, c.run); err != nil {
		return Video{}, fmt.Errorf("cannot convert %q: %w", v.Manifest().Name, err)
	}
	return n.describe(v), nil
}

// turn is held by one run of ffmpeg at a time.
type turn chan struct{}

// turns keeps joining, which a link waits for, from waiting behind a conversion.
type turns struct{ convert, join turn }

// startTurns lets Close wait for ffmpeg to end.
func (n *Node) startTurns() error {
	n.turns = turns{make(turn, 1), make(turn, 1)}
	n.onClose(func() error {
		n.turns.convert <- struct{}{}
		n.turns.join <- struct{}{}
		return nil
	})
	return nil
}

// withFFmpeg runs work in its turn, with an empty folder, until ctx ends or the node closes.
func (n *Node) withFFmpeg(ctx context.Context, t turn, work func(ctx context.Context, ffmpeg convert.FFmpeg, dir string) error) error {
	ffmpeg, err := convert.Find()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(n.ctx, func() { cancel(ErrClosed) })()
	select {
	case t <- struct{}{}:
		defer func() { <-t }()
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	dir, err := n.store.TempFolder()
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if err = work(ctx, ffmpeg, dir); err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// conversion is one call of Convert.
type conversion struct {
	n        *Node
	v        *store.Video
	progress func(ConvertProgress)
	done     float64
}

func (c *conversion) run(ctx context.Context, ffmpeg convert.FFmpeg, dir string) error {
	if len(c.v.Listing().Tracks) > 0 && len(plan(c.v)) == 0 {
		return nil
	}
	path, err := c.n.plainFile(ctx, c.v, dir)
	if err != nil {
		return err
	}
	before, err := os.Stat(path)
	if err != nil {
		return err
	}
	source, err := c.learn(ctx, path)
	if err != nil {
		return err
	}
	encoder, err := ffmpeg.Encoder(ctx)
	if err != nil {
		return err
	}
	for {
		targets := convert.Plan(source, c.v.Listing().Parts)
		if len(targets) == 0 {
			return nil
		}
		to, tell := filepath.Join(dir, targets[0].Name), c.teller(targets)
		tell(0)
		part, err := encoder.Make(ctx, source, targets[0], path, to, tell)
		if now, missing := os.Stat(path); missing != nil || !media.Unchanged(before, now) {
			return errors.New("its file was changed or removed meanwhile; publish it again")
		}
		if err != nil {
			return fmt.Errorf("%w; the original is still shared", err)
		}
		if err := errors.Join(c.n.editor.putParts(ctx, c.v, []newPart{{Part: part, path: to}}, nil), os.Remove(to)); err != nil {
			return err
		}
		tell(1)
	}
}

// learn describes the file. A video from before listings had tracks gains them here, with
// its subtitles and a poster.
func (c *conversion) learn(ctx context.Context, path string) (convert.Source, error) {
	f, err := os.Open(path)
	if err != nil {
		return convert.Source{}, err
	}
	defer f.Close()
	size := c.v.Manifest().Layout.Size
	info := media.Probe(f, size)
	if len(c.v.Listing().Tracks) == 0 {
		found := examine(ctx, c.v, examination{path: path, info: info, thumbnail: true})
		err = c.n.editor.putParts(ctx, c.v, found.parts, found.list)
	}
	return convert.Source{ContentType: info.ContentType, Tracks: c.v.Listing().Tracks, Size: size, Duration: info.Duration}, err
}

// teller returns the function that reports what share of the first of targets is made.
func (c *conversion) teller(targets []convert.Target) func(float64) {
	var work float64
	for _, t := range targets {
		work += t.Work
	}
	from := c.done
	return func(share float64) {
		c.done = max(c.done, from+(1-from)*share*targets[0].Work/work)
		c.progress(ConvertProgress{Making: targets[0].Label, Done: min(c.done, 1)})
	}
}

// plan returns the renditions that v lacks, by its listing alone.
func plan(v *store.Video) []convert.Target {
	l := v.Listing()
	return convert.Plan(convert.Source{ContentType: v.Manifest().Playing(l.Details).ContentType, Tracks: l.Tracks}, l.Parts)
}

// convertible reports whether Convert would add something to v, which out describes.
func convertible(v *store.Video, out *Video) bool {
	isMedia := strings.HasPrefix(out.ContentType, "video/") || strings.HasPrefix(out.ContentType, "audio/")
	return out.State == StateOrigin && isMedia && !isPart(v) && len(plan(v)) > 0
}

// plainFile returns the path of a file with v's content. If the store has none that it
// vouches for, as of a private copy, one is written in dir.
func (n *Node) plainFile(ctx context.Context, v *store.Video, dir string) (string, error) {
	if path, ok := v.File(); ok {
		return path, nil
	}
	if problem := v.Problem(); problem != "" {
		return "", errors.New(problem)
	}
	r, err := n.Download(ctx, v.Manifest().ID.String())
	if err != nil {
		return "", err
	}
	defer r.Close()
	f, err := os.CreateTemp(dir, "source")
	if err != nil {
		return "", err
	}
	// A file that turns out to be edited leaves the reader waiting for peers.
	ctx, cancel := context.WithCancelCause(ctx)
	var watcher sync.WaitGroup
	watcher.Go(func() {
		for tick := time.Tick(time.Second); v.Problem() == ""; {
			select {
			case <-tick:
			case <-ctx.Done():
				return
			}
		}
		cancel(errors.New(v.Problem()))
	})
	if _, err = io.Copy(f, r.WithContext(ctx)); err != nil {
		err = cmp.Or(context.Cause(ctx), err)
	}
	cancel(nil)
	watcher.Wait()
	return f.Name(), errors.Join(err, f.Close())
}

// publishJoined publishes the HLS recording at playlist as one video.
func (n *Node) publishJoined(ctx context.Context, playlist string, o PublishOptions) (video Video, err error) {
	err = n.withFFmpeg(ctx, n.turns.join, func(ctx context.Context, ffmpeg convert.FFmpeg, dir string) error {
		path, warnings, err := ffmpeg.Join(ctx, playlist, dir)
		if err != nil {
			return err
		}
		o.JoinHLS, o.Copy = false, true
		video, err = n.Publish(ctx, path, o)
		for _, warning := range warnings {
			video.Warnings = append(video.Warnings, filepath.Base(playlist)+": "+warning)
		}
		return err
	})
	if err != nil {
		return Video{}, fmt.Errorf("cannot join %q: %w", playlist, err)
	}
	return video, nil
}
