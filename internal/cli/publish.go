package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/config"
	"github.com/tdht-project/tdht/node"
)

func (a *app) publishCommand() *cobra.Command {
	var req api.Request
	var duration config.Time
	var subtitles []string
	var poster string
	cmd := &cobra.Command{
		Use:   "publish PATH...",
		Short: "Share files or folders, and print the links",
		Long: `Share a file where it is, with the subtitles and poster beside it, and print its
link. A folder shares each video in it, and also gets one link for them all.
Publishing it again adds new episodes under that link.
If no node is running, start one and stay in the foreground.`,
		Example: `  tdht-node publish holiday.mp4 --title "Two weeks in Lisbon"
  tdht-node publish talk.mp4 --web :8080
  tdht-node publish film.mkv --convert
  tdht-node publish talk.mp4 --subtitle notes/en.srt --poster slide.png
  tdht-node publish birthday.mp4 --private
  tdht-node publish ~/Videos/lectures intro.mp4
  tdht-node publish ~/Videos/Show --recursive
  tdht-node publish /media/card/capture.raw --duration 12:30 --copy`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) < 2 {
				return takes("the PATH of a file or folder")(cmd, args)
			}
			if !slices.ContainsFunc(args, exists) && filepath.Ext(args[0]) == "" || exists(strings.Join(args, " ")) && !exists(args[0]) {
				return fmt.Errorf("there is no %q (put quotes around a name with spaces)", args[0])
			}
			if req.Title != "" {
				return errors.New("--title names one video or folder, so give it one PATH")
			}
			if len(subtitles) > 0 || poster != "" {
				return errors.New("--subtitle and --poster go with one video, so give them one PATH")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			req.DurationS = time.Duration(duration).Seconds()
			if err := addGiven(&req, subtitles, poster); err != nil {
				return err
			}
			return a.publish(cmd.Context(), args, req)
		},
	}
	cmd.Flags().StringVar(&req.Title, "title", "", "the `TITLE` that viewers see (default the file's name)")
	cmd.Flags().Var(&duration, "duration", "playing time, for a file that does not state it")
	cmd.Flags().StringArrayVar(&subtitles, "subtitle", nil, "add the subtitle `FILE`, whose name gives its language, as in tr.srt (repeats)")
	cmd.Flags().StringVar(&poster, "poster", "", "use the image `FILE` as the poster")
	cmd.Flags().BoolVarP(&req.Recursive, "recursive", "r", false, "enter subfolders, even if the folder itself holds videos")
	cmd.Flags().BoolVar(&req.Copy, "copy", false, "share from a copy in the node's folder, so the file may move")
	cmd.Flags().BoolVar(&req.Private, "private", false, "encrypt, so that only those who have the link can watch")
	cmd.Flags().BoolVar(&req.Join, "convert", false, "with ffmpeg, add versions that every browser plays and smaller ones, and join HLS")
	return a.withRunFlags(cmd)
}

