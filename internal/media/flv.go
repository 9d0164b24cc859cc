package media

import (
	"errors"

	"github.com/tdht-project/tdht/internal/unit"
)

// FLV: Adobe's Video File Format Specification, version 10.1. The metadata tag
// is not read: live recordings lack it or leave it wrong, and every frame
// carries its time.

const (
	flvAudio  = 8
	flvVideo  = 9
	flvScript = 18
	flvHeader = 11
	// flvEdge is how much is examined at each end.
	flvEdge = 64 * unit.KiB
)

type flvTag struct {
	start, end unit.Bytes
	kind       byte
	dts, pts   unit.MediaTime
	// frame is set for audio or video, as against metadata and codec set-up,
	// whose times mean nothing.
	frame bool
}

// readFLVTag reads the tag at off, if it is whole and its trailer agrees.
func readFLVTag(s *source, off unit.Bytes) (t flvTag, ok bool) {
	h := s.peek(off, flvHeader+5)
	if !isFLVTag(h) {
		return t, false
	}
	size := unit.Bytes(bigEndian(h[1:4]))
	t = flvTag{start: off, end: off + flvHeader + size + 4, kind: h[0]}
	t.dts = seconds(float64(uint64(h[7])<<24|bigEndian(h[4:7])), 1000)
	t.pts, t.frame = t.dts, t.kind != flvScript && size > 1 && len(h) == flvHeader+5
	switch body := h[flvHeader:]; {
	case !t.frame:
	case t.kind == flvAudio:
		const aac = 10
		t.frame = body[0]>>4 != aac || body[1] != 0
	case body[0]&0x80 != 0: // Enhanced RTMP, for HEVC, VP9 and AV1
		t.frame = body[0]&15 == 1 || body[0]&15 == 3
	case body[0]&15 == 7 || body[0]&15 == 12: // H.264, HEVC
		t.frame = body[1] == 1
		t.pts += seconds(float64(int32(be.Uint32(body[1:])<<8)>>8), 1000)
	}
	// Some writers leave the header out of the trailer's count.
	trailer := unit.Bytes(s.uint(t.end-4, 4))
	return t, t.end <= s.size && (trailer == size+flvHeader || trailer == size && size > 0)
}

func isFLVTag(h []byte) bool {
	return len(h) >= flvHeader && (h[0] == flvAudio || h[0] == flvVideo || h[0] == flvScript) && h[8]|h[9]|h[10] == 0
}

// scanFLV yields the tags that begin between from and to, passing over damage.
func scanFLV(s *source, from, to unit.Bytes, yield func(flvTag) bool) {
	const streamID = 8 // where a header has three zeros
	for from < to {
		var t flvTag
		if _, ok := s.search(from+streamID, to+streamID, "\x00\x00\x00", func(off unit.Bytes) (ok bool) {
			t, ok = readFLVTag(s, off-streamID)
			return ok
		}); !ok || !yield(t) {
			return
		}
		from = t.end
	}
}

func parseFLV(s *source, c *container) error {
	tags := unit.Range{Start: unit.Bytes(s.uint(5, 4)) + 4, End: s.size}
	var first, last flvTag
	scanFLV(s, tags.Start, maxSearch, func(t flvTag) bool {
		first = t
		return !t.frame
	})
	if !first.frame {
		return errors.New("it has no readable audio or video")
	}
	var (
		audio, video frames
		end          unit.Bytes
	)
	_, ok := tail(tags, flvEdge, func(from unit.Bytes) bool {
		audio, video = frames{}, frames{}
		scanFLV(s, from, s.size, func(t flvTag) bool {
			if end = t.end; !t.frame {
				return true
			}
			if t.dts < last.dts-maxReorder { // the clock was set back here
				audio, video = frames{}, frames{}
			}
			if last = t; t.kind == flvVideo {
				video.add(t.pts)
			} else {
				audio.add(t.pts)
			}
			return true
		})
		return audio.count+video.count > 2 || from == tags.Start
	})
	if !ok {
		return errors.New("it has no readable frames near its end")
	}
	marks := sample(s, unit.Range{Start: first.end, End: last.start}, func(from, to unit.Bytes) (m unit.Mark, ok bool) {
		scanFLV(s, from, to, func(t flvTag) bool {
			m, ok = unit.Mark{Time: t.dts, Offset: t.start}, t.frame
			return !ok
		})
		return m, ok
	})
	c.duration = c.index.addClock(unit.Mark{Time: first.dts, Offset: first.start}, marks, unit.Mark{Time: last.dts, Offset: last.start},
		func(a, b unit.MediaTime) unit.MediaTime { return b - a })
	c.duration += max(audio.end(), video.end()) - last.dts
	c.cut = end != s.size
	c.need(0, first.start)
	c.need(last.start, end) // where a player finds the duration if no metadata has it
	return nil
}
