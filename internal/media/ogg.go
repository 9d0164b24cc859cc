package media

import (
	"errors"
	"math"

	"github.com/tdht-project/tdht/internal/unit"
)

// Ogg: RFC 3533, and each codec's mapping onto it.

const (
	oggMagic = "OggS\x00"
	// oggMaxPage is also the tail that players read to learn the duration.
	oggMaxPage = 65307
	// maxLinks bounds the recordings chained in one file.
	maxLinks = 1024
)

type oggPage struct {
	start, body, end unit.Bytes
	serial           uint32
	granule          int64 // where the page ends in its stream; -1 if inside a packet
	first            bool  // of its stream
}

// readOggPage reads the header at off. The page may claim to reach past the end.
func readOggPage(s *source, off unit.Bytes) (p oggPage, ok bool) {
	h := s.peek(off, 27+255)
	if len(h) < 27 || !hasAt(h, 0, oggMagic) || len(h) < 27+int(h[26]) {
		return p, false
	}
	p = oggPage{start: off, serial: le.Uint32(h[14:]), granule: int64(le.Uint64(h[6:])), first: h[5]&2 != 0}
	p.body = off + 27 + unit.Bytes(h[26])
	p.end = p.body
	for _, n := range h[27:][:h[26]] {
		p.end += unit.Bytes(n)
	}
	return p, true
}

// findOggPage returns the first whole page that begins between from and to.
func findOggPage(s *source, from, to unit.Bytes) (p oggPage, ok bool) {
	_, ok = s.search(from, to, oggMagic, func(off unit.Bytes) bool {
		p, ok = readOggPage(s, off)
		return ok && p.end <= s.size
	})
	return p, ok
}

// oggStream turns one stream's granule positions into times.
type oggStream struct {
	video bool
	rate  float64 // frames or samples a second; 0 if it is not audio or video
	skip  int64   // samples that are decoded but not played
	// A Theora granule counts the last key frame above shift, and frames since below.
	shift uint8
	vp8   bool
}

func newOggStream(h []byte) (st oggStream) {
	ratio := func(b []byte) float64 { return float64(be.Uint32(b)) / math.Max(1, float64(be.Uint32(b[4:]))) }
	switch {
	case hasAt(h, 0, "\x80theora") && len(h) >= 42:
		st = oggStream{video: true, rate: ratio(h[22:]), shift: uint8(be.Uint16(h[40:]) >> 5 & 31)}
	case hasAt(h, 0, "OVP80\x01") && len(h) >= 26:
		st = oggStream{video: true, rate: ratio(h[18:]), vp8: true}
	case hasAt(h, 0, "\x01vorbis") && len(h) >= 16:
		st.rate = float64(le.Uint32(h[12:]))
	case hasAt(h, 0, "OpusHead") && len(h) >= 12:
		st.rate, st.skip = 48000, int64(le.Uint16(h[10:]))
	case hasAt(h, 0, "\x7fFLAC") && len(h) >= 31:
		st.rate = float64(be.Uint32(h[27:]) >> 12)
	case hasAt(h, 0, "Speex   ") && len(h) >= 40:
		st.rate = float64(le.Uint32(h[36:]))
	}
	return st
}

func (st oggStream) time(granule int64) unit.MediaTime {
	if st.vp8 {
		granule >>= 32
	}
	return seconds(float64(granule>>st.shift+granule&(1<<st.shift-1)-st.skip), st.rate)
}

// oggLink is a set of streams that play together. A file is a chain of them.
type oggLink struct {
	s       *source
	span    unit.Range
	streams map[uint32]oggStream
	lead    uint32
}

