package node

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tdht-project/tdht/internal/convert"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/media"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// examination says what to learn of a file that has been published.
type examination struct {
	path     string
	info     media.Info
	sidecars []media.Sidecar
	// known says that the file is as it was, so what has been extracted from it stands.
	known     bool
	thumbnail bool
}

// findings are what publishing learns of a file that its manifest does not hold.
type findings struct {
	tracks   []manifest.Track
	chapters []manifest.Chapter
	// contentType and duration are set for bare audio.
	contentType string
	duration    unit.MediaTime
	parts       []newPart
	warnings    []string
}

// list puts them in l. With no tracks, those that l has stay, and so does the rest.
func (f findings) list(l *manifest.Listing) {
	if len(f.tracks) > 0 {
		l.Tracks, l.Chapters, l.ContentType, l.Duration = f.tracks, f.chapters, f.contentType, f.duration
	}
}

// examine never fails: what cannot be read is left out, with a warning.
func examine(ctx context.Context, v *store.Video, e examination) (found findings) {
	name := v.Manifest().Name
	for _, s := range e.sidecars {
		if s.Extra {
			found.parts = append(found.parts, partOf(s, true))
		}
	}
	if e.info.IsBareAudio() {
		found.contentType, found.duration = e.info.ContentType, min(e.info.Duration, manifest.MaxDuration)
	}
	f, err := os.Open(e.path)
	if err != nil {
		found.warnings = append(found.warnings, fmt.Sprintf("%s: cannot read its tracks: %v", name, err))
		return found
	}
	defer f.Close()
	contents := media.Inspect(f, v.Manifest().Layout.Size)
	found.tracks, found.chapters = contents.Tracks, contents.Chapters
	if warning := playlistWarning(e.path); warning != "" {
		found.warnings = append(found.warnings, warning)
		return found
	}
	if what := media.Unplayable(e.info.ContentType, contents.Tracks); what != "" && !convert.HasFull(v.Listing().Parts) {
		found.warnings = append(found.warnings, fmt.Sprintf("%s: many browsers will not play %s; %s", name, what, media.ConvertAdvice))
	}
	if e.known && len(v.Listing().Tracks) > 0 {
		return found
	}
	inside, warnings := contents.Extract(ctx, name)
	if ctx.Err() != nil {
		found.tracks = nil // so that the next examination does not take this one for whole
	}
	for _, warning := range warnings {
		found.warnings = append(found.warnings, name+": "+warning)
	}
	// A cover or a frame is only for want of a poster, whichever way that came.
	hasPoster := slices.ContainsFunc(attachments(v), func(a attachment) bool { return a.Role == manifest.Poster }) ||
		slices.ContainsFunc(e.sidecars, func(s media.Sidecar) bool { return s.Poster })
	for _, s := range inside {
		if !s.Poster || !hasPoster {
			found.parts, hasPoster = append(found.parts, partOf(s, false)), hasPoster || s.Poster
		}
	}
	if e.thumbnail && !hasPoster && strings.HasPrefix(e.info.ContentType, "video/") {
		found.parts = append(found.parts, thumbnail(ctx, name, e)...)
	}
	return found
}

func partOf(s media.Sidecar, beside bool) newPart {
	p := manifest.Part{Role: manifest.Subtitle, Name: s.Name, ContentType: s.ContentType, Language: s.Language, Label: s.Label, Sidecar: beside}
	if s.Poster {
		p.Role = manifest.Poster
	}
	return newPart{Part: p, data: s.Data}
}

// thumbnail returns a poster, or none if there is no ffmpeg or it finds no frame.
func thumbnail(ctx context.Context, name string, e examination) []newPart {
	ffmpeg, err := convert.Find()
	var image []byte
	if err == nil {
		image, err = ffmpeg.Thumbnail(ctx, e.path, e.info.Duration)
	}
	if err != nil {
		log.Debugw("no thumbnail", "cause", err)
		return nil
	}
	return []newPart{partOf(media.JPEGPoster(name, image), false)}
}

// playlistWarning says if the file at path is an HLS playlist or one of its segments. All
// the segments of one recording get the same text.
func playlistWarning(path string) string {
	if media.IsPlaylist(path) {
		return fmt.Sprintf("%q is an HLS playlist, which holds no video and will not play; %s", filepath.Base(path), media.JoinAdvice)
	}
	if playlist := media.PlaylistOf(path); playlist != "" {
		return fmt.Sprintf("%q is an HLS recording, whose segments are shared as separate clips; %s", filepath.Base(playlist), media.JoinAdvice)
	}
	return ""
}
