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
}

func (a *app) getCommand() *cobra.Command {
	var output string
	timeout := config.Time(defaultGetTimeout)
	cmd := &cobra.Command{
		Use:   "get LINK",
		Short: "Download a video to a file",
		Long: `Download a video. The file appears only when it is whole, and running the command
again resumes. If no node is running, start one until the download ends.`,
		Example: `  tdht-node get LINK
  tdht-node get LINK -o film.mp4 --timeout 5m`,
		Args:              takes("a LINK"),
		ValidArgsFunction: a.completeIDs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.get(cmd.Context(), args[0], output, time.Duration(timeout))
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the `FILE` or folder to write to (default the video's own name, here)")
	cmd.Flags().Var(&timeout, "timeout", "give up after this long without progress; 0 never does")
	return a.withRunFlags(cmd)
}

// A download is one run of get.
type download struct {
	client  *api.Client
	dog     *stall.Watchdog
	timeout time.Duration
	bar     *bar

	mu      sync.Mutex
	problem string // the node's latest word on why nothing arrives
}

func (a *app) get(ctx context.Context, link, output string, timeout time.Duration) error {
	if err := checkOutput(output); err != nil {
		return err
	}
	c, err := a.online(ctx)
	if err != nil {
		return err
	}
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
	part, err := openPart(output, v)
	if err != nil {
		return err
	}
	err = d.fill(ctx, part)
	d.bar.clear()
	if err == nil {
		var path string
		if path, err = part.finish(); err == nil {
			return report(a, saved{v.ID, path, v.Size}, "Saved %s (%s)", path, bytesText(v.Size))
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
	if d.timeout > 0 {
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
	watching, stop := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer stop()
	watcher.Go(func() { d.watchCache(watching, part.video) })

	resumed := part.size > 0
	if err := d.copyRest(ctx, part); err != nil || !resumed {
		return err
	}
	d.dog.Rest()
	if intact, err := part.intact(); intact || err != nil {
		return err
	}
	if err := part.empty(); err != nil {
		return err
	}
	d.progressed()
	return d.copyRest(ctx, part)
}

func (d *download) copyRest(ctx context.Context, part *partFile) error {
	body, err := d.client.Download(ctx, part.video.ID, part.size)
	if err != nil {
		return d.explain(ctx, part, err)
	}
	defer body.Close()
	buf := make([]byte, getBuffer)
	for part.size < part.video.Size {
		n, err := body.Read(buf)
		if n > 0 {
			d.dog.Rest() // a slow disk is not the network's fault
			if err := part.append(buf[:n]); err != nil {
				return err
			}
			d.progressed()
			d.bar.set(part.size, part.video.Size)
		}
		if err != nil && (!errors.Is(err, io.EOF) || part.size < part.video.Size) {
			return d.explain(ctx, part, fmt.Errorf("the node stopped sending the video (%w); run the command again to resume", err))
		}
	}
	return nil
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

func (d *download) explain(ctx context.Context, part *partFile, err error) error {
	cause := context.Cause(ctx)
	if !errors.Is(cause, stall.ErrStalled) {
		return cmp.Or(cause, err)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return fmt.Errorf("no progress for %s at %s of %s (%s); run the command again to resume",
		d.timeout, bytesText(part.size), bytesText(part.video.Size), cmp.Or(d.problem, "no peer supplied the rest"))
}
