package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/config"
	"github.com/tdht-project/tdht/internal/stall"
)

const (
	defaultGetTimeout = time.Minute
	getTick           = 100 * time.Millisecond
	getPoll           = 500 * time.Millisecond
	getBuffer         = 1 << 20
)

type saved struct {
	ID   string `json:"id"`
	Path string `json:"path"`
	Size int64  `json:"size"`
	// Subtitles holds the paths of those that were saved.
	Subtitles []string `json:"subtitles"`
}

func (a *app) getCommand() *cobra.Command {
	var output string
	timeout := config.Time(defaultGetTimeout)
	cmd := &cobra.Command{
		Use:   "get LINK",
		Short: "Download a video to a file",
		Long: `Download a video and its subtitles. The file appears only when it is whole, and
running the command again resumes. If no node is running, start one until the
download ends.`,
		Example: `  tdht-node get LINK
  tdht-node get LINK -o film.mp4 --timeout 5m
  tdht-node get LINK -o - | ffplay -`,
		Args:              takesVideo("a LINK"),
		ValidArgsFunction: a.completeIDs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.get(cmd.Context(), oneText(args), output, time.Duration(timeout))
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the `FILE` or folder to write to, or - for standard output (default the video's own name, here)")
	cmd.Flags().Var(&timeout, "timeout", "give up after this long without progress; 0 never does")
	return a.withRunFlags(cmd)
}

// A download is one run of get.
type download struct {
	client  *api.Client
	dog     *stall.Watchdog
	timeout time.Duration
	bar     *bar
	video   api.Video

	mu      sync.Mutex
	writing bool
	problem string // the node's latest word on why nothing arrives
}

func (a *app) get(ctx context.Context, link, output string, timeout time.Duration) error {
	if err := a.checkOutput(output); err != nil {
		return err
	}
	c, err := a.online(ctx)
	if err != nil {
		return err
	}
	unwatched := ctx
	ctx, dog := stall.Watch(ctx, getTick)
	defer dog.Stop()
	d := &download{client: c, dog: dog, timeout: timeout, bar: a.newBar("Downloading")}
	d.progressed()
	v, fitsCache, err := d.find(ctx, link)
	if errors.Is(err, stall.ErrStalled) {
		return fmt.Errorf("found no peer with this video in %s; check that its publisher is online and the link is whole, or raise --timeout", timeout)
	} else if err != nil {
		return err
	}
	d.video = v
	defer d.watch(ctx)()
	if output == standardOutput {
		defer d.bar.clear()
		return d.copyFrom(ctx, 0, func(data []byte) error { return a.writeOut(ctx, data) })
	}
	part, err := openPart(output, v)
	if err != nil {
		return err
	}
	err = d.fill(ctx, part)
	d.bar.clear()
	if err == nil {
		var path string
		if path, err = part.finish(); err == nil {
			result := saved{v.ID, path, v.Size, a.saveSubtitles(unwatched, c, v, path, timeout)}
			err = report(a, result, "Saved %s (%s)", path, bytesText(v.Size))
			for _, subtitle := range result.Subtitles {
				if !a.json {
					a.say("Saved %s", subtitle)
				}
			}
			return cmp.Or(err, context.Cause(unwatched))
		}
	}
	// The cache resumes a video that fits in it. A larger one needs its part file.
	if fitsCache || part.size == 0 {
		part.discard()
	} else {
		part.keep()
		a.note("What has arrived is kept in %s.", part.path)
	}
	return err
}

func (d *download) progressed() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.writing {
		d.dog.Rest()
	} else if d.timeout > 0 {
		d.dog.Expect(d.timeout)
	}
}

func (d *download) find(ctx context.Context, link string) (v api.Video, fitsCache bool, err error) {
	playing, err := api.Post[api.Playing](ctx, d.client, "play", api.Request{Link: link})
	if err != nil {
		return v, false, err
	}
	d.progressed()
	progress, err := api.Get[api.Progress](ctx, d.client, "videos/"+playing.ID)
	if err != nil {
		return v, false, err
	}
	status, err := api.Get[api.Status](ctx, d.client, "status")
	return progress.Video, progress.Video.Size <= status.CacheSize, err
}

// fill completes part. If what an earlier run left proves wrong, it starts over.
func (d *download) fill(ctx context.Context, part *partFile) error {
	resumed := part.size > 0
	if err := d.copyFrom(ctx, part.size, part.append); err != nil || !resumed {
		return err
	}
	d.setWriting(true)
	if intact, err := part.intact(); intact || err != nil {
		return err
	}
	if err := part.empty(); err != nil {
		return err
	}
	d.setWriting(false)
	return d.copyFrom(ctx, part.size, part.append)
}

// copyFrom hands write the video from offset to its end.
func (d *download) copyFrom(ctx context.Context, offset int64, write func([]byte) error) error {
	body, err := d.client.Download(ctx, d.video.ID, offset)
	if err != nil {
		return d.explain(ctx, offset, err)
	}
	defer body.Close()
	buf := make([]byte, getBuffer)
	for offset < d.video.Size {
		n, err := body.Read(buf)
		if n > 0 {
			d.setWriting(true)
			err := write(buf[:n])
			d.setWriting(false)
			if err != nil {
				return err
			}
			offset += int64(n)
			d.bar.set(offset, d.video.Size)
		}
		if err != nil && (!errors.Is(err, io.EOF) || offset < d.video.Size) {
			return d.explain(ctx, offset, fmt.Errorf("the node stopped sending the video (%w); run the command again to resume", err))
		}
	}
	return nil
}

// setWriting holds the timeout off: a slow disk or a paused reader is not the network's fault.
func (d *download) setWriting(writing bool) {
	d.mu.Lock()
	d.writing = writing
	d.mu.Unlock()
	d.progressed()
}

// watch runs watchCache until stop is called.
func (d *download) watch(ctx context.Context) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	watcher.Go(func() { d.watchCache(ctx, d.video) })
	return func() {
		cancel()
		watcher.Wait()
	}
}

// watchCache counts blocks that arrive out of order as progress too.
func (d *download) watchCache(ctx context.Context, v api.Video) {
	ticker := time.NewTicker(getPoll)
	defer ticker.Stop()
	for stored := v.StoredBytes; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		p, err := api.Get[api.Progress](ctx, d.client, "videos/"+v.ID)
		if err != nil {
			continue // the download itself meets and reports the same trouble
		}
		if p.Video.StoredBytes > stored {
			stored = p.Video.StoredBytes
			d.progressed()
		}
		d.mu.Lock()
		d.problem = p.Problem
		d.mu.Unlock()
	}
}

func (d *download) explain(ctx context.Context, offset int64, err error) error {
	cause := context.Cause(ctx)
	if !errors.Is(cause, stall.ErrStalled) {
		return cmp.Or(cause, err)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return fmt.Errorf("no progress for %s at %s of %s (%s); run the command again to resume",
		d.timeout, bytesText(offset), bytesText(d.video.Size), cmp.Or(d.problem, "no peer supplied the rest"))
}

// standardOutput is the value of -o that names no file.
const standardOutput = "-"

// writeOut gives up when ctx ends, which a write to a paused reader would not.
// The write is then left to end with the process.
func (a *app) writeOut(ctx context.Context, data []byte) error {
	done := make(chan error, 1)
	go func() {
		_, err := a.Stdout.Write(data)
		done <- err
	}()
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case err := <-done:
		if err != nil {
			return fmt.Errorf("cannot write the whole video: %w; check where standard output goes", err)
		}
		return nil
	}
}
