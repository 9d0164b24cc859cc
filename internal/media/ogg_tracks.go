package media

import (
	"bytes"
	"encoding/base64"
	"slices"
	"strings"
	"time"

	"github.com/tdht-project/tdht/internal/subtitle"
	"github.com/tdht-project/tdht/internal/unit"
)

// maxComments has room for a cover in base 64.
const maxComments = 2 * maxPosterSize

// oggHeaders is one stream's description, and the header packets after its first.
type oggHeaders struct {
	serial uint32
	track  stream
	// comments is how many bytes come before the comments in the second packet.
	comments int
	rest     []byte
}

// inspectOgg describes the first link of a chain.
func inspectOgg(s *source, c *Contents) {
	var streams []oggHeaders
	for off := unit.Bytes(0); off < maxComments; {
		p, ok := readOggPage(s, off)
		if !ok {
			break
		}
		body := s.peek(p.body, p.end-p.body)
		if off = p.end; p.first && len(streams) < maxStreams {
			h := describeOggStream(body)
			h.serial = p.serial
			streams = append(streams, h)
		} else if i := slices.IndexFunc(streams, func(h oggHeaders) bool { return h.serial == p.serial }); i >= 0 {
			streams[i].rest = append(streams[i].rest, body...)
		}
		if p.granule > 0 { // the headers are over
			break
		}
	}
	for _, h := range streams {
		if h.track.Kind != 0 {
			c.readComments(h.rest[min(h.comments, len(h.rest)):], &h.track)
			c.add(h.track)
		}
	}
}

func describeOggStream(h []byte) oggHeaders {
	audio := func(codec string, channels, comments int) oggHeaders {
		return oggHeaders{track: stream{Kind: Audio, Codec: codec, Channels: channels}, comments: comments}
	}
	video := func(codec string, width, height []byte) oggHeaders {
		return oggHeaders{track: stream{Kind: Video, Codec: codec, Width: int(bigEndian(width)), Height: int(bigEndian(height))}, comments: 7}
	}
	switch {
	case hasAt(h, 0, "\x80theora") && len(h) >= 20:
		return video("theora", h[14:17], h[17:20])
	case hasAt(h, 0, "OVP80\x01") && len(h) >= 12:
		return video("vp8", h[8:10], h[10:12])
	case hasAt(h, 0, "\x01vorbis") && len(h) >= 12:
		return audio("vorbis", int(h[11]), 7)
	case hasAt(h, 0, "OpusHead") && len(h) >= 10:
		return audio("opus", int(h[9]), 8)
	case hasAt(h, 0, "\x7fFLAC") && len(h) >= 30:
		return audio("flac", int(h[29]>>1&7)+1, 4)
	case hasAt(h, 0, "Speex   ") && len(h) >= 52:
		return audio("speex", int(h[48]), 0)
	case hasAt(h, 0, "\x80kate"):
		return oggHeaders{track: stream{Kind: Subtitle, Codec: "kate"}, comments: 9}
	}
	return oggHeaders{}
}

// readComments reads Vorbis comments: t's language, and the file's cover and chapters.
func (c *Contents) readComments(b []byte, t *stream) {
	next := func() (field []byte) {
		if len(b) < 4 || uint64(le.Uint32(b)) > uint64(len(b)-4) {
			b = nil
			return nil
		}
		end := 4 + int(le.Uint32(b))
		field, b = b[4:end], b[end:]
		return field
	}
	if next(); len(b) < 4 { // the vendor
		return
	}
	count := le.Uint32(b)
	var numbers []string
	chapters := map[string]string{}
	for b = b[4:]; count > 0 && len(b) > 0; count-- {
		key, value, _ := bytes.Cut(next(), []byte("="))
		switch name := strings.ToUpper(string(key)); {
		case name == "LANGUAGE":
			t.Language = subtitle.Tag(title(string(value)))
		case name == "METADATA_BLOCK_PICTURE":
			block, _ := base64.StdEncoding.AppendDecode(nil, value)
			c.readPictureBlock(block)
		case strings.HasPrefix(name, "CHAPTER") && len(chapters) < 2*maxChapters:
			if chapters[name] = title(string(value)); !strings.HasSuffix(name, "NAME") && len(numbers) < maxChapters {
				numbers = append(numbers, name)
			}
		}
	}
	for _, name := range numbers {
		// 01:02:03.500 becomes 01h02m03.500s.
		if start, err := time.ParseDuration(strings.Replace(strings.Replace(chapters[name], ":", "h", 1), ":", "m", 1) + "s"); err == nil {
			c.addChapter(unit.MediaTime(start), chapters[name+"NAME"])
		}
	}
}
