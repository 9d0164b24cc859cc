package media

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/tdht-project/tdht/internal/subtitle"
)

// Given reads the subtitles and the poster, unless that is "", which the publisher of the
// named video has chosen. They were asked for, so one that cannot be used is an error.
func Given(video string, subtitles []string, poster string) (given []Sidecar, warnings []string, err error) {
	if len(subtitles) > maxSubtitles {
		return nil, nil, fmt.Errorf("%d subtitles are too many: a video takes at most %d", len(subtitles), maxSubtitles)
	}
	names := newNamer(video)
	for _, path := range subtitles {
		s, notes, err := givenSubtitle(video, path, names)
		if err != nil {
			return nil, nil, fmt.Errorf("cannot use the subtitle %q: %s", path, reason(err))
		}
		given = append(given, s)
		for _, note := range notes {
			warnings = append(warnings, fmt.Sprintf("subtitle %q: %s", filepath.Base(path), note))
		}
	}
	if poster != "" {
		data, contentType, err := readPoster(poster)
		if err != nil {
			return nil, nil, fmt.Errorf("cannot use the poster %q: %s", poster, reason(err))
		}
		given = append(given, names.poster(contentType, data))
	}
	return given, warnings, nil
}

// givenSubtitle names a file that is called after the video as if it lay beside it, and
// any other by its language, or else by its own name.
func givenSubtitle(video, path string, names namer) (s Sidecar, notes []string, err error) {
	data, err := readLimited(path, maxSubtitleSize)
	if err != nil {
		return s, nil, err
	}
	own := stem(filepath.Base(path))
	label, called := labelOf(fold(own), fold(video), false)
	if !called {
		label, called = labelOf(fold(own), fold(stem(video)), false)
	}
	switch tag, only := subtitle.Describe(own); {
	case called:
		s.Language = subtitle.Language(label)
	case tag == "":
		s.Label, label = clean(own, maxLabel), own
	case only:
		s.Language, label = tag, own
	default:
		s.Language, label = tag, ""
	}
	s.Language = cmp.Or(s.Language, subtitle.Declared(data))
	s.Data, notes, err = subtitle.Convert(data, s.Language)
	s.Name, s.ContentType = names.subtitle(label, s.Language), "text/vtt"
	return s, notes, cmp.Or(err, checkWebVTT(s.Data))
}

func isAmong(path string, others []string) bool {
	return slices.ContainsFunc(others, func(other string) bool {
		a, errA := os.Stat(path)
		b, errB := os.Stat(other)
		return errA == nil && errB == nil && os.SameFile(a, b)
	})
}
