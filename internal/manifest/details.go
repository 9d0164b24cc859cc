package manifest

import (
	"fmt"
	"math"
	"strings"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/manifest/pb"
	"github.com/tdht-project/tdht/internal/seal"
	"github.com/tdht-project/tdht/internal/unit"
)

// Limits on a listing's parts and details. Longer texts are cut.
const (
	MaxParts    = 160
	MaxTracks   = 64
	MaxChapters = 256
	maxText     = 255 // bytes
)

// Details is what a listing tells a viewer, and a mirror need not know.
type Details struct {
	Tracks   []Track
	Chapters []Chapter
	// Withdrawn names attachments of the manifest that are no longer offered.
	Withdrawn []string
	// Sequel says that the first related video is the next episode.
	Sequel bool
	// ContentType and Duration are those of bare audio. See Manifest.Playing.
	ContentType string
	Duration    unit.MediaTime
}

// TrackKind says what a track carries.
type TrackKind uint32

// The kinds of track.
const (
	VideoTrack TrackKind = iota + 1
	AudioTrack
	SubtitleTrack
)

// Track is one stream of a file.
type Track struct {
	Kind TrackKind
	// Codec is named as in RFC 6381 where that has a name, and Language as in BCP 47.
	Codec, Language, Name   string
	Width, Height, Channels int
	Default                 bool
}

// Chapter is a named place in a video.
type Chapter struct {
	Start unit.MediaTime
	Title string
}

// Role says what a part is for. One that this version does not know is only mirrored.
type Role uint32

// The roles of a part.
const (
	Rendition Role = iota + 1
	Subtitle
	Poster
	CollectionIndex
)

// Part is a video that belongs to another. A mirror needs only ID and Role.
type Part struct {
	ID   ID
	Role Role

	Name, ContentType string
	// Language and Label describe a subtitle.
	Language, Label string
	// Sidecar says that it was made from a file beside the video.
	Sidecar bool
	// Bitrate and Tracks describe a rendition.
	Bitrate unit.Rate
	Tracks  []Track
	// Key opens the part of a private video.
	Key seal.Key
}

// Index returns the id of a collection's index. A listing with none is not a collection's.
func (l Listing) Index() (id ID, ok bool) {
	for _, p := range l.Parts {
		if p.Role == CollectionIndex {
			return p.ID, true
		}
	}
	return ID{}, false
}

func encodeParts(parts []Part) (out []*pb.Part) {
	for _, p := range parts {
		out = append(out, &pb.Part{Video: p.ID[:], Role: uint32(p.Role)})
	}
	return out
}

// encodeDetails returns nil if there are none, so that such a listing is as the release wrote it.
func encodeDetails(d Details, parts []Part) *pb.Details {
	out := &pb.Details{Tracks: encodeTracks(d.Tracks), Sequel: d.Sequel, ContentType: shortText(d.ContentType), DurationMs: milliseconds(d.Duration)}
	for _, c := range d.Chapters {
		out.Chapters = append(out.Chapters, &pb.Chapter{StartMs: milliseconds(c.Start), Title: shortText(c.Title)})
	}
	for _, name := range d.Withdrawn {
		out.Withdrawn = append(out.Withdrawn, validText(name))
	}
	for _, p := range parts {
		out.Parts = append(out.Parts, &pb.PartDetails{
			Name: shortText(p.Name), ContentType: shortText(p.ContentType), Language: shortText(p.Language), Label: shortText(p.Label),
			Sidecar: p.Sidecar, Bitrate: uint64(max(p.Bitrate, 0)), Tracks: encodeTracks(p.Tracks),
		})
	}
	if proto.Size(out) == 0 {
		return nil
	}
	return out
}

func encodeTracks(tracks []Track) (out []*pb.Track) {
	for _, t := range tracks {
		out = append(out, &pb.Track{
			Kind: uint32(t.Kind), Codec: shortText(t.Codec), Language: shortText(t.Language), Name: shortText(t.Name),
			Width: uint32(t.Width), Height: uint32(t.Height), Channels: uint32(t.Channels), IsDefault: t.Default,
		})
	}
	return out
}

// decodeDetails takes details that are nil for empty ones.
func decodeDetails(parts []*pb.Part, in *pb.Details) ([]Part, Details, error) {
	switch {
	case len(parts) > MaxParts:
		return nil, Details{}, fmt.Errorf("%d subtitles, posters and renditions; the limit is %d", len(parts), MaxParts)
	case len(in.GetTracks()) > MaxTracks:
		return nil, Details{}, fmt.Errorf("%d tracks; the limit is %d", len(in.Tracks), MaxTracks)
	case len(in.GetChapters()) > MaxChapters:
		return nil, Details{}, fmt.Errorf("%d chapters; the limit is %d", len(in.Chapters), MaxChapters)
	}
	d := Details{Tracks: decodeTracks(in.GetTracks()), Withdrawn: in.GetWithdrawn(), Sequel: in.GetSequel()}
	d.ContentType, d.Duration = shortText(in.GetContentType()), mediaTime(in.GetDurationMs())
	for _, c := range in.GetChapters() {
		d.Chapters = append(d.Chapters, Chapter{mediaTime(c.StartMs), shortText(c.Title)})
	}
	var out []Part
	for i, p := range parts {
		id, err := IDFromBytes(p.Video)
		if err != nil {
			return nil, Details{}, fmt.Errorf("a part: %w", err)
		}
		part := Part{ID: id, Role: Role(p.Role)}
		if i < len(in.GetParts()) {
			about := in.Parts[i]
			part.Name, part.ContentType = shortText(about.Name), shortText(about.ContentType)
			part.Language, part.Label, part.Sidecar = shortText(about.Language), shortText(about.Label), about.Sidecar
			part.Bitrate, part.Tracks = unit.Rate(min(about.Bitrate, 1<<40)), decodeTracks(about.Tracks)
		}
		out = append(out, part)
	}
	return out, d, nil
}

func decodeTracks(tracks []*pb.Track) (out []Track) {
	count := func(n uint32) int { return int(min(n, math.MaxInt32)) }
	for _, t := range tracks[:min(len(tracks), MaxTracks)] {
		out = append(out, Track{
			Kind: TrackKind(t.Kind), Codec: shortText(t.Codec), Language: shortText(t.Language), Name: shortText(t.Name),
			Width: count(t.Width), Height: count(t.Height), Channels: count(t.Channels), Default: t.IsDefault,
		})
	}
	return out
}

func optionalID(id ID) []byte {
	if id == (ID{}) {
		return nil
	}
	return id[:]
}

func milliseconds(t unit.MediaTime) uint64 { return uint64(max(t.Duration().Milliseconds(), 0)) }

func mediaTime(ms uint64) unit.MediaTime {
	return unit.MediaTime(time.Duration(min(ms, milliseconds(MaxDuration))) * time.Millisecond)
}

func shortText(s string) string {
	s = validText(s)
	return strings.ToValidUTF8(s[:min(len(s), maxText)], "")
}
