package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/stall"
)

const (
	getTick   = 100 * time.Millisecond
	getPoll   = 500 * time.Millisecond
	getBuffer = 1 << 20
)

// A download is the fetching of one video.
type download struct {
	ctx       context.Context // ends when nothing has arrived for timeout
	client    *api.Client
	dog       *stall.Watchdog
	timeout   time.Duration
	bar       *bar
	video     api.Video
	fitsCache bool

	mu      sync.Mutex
	writing bool
	problem string // the node's latest word on why nothing arrives
}

// newDownload starts the timeout. The caller must call close.
func (a *app) newDownload(ctx context.Context, c *api.Client, label string, timeout time.Duration) *download {
	d := &download{client: c, timeout: timeout, bar: a.newBar(label)}
	d.ctx, d.dog = stall.Watch(ctx, getTick)
	d.progressed()
	return d
}

func (d *download) close() {
	d.dog.Stop()
	d.bar.clear()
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

// find opens the link, and describes its video.
func (d *download) find(link string) error {
	playing, err := api.Post[api.Playing](d.ctx, d.client, "play", api.Request{Link: link})
	if errors.Is(err, stall.ErrStalled) {
		return fmt.Errorf("found no peer with this video in %s; check that its publisher is online and the link is whole, or raise --timeout", d.timeout)
	} else if err != nil {
		return err
	}
	d.progressed()
	progress, err := api.Get[api.Progress](d.ctx, d.client, "videos/"+playing.ID)
	if err != nil {
		return err
	}
	status, err := api.Get[api.Status](d.ctx, d.client, "status")
	d.video, d.fitsCache = progress.Video, progress.Video.Size <= status.CacheSize
	return err
}

// fill completes part. If what an earlier run left proves wrong, it starts over.
func (d *download) fill(part *partFile) error {
	resumed := part.size > 0
	if err := d.copyFrom(part.size, part.append); err != nil || !resumed {
		return err
	}
	d.setWriting(true)
	// Bytes from the node are verified already; those left by an earlier run may have been lost in a crash.
	if intact, err := hasHash(part.file, d.video); intact || err != nil {
		return err
	}
	if err := part.empty(); err != nil {
		return err
	}
	d.setWriting(false)
	return d.copyFrom(part.size, part.append)
}

// copyFrom hands write the video from offset to its end.
func (d *download) copyFrom(offset int64, write func([]byte) error) error {
	body, err := d.client.Download(d.ctx, d.video.ID, offset)
	if err != nil {
		return d.explain(offset, err)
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
			return d.explain(offset, fmt.Errorf("the node stopped sending the video (%w); run the command again to resume", err))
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
func (d *download) watch() (stop func()) {
	ctx, cancel := context.WithCancel(d.ctx)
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

func (d *download) explain(offset int64, err error) error {
	cause := context.Cause(d.ctx)
	if !errors.Is(cause, stall.ErrStalled) {
		return cmp.Or(cause, err)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return fmt.Errorf("no progress for %s at %s of %s (%s); run the command again to resume",
		d.timeout, bytesText(offset), bytesText(d.video.Size), cmp.Or(d.problem, "no peer supplied the rest"))
}
