package media

import (
	"bytes"
	"iter"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/tdht-project/tdht/internal/unit"
)

// ID3v2, versions 2 to 4, with the addendum on chapters.

const id3Header = 10

// id3Size returns the size of the tag that b begins with, or 0.
func id3Size(b []byte) unit.Bytes {
	const footer = 0x10
	if !hasAt(b, 0, "ID3") || len(b) < id3Header || b[3] < 2 || b[3] > 4 || be.Uint32(b[6:])&0x80808080 != 0 {
		return 0
	}
	return id3Header + unit.Bytes(syncSafe(b[6:10])) + id3Header*flagBit(uint64(b[5]), footer)
}

// afterID3 returns where the tags at the start of a file end.
func afterID3(s *source) (off unit.Bytes) {
	for {
		size := id3Size(s.peek(off, id3Header))
		if off += size; size == 0 {
			return off
		}
	}
}

func syncSafe(b []byte) (v uint64) {
	for _, c := range b {
		v = v<<7 | uint64(c&0x7f)
	}
	return v
}

func resync(b []byte) []byte { return bytes.ReplaceAll(b, []byte{0xff, 0}, []byte{0xff}) }

// readID3 finds the cover and chapters in a tag. It keeps a part of b.
func (c *Contents) readID3(b []byte) {
	const unsynchronised, extended, chapterTimes = 0x80, 0x40, 16
	if id3Size(b) == 0 {
		return
	}
	version, flags, body := b[3], b[5], b[id3Header:]
	if flags&unsynchronised != 0 && version < 4 {
		body = resync(body)
	}
	if flags&extended != 0 && len(body) >= 4 {
		size := syncSafe(body[:4])
		if version < 4 {
			size = bigEndian(body[:4]) + 4
		}
		body = body[min(size, uint64(len(body))):]
	}
	for id, frame := range id3Frames(body, version) {
		switch _, after, _ := bytes.Cut(frame[1:], []byte{0}); {
		case id == "APIC":
			c.readID3Picture(frame[0], after)
		case id == "PIC" && len(frame) > 4:
			c.readID3Picture(frame[0], frame[4:])
		case id == "CHAP" && len(after) >= chapterTimes:
			var name string
			for id, text := range id3Frames(after[chapterTimes:], version) {
				if id == "TIT2" {
					name = id3Text(text[0], text[1:])
				}
			}
			c.addChapter(seconds(float64(be.Uint32(after)), 1000), name)
		}
	}
}

// id3Frames yields the frames that are not empty.
func id3Frames(b []byte, version byte) iter.Seq2[string, []byte] {
	const lengthFirst, unsynchronised = 0x1, 0x2
	width, header := 4, 10
	if version == 2 {
		width, header = 3, 6
	}
	return func(yield func(string, []byte) bool) {
		for len(b) >= header && b[0] != 0 {
			size := bigEndian(b[width : 2*width])
			if version == 4 {
				size = syncSafe(b[4:8])
			}
			if size > uint64(len(b)-header) {
				return
			}
			frame := b[header:][:size]
			if version == 4 && b[9]&unsynchronised != 0 {
				frame = resync(frame)
			}
			if version == 4 && b[9]&lengthFirst != 0 {
				frame = frame[min(4, len(frame)):]
			}
			if len(frame) > 0 && !yield(string(b[:width]), frame) {
				return
			}
			b = b[header:][size:]
		}
	}
}

// readID3Picture takes the picture's type, its description in the given encoding, and its data.
func (c *Contents) readID3Picture(encoding byte, b []byte) {
	end := []byte{0}
	if encoding == 1 || encoding == 2 {
		end = []byte{0, 0}
	}
	for at := 1; at < len(b); at += len(end) {
		if image, ok := bytes.CutPrefix(b[at:], end); ok {
			c.offerCover(image, b[0] == frontCover)
			return
		}
	}
}

func id3Text(encoding byte, b []byte) string {
	switch encoding { // These decoders replace what they cannot read.
	case 0:
		b, _ = charmap.Windows1252.NewDecoder().Bytes(b)
	case 1, 2:
		b, _ = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Bytes(b)
	}
	return string(b)
}
