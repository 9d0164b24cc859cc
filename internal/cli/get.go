package cli

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/config"
)

const defaultGetTimeout = time.Minute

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
		Short: "Download a video to a file, or a collection to a folder",
		Long: `Download a video and its subtitles. The file appears only when it is whole, and
running the command again resumes. A collection is saved with its subfolders, and
running the command again gets what has been added. If no node is running, start
one until the download ends.`,
		Example: `  tdht-node get LINK
  tdht-node get LINK -o film.mp4 --timeout 5m
  tdht-node get COLLECTION -o ~/Videos/Show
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

func (a *app) get(ctx context.Context, link, output string, timeout time.Duration) error {
	if err := a.checkOutput(output); err != nil {
		return err
	}
	c, err := a.online(ctx)
	if err != nil {
		return err
	}
	d := a.newDownload(ctx, c, "Downloading", timeout)
	defer d.close()
	switch err := d.find(link); {
	case err != nil:
		return err
	case d.video.IsCollection:
		return a.getTree(ctx, c, d.video, output, timeout)
	case output == standardOutput:
		defer d.watch()()
		return d.copyFrom(0, func(data []byte) error { return a.writeOut(d.ctx, data) })
	}
	target, named, err := targetOf(output, d.video)
	if err != nil {
		return err
	}
	part, err := openPart(target, named, d.video)
	if err != nil {
		return err
	}
	path, err := a.save(d, part)
	if err != nil {
		return err
	}
	result := saved{d.video.ID, path, d.video.Size, a.saveSubtitles(ctx, c, d.video, path, timeout)}
	if a.saySaved(result); a.json {
		err = printJSON(a, result)
	}
	return cmp.Or(err, context.Cause(ctx))
}

// save downloads into part, and returns the path of the whole file.
func (a *app) save(d *download, part *partFile) (path string, err error) {
	defer d.watch()()
	err = d.fill(part)
	if d.bar.clear(); err == nil {
		if path, err = part.finish(); err == nil {
			return path, nil
		}
	}
	// The cache resumes a video that fits in it. A larger one needs its part file.
	if d.fitsCache || part.size == 0 {
		part.discard()
	} else {
		part.keep()
		a.note("What has arrived is kept in %s.", part.path)
	}
	return "", err
}

func (a *app) saySaved(s saved) {
	if a.json {
		return
	}
	a.say("Saved %s (%s)", s.Path, bytesText(s.Size))
	for _, subtitle := range s.Subtitles {
		a.say("Saved %s", subtitle)
	}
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
