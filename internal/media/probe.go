// Package media learns what publishing needs to know about a file: its
// container, how its playing time maps to its bytes, its tracks, and what lies beside it.
package media

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/tdht-project/tdht/internal/unit"
)

// Info describes a file. A video's id commits to the type, duration, index and head of
// ForID, so those must never change for any file.
type Info struct {
	ContentType string
	// IsMedia is set for a known container, even a damaged one.
	IsMedia bool
	// Duration is 0 if unknown.
	Duration unit.MediaTime
	// Index has at most 2048 marks, which rise in time and offset and lie
	// inside the file. It is nil if there is no index.
	Index []unit.Mark
	// Head is what a player reads before its first frame, besides the first
	// media: at most 8 ranges, in order and apart.
	Head []unit.Range
	// Warning says what is wrong with the file, without naming it. A damaged
	// file has no duration, index or head. A recording that merely stops short
	// keeps them, since they describe the part that is there.
	Warning string

	sealed bool
	// sniffed is the type that ids give to bare audio, and is "" for other files.
	sniffed string
}

// IsBareAudio reports whether the file is MP3, AAC, FLAC or WAV.
func (i Info) IsBareAudio() bool { return i.sniffed != "" }

// ForID returns what the manifest says of the file. Ids have always taken bare audio for
// plain bytes, so its type and duration go in the listing.
func (i Info) ForID() Info {
	if !i.IsBareAudio() {
		return i
	}
	return Info{ContentType: i.sniffed, Warning: i.Warning}
}

// container is what a parser finds.
type container struct {
	contentType string
	duration    unit.MediaTime
	index       index
	head        []unit.Range
	// cut is set when a format that states no length ends inside a packet.
	cut bool
	// sealed is set when the file states its length, so nothing will be appended.
	sealed bool
}

// format is a kind of container.
type format struct {
	name        string
	contentType string // until parse knows better
	match       func(start []byte) bool
	parse       func(*source, *container) error // nil if only the type is known
	inspect     func(*source, *Contents)        // likewise
}

var containers = []format{
	{"MP4", "video/mp4", isMP4, parseMP4, inspectMP4},
	{"Matroska", "video/x-matroska", hasPrefix("\x1a\x45\xdf\xa3"), parseMatroska, inspectMatroska},
	{"Ogg", "application/ogg", hasPrefix(oggMagic), parseOgg, inspectOgg},
	{"AVI", "video/x-msvideo", isAVI, parseAVI, inspectAVI},
	{"FLV", "video/x-flv", hasPrefix("FLV\x01"), parseFLV, inspectFLV},
	{"MPEG", "video/mpeg", hasPrefix("\x00\x00\x01\xba"), nil, nil},
	{"ASF", "video/x-ms-asf", hasPrefix("\x30\x26\xb2\x75\x8e\x66\xcf\x11"), nil, nil},
	{"MPEG-TS", "video/mp2t", isTS, parseTS, inspectTS}, // last, as it has no magic number
}

// bareAudio are the formats that are tried after those.
var bareAudio = []format{
	{"WAV", "audio/wav", isWAV, parseWAV, inspectWAV},
	{"FLAC", "audio/flac", isFLAC, parseFLAC, inspectFLAC},
	{"audio", "audio/mpeg", isFramedAudio, parseFramedAudio, inspectFramedAudio},
}

const (
	// sniffLen is enough for several MPEG-TS packets.
	sniffLen = 2 * unit.KiB
	// maxDuration is beyond any recording, and keeps sums of times from overflowing.
	maxDuration = 1000 * 3600 * unit.Second
)

var (
	errTruncated = errors.New("it ends early")
	errHole      = errors.New("a part of it is blank or garbled")
)

// Probe examines the size bytes of r, going by content alone. It reads headers,
// indexes and a bounded sample of the rest, in constant memory. It never fails:
// unknown content gets a sniffed type, and damage a Warning.
func Probe(r io.ReaderAt, size unit.Bytes) Info {
	src := newSource(r, size)
	start := src.peek(0, sniffLen)
	f := identify(start)
	if f == nil {
		info := Info{ContentType: "application/octet-stream"}
		if len(start) > 0 {
			info.ContentType = http.DetectContentType(start)
		}
		return info
	}
	var sniffed string
	if !isContainer(start) {
		sniffed = http.DetectContentType(start)
	}
	c := container{contentType: f.contentType}
	var err error
	if f.parse != nil {
		err = f.parse(src, &c)
	}
	info := Info{ContentType: c.contentType, IsMedia: true, sniffed: sniffed}
	if src.err != nil {
		info.Warning = fmt.Sprintf("cannot examine this %s file (%v); it is shared as plain bytes", f.name, src.err)
		return info
	}
	if err == nil && (c.duration < 0 || c.duration >= maxDuration) {
		err = errors.New("its duration is impossible")
	}
	if err != nil {
		info.Warning = fmt.Sprintf("truncated or damaged %s file (%v); it is shared as plain bytes and may not play", f.name, err)
		return info
	}
	if c.cut {
		info.Warning = fmt.Sprintf("truncated or damaged %s file (its last packet is not whole); it is shared as it is", f.name)
	}
	info.Duration, info.sealed = c.duration, c.sealed
	info.Index = c.index.finish(c.duration, size)
	info.Head = mergeRanges(c.head, size)
	return info
}

// identify returns the format of a file that begins with start, or nil.
func identify(start []byte) *format {
	return cmp.Or(firstMatch(containers, start), firstMatch(bareAudio, start))
}

func isContainer(start []byte) bool { return firstMatch(containers, start) != nil }

func firstMatch(formats []format, start []byte) *format {
	for i := range formats {
		if formats[i].match(start) {
			return &formats[i]
		}
	}
	return nil
}

func hasPrefix(magic string) func([]byte) bool {
	return func(b []byte) bool { return hasAt(b, 0, magic) }
}

func hasAt(b []byte, at int, magic string) bool {
	return len(b) >= at+len(magic) && string(b[at:at+len(magic)]) == magic
}

// need adds the bytes from start to end to the head.
func (c *container) need(start, end unit.Bytes) {
	c.head = append(c.head, unit.Range{Start: start, End: end})
}

// seconds returns ticks/rate seconds, clamped to maxDuration either way, or 0
// if rate is not positive.
func seconds(ticks, rate float64) unit.MediaTime {
	t := ticks * float64(unit.Second) / rate
	if !(rate > 0) || t != t {
		return 0
	}
	return unit.MediaTime(max(-float64(maxDuration), min(t, float64(maxDuration))))
}
