// Package convert has ffmpeg make renditions and thumbnails, and join HLS recordings.
// What to make is decided without it.
package convert

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/media"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// fullName is the rendition that has the source's own size.
	fullName = "full.mp4"
	kbit     = unit.Rate(1000 / 8)
)

// rung is one of the smaller renditions.
type rung struct {
	side int // the picture's shorter one, in pixels
	// The picture takes at most this share of the source's bitrate, kept between least and
	// most. A fifth, with its sound, fits a line that has a third of what the source needs.
	share       float64
	least, most unit.Rate
	sound       unit.Rate // for each track
}

var ladder = [...]rung{
	{side: 360, share: 0.2, least: 120 * kbit, most: 700 * kbit, sound: 64 * kbit},
	{side: 720, share: 0.5, least: 350 * kbit, most: 2500 * kbit, sound: 128 * kbit},
}

// Source describes the video to convert. Its tracks may be unknown.
type Source struct {
	ContentType string
	Tracks      []manifest.Track
	Size        unit.Bytes
	// Duration is 0 if unknown.
	Duration unit.MediaTime
}

// Target is a rendition to make.
type Target struct {
	// Name is that of its part, and Label is for people.
	Name, Label string
	// Work is its cost, relative to other targets of the video.
	Work float64

	// side is 0 for the source's own size, whose rates are not capped.
	side           int
	picture, sound unit.Rate
	copyPicture    bool
	// copySound has an entry for each track of sound, or none if all are encoded.
	copySound []bool
}

// Plan returns the renditions that s needs besides those that it has, the quickest to
// make first. If the size of its picture is unknown, the smaller ones follow in the
// plan that is made once the full one is there.
func Plan(s Source, has []manifest.Part) (plan []Target) {
	tracks := s.Tracks
	for _, p := range has {
		if p.Name == fullName && shorterSide(tracks) == 0 {
			tracks = p.Tracks
		}
	}
	side := shorterSide(tracks)
	for _, r := range ladder {
		if side > r.side {
			plan = append(plan, r.target(s))
		}
	}
	if !media.Universal(s.ContentType, s.Tracks) {
		if full := fullTarget(s, side); full.copyPicture {
			plan = slices.Insert(plan, 0, full)
		} else {
			plan = append(plan, full)
		}
	}
	return slices.DeleteFunc(plan, func(t Target) bool {
		return slices.ContainsFunc(has, func(p manifest.Part) bool { return p.Role == manifest.Rendition && p.Name == t.Name })
	})
}

// HasFull reports whether parts has a rendition of the source's own size.
func HasFull(parts []manifest.Part) bool {
	return slices.ContainsFunc(parts, func(p manifest.Part) bool { return p.Role == manifest.Rendition && p.Name == fullName })
}

func (r rung) target(s Source) Target {
	t := Target{Name: fmt.Sprintf("%dp.mp4", r.side), Label: fmt.Sprintf("%dp", r.side), Work: work(r.side), side: r.side, picture: r.most, sound: r.sound}
	if s.Duration > 0 {
		t.picture = min(max(unit.RateOf(s.Size, s.Duration.Duration())*unit.Rate(r.share), r.least), r.most)
	}
	return t
}

func fullTarget(s Source, side int) Target {
	t := Target{Name: fullName, Label: "full size", Work: work(side)}
	switch pictures := ofKind(s.Tracks, media.Video); {
	case len(pictures) > 0:
		// AVI has no times of presentation, so only a profile that never reorders frames is safe.
		codec := pictures[0].Codec
		t.copyPicture = media.UniversalCodec(codec) && (s.ContentType != "video/x-msvideo" || strings.HasPrefix(codec, "avc1.42"))
	case len(s.Tracks) > 0:
		t.Label = "sound"
	}
	if t.copyPicture {
		t.Work = work(0)
	}
	for _, sound := range ofKind(s.Tracks, media.Audio) {
		t.copySound = append(t.copySound, media.UniversalCodec(sound.Codec))
	}
	if !slices.Contains(t.copySound, true) {
		t.copySound = nil
	}
	return t
}

// work is a rough guide for a progress bar: some for any file, and more by the picture's area.
func work(side int) float64 { return 1 + float64(side*side)/(200*200) }

func shorterSide(tracks []manifest.Track) int {
	if pictures := ofKind(tracks, media.Video); len(pictures) > 0 {
		return min(pictures[0].Width, pictures[0].Height)
	}
	return 0
}

func ofKind(tracks []manifest.Track, kind manifest.TrackKind) []manifest.Track {
	return slices.DeleteFunc(slices.Clone(tracks), func(t manifest.Track) bool { return t.Kind != kind })
}
