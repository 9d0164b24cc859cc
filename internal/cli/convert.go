package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/tdht-project/tdht/internal/api"
)

const (
	conversionPoll = 200 * time.Millisecond
	// cancelPatience is how long an interrupted command waits for the node to hear of it.
	cancelPatience = 2 * time.Second
)

// convert has each of videos converted in turn, and notes its renditions there. One that
// fails does not keep the others back.
func (a *app) convert(ctx context.Context, c *api.Client, videos []api.Video) (failures []error) {
	for i := range videos {
		v := &videos[i]
		if a.json { // whose one line comes only at the end
			line(a.Stderr, "%s can be watched while it is converted: %s", v.Title, v.Link)
		}
		if _, err := api.Post[api.Conversion](ctx, c, "convert", api.Request{Link: v.ID}); err != nil {
			for j := range videos[i:] {
				a.notConverted(&videos[i+j], err)
			}
			return append(failures, err) // There is no ffmpeg, or no node.
		}
		now, err := a.awaitConversion(ctx, c, *v)
		if ctx.Err() != nil {
			stop, cancel := context.WithTimeout(context.WithoutCancel(ctx), cancelPatience)
			defer cancel()
			_, _ = api.Post[api.Conversion](stop, c, "convert/cancel", api.Request{Link: v.ID}) // The node may be stopping too.
			return append(failures, context.Cause(ctx))
		}
		if now.ID != "" {
			v.Renditions, v.Convertible = now.Renditions, now.Convertible
		}
		if err != nil {
			failures = append(failures, err)
			a.notConverted(v, err)
			continue
		}
		if v.Warnings = api.WithoutConvertAdvice(v.Warnings); !a.json {
			a.sayConverted(*v)
		}
	}
	return failures
}

// notConverted gives the warnings that were held back in the hope of a conversion.
func (a *app) notConverted(v *api.Video, err error) {
	given := api.WithoutConvertAdvice(v.Warnings)
	for _, warning := range v.Warnings {
		if !slices.Contains(given, warning) {
			a.warn("%s", warning)
		}
	}
	v.Warnings = append(v.Warnings, err.Error())
}

// awaitConversion shows progress, and returns the video as it is at the end.
func (a *app) awaitConversion(ctx context.Context, c *api.Client, v api.Video) (api.Video, error) {
	const steps = 1000
	bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(a.Stderr), progressbar.OptionSetVisibility(isTerminal(a.Stderr)),
		progressbar.OptionSetWidth(20), progressbar.OptionClearOnFinish())
	defer func() { _ = bar.Finish() }()
	for wait := time.Millisecond; ; wait = min(2*wait, conversionPoll) { // Many need nothing made.
		p, err := api.Get[api.Progress](ctx, c, "videos/"+v.ID)
		switch job := p.Video.Conversion; {
		case err != nil || job.State == api.Done:
			return p.Video, err
		case job.State == api.Failed:
			return p.Video, errors.New(job.Error)
		case !job.Active():
			return p.Video, fmt.Errorf("the conversion of %q was cancelled; run the command again to go on", v.Name)
		case job.State == api.Queued:
			bar.Describe("Waiting for another conversion")
		default:
			bar.Describe(strings.TrimSuffix("Converting: "+job.Making, ": "))
			_ = bar.Set(min(int(job.Progress*steps), steps-1))
		}
		select {
		case <-ctx.Done():
			return api.Video{}, context.Cause(ctx)
		case <-time.After(wait):
		}
	}
}

func (a *app) sayConverted(v api.Video) {
	var made []string
	for _, r := range v.Renditions {
		what := "sound"
		if r.Height > 0 {
			what = fmt.Sprintf("%dx%d", r.Width, r.Height)
		}
		made = append(made, fmt.Sprintf("%s at %d kbit/s", what, r.Bitrate/1000))
	}
	if len(made) == 0 {
		a.say("%s needs no conversion: every browser plays it", v.Title)
	} else {
		a.say("Converted %s (%s)", v.Title, strings.Join(made, ", "))
	}
}
