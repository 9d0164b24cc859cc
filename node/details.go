package node

import (
	"cmp"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
)

// Track is one stream of a video's file.
type Track struct {
	// Kind is "video", "audio" or "subtitle".
	Kind string `json:"kind"`
	// Codec is named as in RFC 6381, where that has a name for it.
	Codec string `json:"codec"`
	// Language is a BCP 47 tag, or empty.
	Language string `json:"language,omitempty"`
	Name     string `json:"name,omitempty"`
	Width    int    `json:"width,omitempty"`
	Height   int    `json:"height,omitempty"`
	Channels int    `json:"channels,omitempty"`
	// Default says that the file marks it as the one of its kind to play.
	Default bool `json:"default,omitempty"`
}

// Chapter is a named place in a video.
type Chapter struct {
	Start time.Duration `json:"start_ns"`
	Title string        `json:"title"`
}

// Rendition is another encoding of a video. It is opened by its own ID, on a node
// that knows the original.
type Rendition struct {
	ID     string `json:"id"`
	Width  int    `json:"width,omitempty"`
	Height int    `json:"height"`
	// Bitrate is in bits per second.
	Bitrate     int64    `json:"bitrate"`
	ContentType string   `json:"content_type"`
	Codecs      []string `json:"codecs"`
	Tracks      []Track  `json:"tracks"`
}

var trackKinds = map[manifest.TrackKind]string{
	manifest.VideoTrack: "video", manifest.AudioTrack: "audio", manifest.SubtitleTrack: "subtitle",
}

func describeDetails(out *Video, l manifest.Listing) {
	own := describeTracks(l.Tracks)
	out.Tracks, out.Codecs, out.Width, out.Height = own.Tracks, own.Codecs, own.Width, own.Height
	out.Chapters, out.Renditions = []Chapter{}, []Rendition{}
	for _, c := range l.Chapters {
		out.Chapters = append(out.Chapters, Chapter{c.Start.Duration(), c.Title})
	}
	for _, p := range l.Parts {
		if p.Role == manifest.Rendition {
			r := describeTracks(p.Tracks)
			r.ID, r.Bitrate, r.ContentType = p.ID.String(), int64(8*p.Bitrate), p.ContentType
			out.Renditions = append(out.Renditions, r)
		}
	}
	slices.SortStableFunc(out.Renditions, func(a, b Rendition) int {
		return cmp.Or(cmp.Compare(b.Height, a.Height), cmp.Compare(b.Bitrate, a.Bitrate))
	})
}

// describeTracks fills in all that follows from a file's tracks.
func describeTracks(tracks []manifest.Track) Rendition {
	r := Rendition{Codecs: []string{}, Tracks: []Track{}}
	for _, t := range tracks {
		kind, known := trackKinds[t.Kind]
		if !known {
			continue
		}
		r.Tracks = append(r.Tracks, Track{kind, t.Codec, t.Language, t.Name, t.Width, t.Height, t.Channels, t.Default})
		if t.Kind == manifest.VideoTrack && r.Height == 0 {
			r.Width, r.Height = t.Width, t.Height
		}
		if t.Kind != manifest.SubtitleTrack && t.Codec != "" && !slices.Contains(r.Codecs, t.Codec) {
			r.Codecs = append(r.Codecs, t.Codec)
		}
	}
	return r
}
