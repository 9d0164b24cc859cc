package media

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/unit"
)

// Limits on Contents, which keep it well within a listing.
const (
	maxTracks   = manifest.MaxTracks
	maxChapters = manifest.MaxChapters
	maxTitle    = 80 // bytes
	maxCodec    = 48 // bytes
	// maxSetup bounds the codec set-up that is read.
	maxSetup = 64 * unit.KiB
)

// The kinds of track.
const (
	Video    = manifest.VideoTrack
	Audio    = manifest.AudioTrack
	Subtitle = manifest.SubtitleTrack
)

// stream is a track while it is being read. What the file does not state is zero, and
// the picture's size is that after rotation.
type stream manifest.Track

// Contents is what a file holds besides its picture and sound themselves.
type Contents struct {
	Tracks []manifest.Track
	// Chapters rise in time.
	Chapters []manifest.Chapter
	// cover is the image that is stored in the file, unchecked, or nil.
	cover []byte

	texts []*textTrack
	// readTexts fills in the packets of texts, and reports whether it met no damage.
	readTexts func(context.Context) bool
}

// Inspect reads the headers of the size bytes of r. It never fails: what it cannot
// read is left out. r must stay open for as long as Extract may be called.
func Inspect(r io.ReaderAt, size unit.Bytes) *Contents {
	s, c := newSource(r, size), &Contents{}
	if f := identify(s.peek(0, sniffLen)); f != nil && f.inspect != nil {
		f.inspect(s, c)
	}
	slices.SortStableFunc(c.Chapters, func(a, b manifest.Chapter) int { return cmp.Compare(a.Start, b.Start) })
	c.Chapters = slices.CompactFunc(c.Chapters, func(a, b manifest.Chapter) bool { return a.Start == b.Start })
	return c
}

// add keeps t, if there is room, with its text and numbers made fit to show.
func (c *Contents) add(t stream) bool {
	const maxSide, maxChannels = 1 << 16, 255
	if len(c.Tracks) == maxTracks {
		return false
	}
	t.Name = title(t.Name)
	t.Codec = strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(".-_", r)) {
			return r
		}
		return -1
	}, t.Codec)
	t.Codec = cmp.Or(t.Codec[:min(len(t.Codec), maxCodec)], "unknown")
	if min(t.Width, t.Height) <= 0 || max(t.Width, t.Height) >= maxSide {
		t.Width, t.Height = 0, 0
	}
	if t.Channels < 0 || t.Channels > maxChannels {
		t.Channels = 0
	}
	c.Tracks = append(c.Tracks, manifest.Track(t))
	return true
}

func (c *Contents) addChapter(start unit.MediaTime, name string) {
	if len(c.Chapters) < maxChapters && start >= 0 && start < maxDuration {
		c.Chapters = append(c.Chapters, manifest.Chapter{Start: start, Title: title(name)})
	}
}

// title returns the start of other people's text as one line of UTF-8.
func title(s string) string {
	s, _, _ = strings.Cut(s, "\x00")
	s = strings.Join(strings.FieldsFunc(strings.ToValidUTF8(s, "\ufffd"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)
	}), " ")
	return strings.ToValidUTF8(s[:min(len(s), maxTitle)], "")
}
