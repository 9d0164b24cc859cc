package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/config"
)

func (a *app) publishCommand() *cobra.Command {
	var req api.Request
	var duration config.Time
	cmd := &cobra.Command{
		Use:   "publish PATH",
		Short: "Share a file, or each video in a folder, and print the link",
		Long: `Share a file where it is, with the subtitles and poster beside it, and print its
link. A folder shares each video in it and relates them in order.
If no node is running, start one and stay in the foreground.`,
		Example: `  tdht-node publish holiday.mp4 --title "Two weeks in Lisbon"
  tdht-node publish ~/Videos/lectures
  tdht-node publish /media/card/capture.raw --duration 12:30 --copy`,
		Args: takes("the PATH of a file or folder"),
		RunE: func(cmd *cobra.Command, args []string) error {
			req.Path, req.DurationS = args[0], time.Duration(duration).Seconds()
			return a.publish(cmd.Context(), req)
		},
	}
	cmd.Flags().StringVar(&req.Title, "title", "", "the `TITLE` that viewers see (default the file's name)")
	cmd.Flags().Var(&duration, "duration", "playing time, for a file that does not state it")
	cmd.Flags().BoolVar(&req.Copy, "copy", false, "share from a copy in the node's folder, so the file may move")
	return a.withRunFlags(cmd)
}

func (a *app) publish(ctx context.Context, req api.Request) error {
	info, err := os.Stat(req.Path)
	if err != nil {
		return fileError("cannot publish", req.Path, err)
	}
	if req.Path, err = filepath.Abs(req.Path); err != nil {
		return err
	}
	req.Path, req.RawPath = splitRaw(req.Path)
	c, err := a.online(ctx)
	if err != nil {
		return err
	}
	progress := a.newBar("Hashing")
	result, err := c.Publish(ctx, req, progress.set)
	progress.clear()
	if err != nil {
		return err
	}
	for _, s := range result.Skipped {
		line(a.Stderr, "skipped %s: %s", s.Name, s.Reason)
	}
	for _, v := range result.Videos {
		for _, warning := range v.Warnings {
			a.warn("%s", warning)
		}
	}
	switch {
	case a.json && info.IsDir():
		err = printJSON(a, result)
	case a.json:
		err = printJSON(a, result.Videos[0])
	default:
		a.sayPublished(result.Videos)
	}
	if err != nil {
		return err
	}
	return a.stay(ctx, "Sharing")
}

// splitRaw returns a path as text if JSON can carry it, and else as bytes.
func splitRaw(path string) (string, []byte) {
	if utf8.ValidString(path) {
		return path, nil
	}
	return "", []byte(path)
}

func (a *app) sayPublished(videos []api.Video) {
	for _, v := range videos {
		facts := []string{bytesText(v.Size), clockText(v.DurationS)}
		if v.DurationAssumed && v.DurationS >= 1 {
			facts[1] += fmt.Sprintf(" at an assumed %.0f Mbit/s; --duration corrects it", 8e-6*float64(v.Size)/v.DurationS)
		}
		if len(v.Subtitles) > 0 {
			facts = append(facts, count(len(v.Subtitles), "subtitle"))
		}
		a.say("Published %s (%s)", v.Title, strings.Join(facts, ", "))
		a.say("%s", v.Link)
		a.say("")
	}
	if len(videos) > 0 {
		a.say("To watch on another machine:")
		a.say("  tdht-node play %s", videos[0].Link)
	}
}

// fileError words a failure to use the file at path, with its remedy.
func fileError(doing, path string, err error) error {
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	remedy := "check the disk and its free space"
	switch {
	case errors.Is(err, fs.ErrNotExist):
		remedy = "check the path"
	case errors.Is(err, fs.ErrPermission):
		remedy = "check its permissions"
	}
	return fmt.Errorf("%s %s: %w; %s", doing, path, err, remedy)
}
