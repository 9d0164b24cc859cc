package media

import (
	"errors"

	"github.com/tdht-project/tdht/internal/unit"
)

// MPEG-TS: ITU-T H.222.0. Only the timestamps in PES headers are needed, at
// scattered places. go-astits gives them only after it has gathered each whole
// frame, reading on from the start.

const (
	tsPacket = 188
	tsSync   = 0x47
	// tsSyncs is how many packets in a row identify the format.
	tsSyncs = 8
	// tsWrap is the period of the 33-bit, 90 kHz clock.
	tsWrap = (1 << 33) * unit.Second / 90000
	// tsEdge is how much is examined at each end. It is also the tail that
	// ffmpeg reads to learn the duration.
	tsEdge = 256 * unit.KiB
	// tsSkew is how far apart the clocks of one programme's streams may be.
	tsSkew = 5 * unit.Second
	// maxEdgeFrames is how many frames are remembered from each end.
	maxEdgeFrames = 4096
)

// tsLayout returns where the first packet begins and the packets' spacing, or a
// spacing of 0. Blu-ray adds 4 bytes to each, and DVB receivers may keep 16.
func tsLayout(b []byte) (first, stride int) {
	for _, stride := range []int{tsPacket, tsPacket + 4, tsPacket + 16} {
		for first := range stride {
			n, binary := 0, false
			for at := first; at+4 <= len(b) && b[at] == tsSync && n < tsSyncs; at += stride {
				// Text may have a column of G's, but not a payload flag like this.
				n, binary = n+1, binary || b[at+3]&0x30 == 0x10 && b[at+3]&0xc0 != 0x40
			}
			if binary && (n == tsSyncs || n >= 3 && first+n*stride >= len(b)) {
				return first, stride
			}
		}
	}
	return 0, 0
}

func isTS(b []byte) bool {
	_, stride := tsLayout(b)
	return stride > 0
}

// pes is the start of a frame, or of a few audio frames.
type pes struct {
	offset   unit.Bytes
	pid      uint16
	video    bool
	pts, dts unit.MediaTime
}

type transportStream struct {
	s      *source
	stride unit.Bytes
}

// scan yields the audio and video frames that begin between from and to.
func (t transportStream) scan(from, to unit.Bytes, yield func(pes) bool) {
	inStep := func(off unit.Bytes) bool {
		b := t.s.peek(off, 3*t.stride+1)
		for i := 0; i < len(b); i += int(t.stride) {
			if b[i] != tsSync {
				return false
			}
		}
		return len(b) >= tsPacket
	}
	for ok := true; ok; {
		for from, ok = t.s.search(from, to, "\x47", inStep); ok && from < to; from += t.stride {
			packet := t.s.peek(from, tsPacket)
			if len(packet) < tsPacket || packet[0] != tsSync {
				break
			}
			if p, found := readPES(packet); found {
				if p.offset = from; !yield(p) {
					return
				}
			}
		}
	}
}

func readPES(packet []byte) (p pes, ok bool) {
	const damaged, starts, scrambled, adaptation, payload = 0x80, 0x40, 0xc0, 0x20, 0x10
	if packet[1]&(damaged|starts) != starts || packet[3]&(scrambled|payload) != payload {
		return p, false
	}
	h := packet[4:]
	if packet[3]&adaptation != 0 {
		h = h[min(len(h), 1+int(h[0])):]
	}
	if len(h) < 14 || !hasAt(h, 0, "\x00\x00\x01") || h[7]&0x80 == 0 {
		return p, false
	}
	p = pes{pid: be.Uint16(packet[1:]) & 0x1fff, video: h[3]&0xf0 == 0xe0, pts: pesTime(h[9:])}
	if p.dts = p.pts; h[7]&0x40 != 0 && len(h) >= 19 {
		p.dts = pesTime(h[14:])
	}
	// Dolby, DTS and Opus travel as private or extended streams.
	return p, p.video || h[3]&0xe0 == 0xc0 || h[3] == 0xbd || h[3] == 0xfd
}

func pesTime(b []byte) unit.MediaTime {
	ticks := uint64(b[0]>>1&7)<<30 | uint64(be.Uint16(b[1:])>>1)<<15 | uint64(be.Uint16(b[3:])>>1)
	return seconds(float64(ticks), 90000)
}

// tsSince returns the time from a to b, across a wrap of the clock.
func tsSince(a, b unit.MediaTime) unit.MediaTime { return (b-a+tsWrap+tsWrap/2)%tsWrap - tsWrap/2 }

func parseTS(s *source, c *container) error {
	start, stride := tsLayout(s.peek(0, sniffLen))
	t := transportStream{s, unit.Bytes(stride)}
	whole := unit.Range{Start: unit.Bytes(start), End: s.size}

	var opening []pes
	var first, last pes // of the lead stream: the first video, or else the first audio
	t.scan(whole.Start, maxSearch, func(p pes) bool {
		if len(opening) == 0 || p.video && !first.video {
			first = p
		}
		opening = append(opening, p)
		return len(opening) < maxEdgeFrames && (p.offset < tsEdge || !first.video && p.offset < 8*tsEdge)
	})
	if len(opening) == 0 {
		return errors.New("it has no readable audio or video")
	}
	lead := tsSince(first.dts, first.pts) // from the first mark to the first picture or sound
	programme := map[uint16]bool{}        // the streams that share the lead's clock
	for _, p := range opening {
		if d := tsSince(first.dts, p.pts); max(d, -d) < tsSkew && (p.pid != first.pid || d >= 0) {
			lead, programme[p.pid] = min(lead, d), true
		}
	}
	programme[first.pid] = true

	var closing []pes
	from, ok := tail(whole, tsEdge, func(from unit.Bytes) bool {
		closing = closing[:0]
		n := 0
		t.scan(from, s.size, func(p pes) bool {
			if !programme[p.pid] {
				return true
			}
			if len(closing) == maxEdgeFrames {
				closing = append(closing[:0], closing[maxEdgeFrames/2:]...)
			}
			if closing = append(closing, p); p.pid == first.pid {
				last, n = p, n+1
			}
			return true
		})
		return n > 1 || n == 1 && from == whole.Start
	})
	if !ok {
		return errors.New("it has no readable frames near its end")
	}

	marks := sample(s, unit.Range{Start: first.offset + 1, End: last.offset}, func(from, to unit.Bytes) (m unit.Mark, ok bool) {
		t.scan(from, to, func(p pes) bool {
			m, ok = unit.Mark{Time: p.dts, Offset: p.offset}, p.pid == first.pid
			return !ok
		})
		return m, ok
	})
	c.duration = c.index.addClock(unit.Mark{Time: first.dts, Offset: first.offset}, marks, unit.Mark{Time: last.dts, Offset: last.offset}, tsSince)
	c.duration += tsTrail(closing, last) - lead
	c.need(from, s.size)
	end := s.peek(s.size-min(s.size, t.stride), t.stride)
	c.cut = len(end) < stride || end[0] != tsSync && end[stride-tsPacket] != tsSync
	return nil
}

// tsTrail returns how long playing goes on after the last frame is decoded.
func tsTrail(closing []pes, last pes) (trail unit.MediaTime) {
	streams := map[uint16]*frames{}
	for _, p := range closing {
		d := tsSince(last.dts, p.pts)
		if f := streams[p.pid]; f == nil || d < f.last-tsSkew { // the clock was set back
			streams[p.pid] = &frames{packed: !p.video}
		}
		streams[p.pid].add(d)
	}
	for _, f := range streams {
		trail = max(trail, f.end())
	}
	return trail
}
