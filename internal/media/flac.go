package media

import (
	"errors"
	"iter"

	"github.com/tdht-project/tdht/internal/unit"
)

// FLAC: RFC 9639.

const (
	flacStreamInfo, flacComments, flacPicture = 0, 4, 6
	// frontCover is the type of picture that is preferred, in FLAC and ID3 alike.
	frontCover = 3
)

func isFLAC(b []byte) bool {
	return hasAt(b, 0, "fLaC") && len(b) >= 8 && b[4]&0x7f == flacStreamInfo
}

// flacBlocks yields the type and place of each block of metadata.
func flacBlocks(s *source) iter.Seq2[byte, unit.Range] {
	return func(yield func(byte, unit.Range) bool) {
		for off, last := afterID3(s)+4, false; !last && off+4 <= s.size && s.err == nil; {
			h := s.uint(off, 4)
			body := unit.Range{Start: off + 4, End: off + 4 + unit.Bytes(h&0xffffff)}
			if !yield(byte(h>>24&0x7f), body) {
				return
			}
			off, last = body.End, h>>31 != 0
		}
	}
}

// flacFormat returns the 64 bits of STREAMINFO with the rate, channels and length.
func flacFormat(s *source) uint64 { return s.uint(afterID3(s)+8+10, 8) }

func parseFLAC(s *source, c *container) error {
	var frames unit.Bytes
	for _, body := range flacBlocks(s) {
		frames = body.End
	}
	if frames >= s.size {
		return errTruncated
	}
	if s.uint(frames, 2)&0xfffe != 0xfff8 {
		return errors.New("no frame follows its metadata")
	}
	format := flacFormat(s)
	c.duration = seconds(float64(format&(1<<36-1)), float64(format>>44))
	c.index.add(unit.Mark{Offset: frames})
	c.need(0, frames)
	return nil
}

func inspectFLAC(s *source, c *Contents) {
	t := stream{Kind: Audio, Codec: "flac", Channels: int(flacFormat(s)>>41&7) + 1}
	for kind, body := range flacBlocks(s) {
		switch kind {
		case flacComments:
			c.readComments(s.peek(body.Start, body.End-body.Start), &t)
		case flacPicture:
			c.readPictureBlock(s.bytes(body.Start, body.End, maxComments))
		}
	}
	c.add(t)
}

// readPictureBlock reads a picture of FLAC, which Ogg borrows. It keeps a part of b.
func (c *Contents) readPictureBlock(b []byte) {
	if len(b) < 4 {
		return
	}
	kind := be.Uint32(b)
	var field []byte
	// The type of media, the description and the data each follow their length.
	for _, skip := range []uint64{4, 0, 16} {
		if uint64(len(b)) < skip+4 || uint64(be.Uint32(b[skip:])) > uint64(len(b))-skip-4 {
			return
		}
		end := skip + 4 + uint64(be.Uint32(b[skip:]))
		field, b = b[skip+4:end], b[end:]
	}
	c.offerCover(field, kind == frontCover)
}

// offerCover keeps the front cover, or else the first picture.
func (c *Contents) offerCover(image []byte, front bool) {
	if len(image) > 0 && unit.Bytes(len(image)) <= maxPosterSize && (front || c.cover == nil) {
		c.cover = image
	}
}