// addGiven makes the paths absolute, since the node may run in another folder.
func addGiven(req *api.Request, subtitles []string, poster string) (err error) {
	absolute := func(path string) api.FilePath {
		path, failed := filepath.Abs(path)
		err = cmp.Or(err, failed)
		return api.FilePath(path)
	}
	for _, path := range subtitles {
		req.Subtitles = append(req.Subtitles, absolute(path))
	}
	if poster != "" {
		req.Poster = absolute(poster)
	}
	return err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// publish shares each path in turn. One that fails does not keep the others back.
func (a *app) publish(ctx context.Context, paths []string, req api.Request) error {
	info, err := os.Stat(paths[0])
	if err != nil && !slices.ContainsFunc(paths[1:], exists) {
		return fileError("cannot publish", paths[0], err)
	}
	single := len(paths) == 1 && !info.IsDir()
	c, err := a.online(ctx)
	if err != nil {
		return err
	}
	all := api.Videos{Skipped: []node.Skipped{}}
	req.NoWait = len(paths) > 1 // one wait, at the end, does for all
	again := []string{"publish"}
	var failures []error
	for _, path := range paths {
		result, err := a.publishPath(ctx, c, path, req)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err != nil {
			failures = append(failures, err)
			result.Skipped = []node.Skipped{{Name: path, Reason: err.Error()}}
		} else {
			again, all.Reach = append(again, asArgument(path)), result.Reach
		}
		all.Skipped = append(all.Skipped, result.Skipped...)
		all.Videos, all.Collections = append(all.Videos, result.Videos...), append(all.Collections, result.Collections...)
	}
	all.Videos = distinct(all.Videos)
	all.SetCollections(distinct(all.Collections)...)
	if len(all.Videos) == 0 {
		return errors.Join(failures...)
	}
	if req.NoWait && all.Scope != "" { // an older node says nothing of reach
		if err := awaitReach(ctx, c, &all); err != nil {
			return err
		}
	}
	all.SetReach(all.Restarting(a.namedDir(), append(again, publishFlags(req)...)...))
	if !a.json {
		a.sayPublished(all.Videos)
		a.sayCollections(all.Collections)
		first := slices.Concat(all.Collections, all.Videos)[0]
		a.sayWeb(first.Web)
		a.sayReach(first.Link, all.Reach)
	}
	if req.Join { // which --convert sets
		if failures = append(failures, a.convert(ctx, c, all.Videos)...); ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	if a.json && single {
		err = printJSON(a, all.Videos[0])
	} else if a.json {
		err = printJSON(a, all)
	}
	if err != nil || a.own == nil {
		return cmp.Or(err, errors.Join(failures...))
	}
	for _, err := range failures {
		a.warn("%v", err)
	}
	return a.stay(ctx, "Sharing")
}

func (a *app) publishPath(ctx context.Context, c *api.Client, path string, req api.Request) (result api.Videos, err error) {
	if _, err := os.Stat(path); err != nil {
		return result, fileError("cannot publish", path, err)
	}
	if path, err = filepath.Abs(path); err != nil {
		return result, err
	}
	req.Path, req.RawPath = splitRaw(path)
	progress := a.newBar("Hashing")
	result, err = c.Publish(ctx, req, func(p api.Publishing) {
		if p.Waiting == "" {
			progress.set(p.Done, p.Total)
			return
		}
		progress.clear()
		line(a.Stderr, "%s is still being written; waiting for it to settle (Ctrl-C gives up)", p.Waiting)
	})
	progress.clear()
	for _, s := range result.Skipped {
		line(a.Stderr, "skipped %s: %s", s.Name, s.Reason)
	}
	given := map[string]bool{} // The segments of a recording all have the same.
	for _, v := range result.Videos {
		if req.Join {
			v.Warnings = api.WithoutConvertAdvice(v.Warnings)
		}
		for _, warning := range v.Warnings {
			if !given[warning] {
				a.warn("%s", warning)
			}
			given[warning] = true
		}
	}
	return result, err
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
		if v.Private {
			facts = append(facts, "private: whoever has the whole link can watch")
		}
		a.say("Published %s (%s)", v.Title, strings.Join(facts, ", "))
		a.say("%s", v.Link)
		if v.Web != "" && len(videos) > 1 {
			a.say("%s", v.Web)
		}
		a.say("")
	}
}

func (a *app) sayCollections(collections []api.Video) {
	for _, c := range collections {
		a.say("One link for all of %s (%s, %s, %s)", c.Title, count(len(c.Videos), "video"), bytesText(c.Size), clockText(c.DurationS))
		a.say("%s", c.Link)
		if c.Web != "" && len(collections) > 1 {
			a.say("%s", c.Web)
		}
		a.say("")
	}
}

// distinct keeps the first of the videos that have one id.
func distinct(videos []api.Video) []api.Video {
	seen := map[string]bool{}
	return slices.DeleteFunc(videos, func(v api.Video) (again bool) {
		again, seen[v.ID] = seen[v.ID], true
		return again
	})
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