func parseOgg(s *source, c *container) error {
	for off, links := unit.Bytes(0), 0; ; links++ {
		if links == maxLinks {
			return errTooComplex
		}
		l, ok := readOggLink(s, off)
		if !ok && links == 0 {
			return errors.New("it has no audio or video in a known codec")
		} else if !ok && s.size-off > oggMaxPage {
			return errHole
		} else if !ok {
			c.cut = off < s.size
			break
		}
		if links == 0 {
			if c.contentType = "audio/ogg"; l.streams[l.lead].video {
				c.contentType = "video/ogg"
			}
		}
		origin, media := l.readStart()
		if links == 0 {
			c.need(0, media)
		}
		end, endOffset := l.readEnd()
		if end <= origin {
			return errors.New("it has no readable frames near its end")
		}
		c.index.add(unit.Mark{Time: c.duration, Offset: media})
		for _, m := range sample(s, unit.Range{Start: media, End: endOffset}, l.findMark) {
			c.index.add(unit.Mark{Time: c.duration + m.Time - origin, Offset: m.Offset})
		}
		c.duration, off = min(c.duration+end-origin, maxDuration), endOffset
	}
	c.need(s.size-oggMaxPage, s.size)
	return nil
}

// readOggLink reads the streams that begin at off, and finds where they stop.
func readOggLink(s *source, off unit.Bytes) (l oggLink, ok bool) {
	l = oggLink{s: s, span: unit.Range{Start: off}, streams: map[uint32]oggStream{}}
	for len(l.streams) < maxStreams {
		p, found := readOggPage(s, off)
		if !found || !p.first {
			break
		}
		st := newOggStream(s.peek(p.body, min(64, p.end-p.body)))
		if st.rate > 0 && (!ok || st.video && !l.streams[l.lead].video) {
			l.lead, ok = p.serial, true
		}
		l.streams[p.serial], off = st, p.end
	}
	// Each link has its own serial numbers, so its end can be found by bisection.
	for l.span.End = s.size; ok && off < l.span.End && s.err == nil; {
		mid := off + (l.span.End-off)/2
		p, found := findOggPage(s, mid, min(l.span.End, mid+2*oggMaxPage))
		if _, ours := l.streams[p.serial]; found && ours {
			off = p.end
		} else {
			l.span.End = mid
		}
	}
	l.span.End = off
	return l, ok
}

// readStart returns the time at which the link begins, which is not 0 in a
// recording of a broadcast, and where its headers end.
func (l *oggLink) readStart() (origin unit.MediaTime, media unit.Bytes) {
	var times []unit.MediaTime
	for off := l.span.Start; off < min(l.span.End, l.span.Start+maxSearch) && len(times) < 2; {
		p, ok := readOggPage(l.s, off)
		if !ok {
			break
		}
		if p.granule > 0 && media == 0 {
			media = p.start
		}
		if p.granule > 0 && p.serial == l.lead {
			times = append(times, l.streams[l.lead].time(p.granule))
		}
		off = p.end
	}
	// Granules give only the ends of pages. The first is taken to last as long
	// as the second, if it could not have lasted from 0.
	if len(times) == 2 && times[0] > 8*(times[1]-times[0]) && times[0] > minJump/2 {
		origin = max(0, 2*times[0]-times[1])
	}
	return origin, media
}

// readEnd returns when the link ends, and where its last whole page does.
func (l *oggLink) readEnd() (end unit.MediaTime, offset unit.Bytes) {
	tail(l.span, 2*oggMaxPage, func(from unit.Bytes) bool {
		for {
			p, ok := findOggPage(l.s, from, l.span.End)
			if !ok {
				return end > 0
			}
			if p.granule > 0 {
				end = max(end, l.streams[p.serial].time(p.granule))
			}
			from, offset = p.end, p.end
		}
	})
	return end, offset
}

// findMark returns the end of the first page of the lead stream that has a time.
func (l *oggLink) findMark(from, to unit.Bytes) (unit.Mark, bool) {
	for {
		p, ok := findOggPage(l.s, from, to)
		if !ok || p.serial == l.lead && p.granule > 0 {
			return unit.Mark{Time: l.streams[l.lead].time(p.granule), Offset: p.end}, ok
		}
		from = p.end
	}
}
